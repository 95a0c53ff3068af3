//! SpaceWire packets and link errors (ECSS-E-ST-50-12C).

/// The marker that closes a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Normal end of packet.
    Eop,
    /// Error end of packet: the packet was cut short on its way.
    Eep,
}

/// A packet as it crosses a link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Every data character, the logical address first.
    pub bytes: Vec<u8>,
    /// How the packet ended.
    pub end: End,
}

impl Packet {
    /// A packet that ends normally.
    pub fn eop(bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            bytes: bytes.into(),
            end: End::Eop,
        }
    }

    /// A packet that ends with an error marker.
    pub fn eep(bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            bytes: bytes.into(),
            end: End::Eep,
        }
    }
}

/// Why a link fell. The value is the cause's bit in an error register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkError {
    /// Neither data nor strobe changed for 850 ns.
    Disconnect = 0,
    /// A character had the wrong parity.
    Parity = 1,
    /// ESC was followed by ESC, EOP or EEP.
    Escape = 2,
    /// A character arrived in a link state that does not allow it.
    Sequence = 3,
    /// A character arrived without credit, or the credit passed 56.
    Credit = 4,
}

impl LinkError {
    /// The cause's bit in an error register, as a mask.
    pub const fn mask(self) -> u8 {
        1 << self as u8
    }
}
