//! A mode of either interface, so that one reader serves both.

use std::ops::RangeInclusive;

use feegate_icd::plato::packet::{Header, Kind, ModeCode};
use feegate_icd::plato::{Mode, Profile, flight};
use feegate_icd::register::Field;

/// The flight interface's codes for parallel trap pumping 1 and 2, and serial 1 and 2.
const TRAP_PUMPING: RangeInclusive<u32> = 9..=12;

/// A mode of the draft or of the flight interface. Their codes overlap and mean different things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnyMode {
    /// Of `nfee` and `ffee`.
    Draft(Mode),
    /// Of `nfee-flight`.
    Flight(flight::Mode),
    /// A flight mode with a code from 9 to 12. It sends whole lines, and only other hardware has it.
    TrapPumping(u32),
}

/// A mode as a flight header can name it.
#[derive(Clone, Copy)]
struct FlightCode(AnyMode);

impl From<FlightCode> for u32 {
    fn from(code: FlightCode) -> Self {
        code.0.into()
    }
}

impl ModeCode for FlightCode {
    const FIELD: Field = flight::HEADER_MODE;

    fn with_code(code: u32) -> Option<Self> {
        let pumping = TRAP_PUMPING
            .contains(&code)
            .then_some(AnyMode::TrapPumping(code));
        let mode = flight::Mode::from_code(code).map(AnyMode::Flight);
        mode.or(pumping).map(Self)
    }
}

impl AnyMode {
    /// The header at the start of a packet from a FEE with this interface, as [`Header::decode`]
    /// reads it.
    pub fn header(profile: Profile, packet: &[u8]) -> Option<Header<Self>> {
        fn read<M: ModeCode>(packet: &[u8], wrap: fn(M) -> AnyMode) -> Option<Header<AnyMode>> {
            Header::decode(packet).map(|header| with_mode(header, wrap(header.mode)))
        }
        match profile {
            Profile::Draft(_) => read(packet, Self::Draft),
            Profile::Flight => read(packet, |code: FlightCode| code.0),
        }
    }

    /// Likewise, if the header's mode can send such a packet. The flight interface sends
    /// housekeeping in every mode.
    pub fn possible_header(profile: Profile, packet: &[u8]) -> Option<Header<Self>> {
        Self::header(profile, packet).filter(|header| {
            header.mode.reads_out()
                || (header.mode.is_flight() && header.kind == Kind::Housekeeping)
        })
    }

    /// Whether it is a mode of the flight interface.
    pub fn is_flight(self) -> bool {
        !matches!(self, Self::Draft(_))
    }

    /// Whether a sync in this mode can send pixels.
    pub fn reads_out(self) -> bool {
        !matches!(
            self,
            Self::Draft(Mode::StandBy) | Self::Flight(flight::Mode::On | flight::Mode::StandBy)
        )
    }

    /// Whether the windows choose the image's pixels.
    pub fn is_windowed(self) -> bool {
        matches!(
            self,
            Self::Draft(Mode::Windowing | Mode::WindowingPattern)
                | Self::Flight(flight::Mode::Windowing | flight::Mode::WindowingPattern)
        )
    }

    /// Whether the test pattern replaces the CCD's pixels.
    pub fn is_pattern(self) -> bool {
        matches!(
            self,
            Self::Draft(Mode::CalibrationPattern | Mode::WindowingPattern)
                | Self::Flight(flight::Mode::FullImagePattern | flight::Mode::WindowingPattern)
        )
    }
}

impl From<Mode> for AnyMode {
    fn from(mode: Mode) -> Self {
        Self::Draft(mode)
    }
}

impl From<flight::Mode> for AnyMode {
    fn from(mode: flight::Mode) -> Self {
        Self::Flight(mode)
    }
}

impl From<AnyMode> for u32 {
    fn from(mode: AnyMode) -> Self {
        match mode {
            AnyMode::Draft(mode) => mode.into(),
            AnyMode::Flight(mode) => mode.into(),
            AnyMode::TrapPumping(code) => code,
        }
    }
}

pub fn with_mode<M, N>(header: Header<M>, mode: N) -> Header<N> {
    Header {
        length: header.length,
        mode,
        last: header.last,
        side: header.side,
        ccd: header.ccd,
        frame_number: header.frame_number,
        kind: header.kind,
        frame_counter: header.frame_counter,
        sequence: header.sequence,
    }
}
