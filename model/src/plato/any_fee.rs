//! A FEE with either interface.

use feegate_icd::plato::{Profile, map};
use feegate_icd::register::Register;
use feegate_icd::spacewire::{LinkError, Packet};

use super::fee::{Fee, SyncOutcome};
use super::flight;
use super::frame::Frame;
use super::request::Response;

/// The model of any [`Profile`]. Each method does what [`Fee`]'s or [`flight::Fee`]'s does.
#[derive(Clone)]
pub enum AnyFee {
    /// With the draft's interface.
    Draft(Fee),
    /// With the flight interface.
    Flight(flight::Fee),
}

macro_rules! either {
    ($any:expr, $fee:ident => $body:expr) => {
        match $any {
            AnyFee::Draft($fee) => $body,
            AnyFee::Flight($fee) => $body,
        }
    };
}

impl AnyFee {
    /// A FEE as after reset.
    pub fn new(profile: impl Into<Profile>) -> Self {
        match profile.into() {
            Profile::Draft(camera) => Self::Draft(Fee::new(camera)),
            Profile::Flight => Self::Flight(flight::Fee::new()),
        }
    }

    /// Takes the reset pin.
    pub fn reset(&mut self) {
        either!(self, fee => fee.reset());
    }

    /// Takes any packet from the DPU.
    pub fn receive(&mut self, packet: &Packet) -> Response {
        either!(self, fee => fee.receive(packet))
    }

    /// Takes a sync, and becomes busy if it starts a frame. `major` is the level of `sync_major`.
    pub fn sync(&mut self, major: bool) -> SyncOutcome<Frame> {
        either!(self, fee => fee.sync(major).into_frame())
    }

    /// While the FEE makes its own syncs, the milliseconds from the latest to the next. The caller
    /// then gives [`sync`](Self::sync) at that time, and not for the pins.
    pub fn internal_sync_ms(&self) -> Option<u32> {
        match self {
            Self::Draft(_) => None,
            Self::Flight(fee) => fee.internal_sync_ms(),
        }
    }

    /// Clears `busy`: the frame has been clocked, and its last packet has gone.
    pub fn finish_readout(&mut self) {
        either!(self, fee => fee.finish_readout());
    }

    /// Whether a frame has started and not been finished, so that a sync would be an overrun.
    pub fn busy(&self) -> bool {
        either!(self, fee => fee.busy())
    }

    /// What a read of `register`, from this interface's map, would give.
    pub fn register(&self, register: Register) -> u32 {
        either!(self, fee => fee.register(register))
    }

    /// The levels of the four power pins.
    pub fn ccd_power(&self) -> u32 {
        match self {
            Self::Draft(fee) => fee.register(map::POWER),
            Self::Flight(fee) => fee.ccd_power(),
        }
    }

    /// Sets what the housekeeping ADC has measured.
    ///
    /// # Panics
    ///
    /// If this interface has another number of channels.
    pub fn set_analog(&mut self, channels: &[u16]) {
        either!(self, fee => fee.set_analog(channels.try_into().expect("a level for each channel")));
    }

    /// Records why a link fell.
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn note_link_error(&mut self, link: usize, cause: LinkError) {
        match self {
            Self::Draft(fee) => fee.note_link_error(link, cause),
            Self::Flight(fee) => {
                assert!(link == 0, "there is no link {link}");
                fee.note_link_error(cause);
            }
        }
    }

    /// Counts lines that waited. The flight interface has no such counter.
    pub fn note_held_lines(&mut self, lines: u32) {
        if let Self::Draft(fee) = self {
            fee.note_held_lines(lines);
        }
    }

    /// Counts packets whose turn came while their link was down. The flight interface has no such
    /// counter.
    pub fn note_dropped_packets(&mut self, packets: u32) {
        if let Self::Draft(fee) = self {
            fee.note_dropped_packets(packets);
        }
    }

    /// Records list words that were read with upsets in them.
    pub fn note_memory_errors(&mut self, corrected: u32, uncorrectable: u32) {
        either!(self, fee => fee.note_memory_errors(corrected, uncorrectable));
    }

    /// Makes the list word at this RMAP address read 0 until it is written again.
    ///
    /// # Panics
    ///
    /// If the address is odd or outside the list memory.
    pub fn lose_list_word(&mut self, address: u32) {
        either!(self, fee => fee.lose_list_word(address));
    }
}

impl<R: Into<Frame>> SyncOutcome<R> {
    fn into_frame(self) -> SyncOutcome<Frame> {
        SyncOutcome {
            time_code: self.time_code,
            time_code_link: self.time_code_link,
            readout: self.readout.map(Into::into),
        }
    }
}
