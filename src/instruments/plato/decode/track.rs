//! One readout of one CCD in a capture.

use feegate_icd::plato::Mode;
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_testbench::plato::AnyMode;

use super::compare::{Comparison, Found};
use super::listing::Listing;
use super::loose::LooseFrame;
use super::order::{Order, Turn};
use super::reference::Reference;

pub struct Track {
    pub readout: u32,
    pub first: Header<AnyMode>,
    pub order: Order,
    pub has_loss: bool,
    pub rebuilding: Rebuilding,
    /// The first housekeeping packet, until another packet comes.
    pub lone_housekeeping: Option<Vec<u8>>,
}

pub enum Rebuilding {
    WithScenario(Box<Comparison>),
    Loose(LooseFrame),
    NotAskedFor,
}

impl Track {
    pub fn new(readout: u32, first: Header<AnyMode>, rebuilding: Rebuilding) -> Self {
        Self {
            readout,
            first,
            order: Order::default(),
            has_loss: false,
            rebuilding,
            lone_housekeeping: None,
        }
    }

    /// Takes a packet that its order has admitted. `packet` is `None` for a malformed one.
    pub fn add(
        &mut self,
        Turn { place, missing }: Turn,
        header: &Header<AnyMode>,
        packet: Option<&[u8]>,
        reference: Option<&Reference>,
        listing: &mut Listing,
    ) {
        self.has_loss |= missing > 0 || packet.is_none();
        let is_first = header.kind == Kind::Housekeeping && header.sequence == 0;
        self.lone_housekeeping = packet.filter(|_| is_first).map(Vec::from);
        match (&mut self.rebuilding, reference, packet) {
            (Rebuilding::WithScenario(comparison), Some(reference), Some(bytes)) => {
                let found = Found {
                    header,
                    bytes,
                    place,
                    follows_loss: self.has_loss,
                };
                comparison.add(reference, &found, listing);
            }
            (Rebuilding::Loose(frame), _, Some(bytes)) => {
                frame.add(place, header, &bytes[HEADER_BYTES..]);
            }
            _ => {}
        }
    }

    pub fn ends_early(&self) -> bool {
        let lacks_pixels = match &self.rebuilding {
            Rebuilding::WithScenario(it) if !self.has_loss && !it.is_abandoned() => {
                !it.frame.is_complete()
            }
            _ => {
                let mode = self.first.mode;
                let may_be_empty =
                    mode.is_windowed() || mode.is_flight() || mode == Mode::PartialReadout.into();
                !(self.order.has_pixels() || may_be_empty)
            }
        };
        lacks_pixels || self.order.is_open()
    }
}
