//! Puts each packet of one CCD's readout where its sequence number says (IF-882).

use std::sync::Arc;

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{Profile, Side};

use super::layout::check_ccd;
use super::selection::Selection;
use super::sequence::{self, WRAP};
use super::{AnyMode, DpuError};

/// A stream's pixels, 0 where they have not come.
#[derive(Clone, Debug, Default)]
pub struct Buffer {
    pub pixels: Vec<u16>,
    pub has_come: Vec<bool>,
}

#[derive(Clone, Debug)]
pub struct Assembly {
    profile: Profile,
    ccd: usize,
    /// That of the first packet taken.
    pub header: Option<Header<AnyMode>>,
    pub housekeeping: Option<Vec<u8>>,
    /// Known from the first packet with pixels.
    pub selection: Option<Arc<Selection>>,
    pub pixels_taken: usize,
    /// By kind and side. Each is empty until its first packet.
    buffers: [[Buffer; 2]; 2],
    /// The pixels in a full packet, once one has come.
    capacity: Option<usize>,
    next_place: usize,
}

impl Assembly {
    pub fn new(profile: Profile, ccd: usize) -> Result<Self, DpuError> {
        check_ccd(ccd)?;
        Ok(Self {
            profile,
            ccd,
            header: None,
            housekeeping: None,
            selection: None,
            pixels_taken: 0,
            buffers: Default::default(),
            capacity: None,
            next_place: 0,
        })
    }

    pub fn buffer(&self, kind: Kind, side: Side) -> &Buffer {
        &self.buffers[kind as usize][side as usize]
    }

    /// Takes a packet, unless it is another CCD's or a repeat. An error changes nothing. `select`
    /// says what a readout with this header sends, or `None` if none is expected.
    pub fn add(
        &mut self,
        packet: &[u8],
        select: impl FnOnce(&Header<AnyMode>) -> Option<Arc<Selection>>,
    ) -> Result<(), DpuError> {
        let header = sequence::parse(self.profile, packet).map_err(DpuError::Malformed)?;
        if usize::from(header.ccd) != self.ccd {
            return Ok(());
        }
        let (sequence, payload) = (header.sequence, &packet[HEADER_BYTES..]);
        let readout = |header: Header<_>| (header.frame_counter, header.frame_number, header.mode);
        if readout(self.header.unwrap_or(header)) != readout(header) {
            return Err(DpuError::OtherReadout { sequence });
        }
        let misfit = || DpuError::Misfit { sequence };
        if header.kind == Kind::Housekeeping {
            if sequence != 0 {
                return Err(misfit());
            }
            self.housekeeping.get_or_insert_with(|| payload.to_vec());
        } else {
            let selection = self.selection.clone().or_else(|| select(&header));
            let selection = selection.ok_or_else(misfit)?;
            let offset = if header.last {
                self.locate_last(&selection, &header)
            } else {
                self.locate_full(&selection, &header)
            };
            self.store(&selection, &header, offset.ok_or_else(misfit)?, payload);
            self.selection = Some(selection);
        }
        self.header.get_or_insert(header);
        Ok(())
    }

    /// The offset in its stream of a packet that is not the stream's last.
    fn locate_full(&mut self, selection: &Selection, header: &Header<AnyMode>) -> Option<usize> {
        let capacity = usize::from(header.length) / 2;
        if self.capacity.unwrap_or(capacity) != capacity
            || !selection.capacities.contains(&capacity)
        {
            return None;
        }
        let length = selection.stream(header.kind, header.side).length;
        let last = length.checked_sub(1)? / capacity;
        let place_of = |number| selection.place(header.kind, header.side, number, capacity);
        let mut place = sequence::place(header.sequence, self.next_place);
        if place > place_of(last) {
            // Too far ahead for the readout, so it is very late.
            place = place.checked_sub(WRAP)?;
        }

        let (mut number, mut end) = (0, last);
        while number < end {
            let middle = number.midpoint(end);
            if place_of(middle) < place {
                number = middle + 1;
            } else {
                end = middle;
            }
        }
        if number == last || place_of(number) != place {
            return None;
        }
        self.capacity = Some(capacity);
        self.next_place = self.next_place.max(place + 1);
        Some(number * capacity)
    }

    /// The offset of a stream's last packet. Until a full packet has shown the packet length, any
    /// length that explains this one will do.
    fn locate_last(&self, selection: &Selection, header: &Header<AnyMode>) -> Option<usize> {
        let pixels = usize::from(header.length) / 2;
        let length = selection.stream(header.kind, header.side).length;
        let offset = length.checked_sub(pixels)?;
        let mut capacities = self
            .capacity
            .map_or(selection.capacities.clone(), |known| known..=known);
        let explains = |capacity| {
            let place = || selection.place(header.kind, header.side, offset / capacity, capacity);
            pixels <= capacity
                && offset.is_multiple_of(capacity)
                && place() % WRAP == usize::from(header.sequence)
        };
        capacities.any(explains).then_some(offset)
    }

    fn store(
        &mut self,
        selection: &Selection,
        header: &Header<AnyMode>,
        offset: usize,
        payload: &[u8],
    ) {
        let length = selection.stream(header.kind, header.side).length;
        let buffer = &mut self.buffers[header.kind as usize][header.side as usize];
        buffer.pixels.resize(length, 0);
        buffer.has_come.resize(length, false);
        let slots = buffer.pixels[offset..]
            .iter_mut()
            .zip(&mut buffer.has_come[offset..]);
        for ((pixel, has_come), &bytes) in slots.zip(payload.as_chunks().0) {
            if !*has_come {
                (*pixel, *has_come) = (u16::from_be_bytes(bytes), true);
                self.pixels_taken += 1;
            }
        }
    }
}
