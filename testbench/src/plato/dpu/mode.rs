//! A mode of either interface, so that one reader serves both.

use feegate_icd::plato::packet::{Header, Kind, ModeCode};
use feegate_icd::plato::{Mode, Profile, flight};

/// A mode of the draft or of the flight interface. Their codes overlap and mean different things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnyMode {
    /// Of `nfee` and `ffee`.
    Draft(Mode),
    /// Of `nfee-flight`.
    Flight(flight::Mode),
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
            Profile::Flight => read(packet, Self::Flight),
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
        matches!(self, Self::Flight(_))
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
