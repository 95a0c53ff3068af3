//! Data and housekeeping packets (IF-594), and the test pattern (IF-897).

use super::{DPU_ADDRESS, Mode, Side};
use crate::register::Field;

/// The protocol identifier of data packets (IF-876).
pub const PROTOCOL_ID: u8 = 0xF0;
/// The bytes before the payload, the address and protocol identifier included.
pub const HEADER_BYTES: usize = 10;

/// The fields of the header's type word (IF-878).
pub mod type_word {
    use crate::register::Field;

    /// The [`Mode`](crate::plato::Mode) of the readout.
    pub const MODE: Field = Field::new("mode", 10, 8);
    /// Set in a side's last packet of its kind.
    pub const LAST: Field = Field::new("last", 7, 7);
    /// The [`Side`](crate::plato::Side).
    pub const SIDE: Field = Field::new("side", 6, 6);
    /// The CCD.
    pub const CCD: Field = Field::new("ccd", 5, 4);
    /// The frame number.
    pub const FRAME_NUMBER: Field = Field::new("frame_number", 3, 2);
    /// The [`Kind`](super::Kind).
    pub const KIND: Field = Field::new("kind", 1, 0);
}

/// The fields of a pattern pixel; each holds the low bits of its quantity.
pub mod pattern {
    use crate::register::Field;

    /// The time-code of the sync that started the readout.
    pub const TIME_CODE: Field = Field::new("time_code", 15, 13);
    /// The CCD.
    pub const CCD: Field = Field::new("ccd", 12, 11);
    /// The side.
    pub const SIDE: Field = Field::new("side", 10, 10);
    /// The row.
    pub const ROW: Field = Field::new("row", 9, 5);
    /// The column.
    pub const COLUMN: Field = Field::new("column", 4, 0);
}

/// What a packet carries. The value is its code in the type word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Pixels of the image.
    Image = 0,
    /// Pixels of the parallel overscan.
    Overscan = 1,
    /// The housekeeping registers.
    Housekeeping = 2,
}

/// The modes that a [`Header`] can name: the draft's, or the flight interface's.
pub trait ModeCode: Copy + Into<u32> {
    /// Their place in the type word.
    const FIELD: Field;

    /// The mode with this code, if there is one.
    fn with_code(code: u32) -> Option<Self>;
}

impl ModeCode for Mode {
    const FIELD: Field = type_word::MODE;

    fn with_code(code: u32) -> Option<Self> {
        Self::from_code(code)
    }
}

/// The header of a packet (IF-871).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header<M = Mode> {
    /// The payload's length in bytes.
    pub length: u16,
    /// The mode of the readout.
    pub mode: M,
    /// Whether this is the side's last packet of its kind.
    pub last: bool,
    /// The side that the pixels come from.
    pub side: Side,
    /// The CCD, 0 to 3.
    pub ccd: u8,
    /// The frame number, 0 to 3.
    pub frame_number: u8,
    /// What the payload is.
    pub kind: Kind,
    /// The frame counter.
    pub frame_counter: u16,
    /// The packet's place in its readout, from 0, modulo 65,536.
    pub sequence: u16,
}

impl Header {
    /// [`decode`](Self::decode), for the draft's modes.
    pub fn parse(packet: &[u8]) -> Option<Self> {
        Self::decode(packet)
    }
}

impl<M: ModeCode> Header<M> {
    /// The header's bytes.
    pub fn encode(&self) -> [u8; HEADER_BYTES] {
        let type_word = M::FIELD.put(self.mode.into())
            | type_word::LAST.put(self.last.into())
            | type_word::SIDE.put(self.side as u32)
            | type_word::CCD.put(self.ccd.into())
            | type_word::FRAME_NUMBER.put(self.frame_number.into())
            | type_word::KIND.put(self.kind as u32);
        let words = [
            u16::from_be_bytes([DPU_ADDRESS, PROTOCOL_ID]),
            self.length,
            type_word as u16,
            self.frame_counter,
            self.sequence,
        ];
        std::array::from_fn(|at| words[at / 2].to_be_bytes()[at % 2])
    }

    /// Reads the header at the start of `packet`. `None` if it is short, belongs to another
    /// protocol or uses a reserved code.
    pub fn decode(packet: &[u8]) -> Option<Self> {
        let bytes = packet.first_chunk::<HEADER_BYTES>()?;
        let word = |at: usize| u16::from_be_bytes([bytes[at], bytes[at + 1]]);
        let type_word = u32::from(word(4));
        let kinds = [Kind::Image, Kind::Overscan, Kind::Housekeeping];
        let header = Self {
            length: word(2),
            mode: M::with_code(M::FIELD.get(type_word))?,
            last: type_word::LAST.get(type_word) == 1,
            side: Side::BOTH[type_word::SIDE.get(type_word) as usize],
            ccd: type_word::CCD.get(type_word) as u8,
            frame_number: type_word::FRAME_NUMBER.get(type_word) as u8,
            kind: *kinds.get(type_word::KIND.get(type_word) as usize)?,
            frame_counter: word(6),
            sequence: word(8),
        };
        (header.encode() == *bytes).then_some(header)
    }
}
