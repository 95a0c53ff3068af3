//! SSDTP2: SpaceWire over a byte stream, as SpaceWire-to-GigabitEther bridges frame it.
//!
//! A frame is a flag byte, a zero byte, a 10-byte big-endian length, and that many bytes.

use std::mem;

use crate::spacewire::{End, Packet};

/// The most bytes that a frame, or a packet made of several, may carry.
pub const MAX_BYTES: usize = 1 << 20;

const HEADER_BYTES: usize = 12;
const EOP: u8 = 0x00;
const EEP: u8 = 0x01;
const CONTINUED: u8 = 0x02;
const SEND_TIME_CODE: u8 = 0x30;
const GOT_TIME_CODE: u8 = 0x31;
const LINK_SPEED: u8 = 0x38;

/// What one or more frames say.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// A whole packet.
    Packet(Packet),
    /// A client asks for a time-code to be sent (flag 0x30).
    SendTimeCode(u8),
    /// A time-code came from the link (flag 0x31).
    GotTimeCode(u8),
}

impl Message {
    /// The message as one frame.
    pub fn encode(&self) -> Vec<u8> {
        let (flag, body) = match self {
            Self::Packet(Packet {
                bytes,
                end: End::Eop,
            }) => (EOP, &bytes[..]),
            Self::Packet(Packet {
                bytes,
                end: End::Eep,
            }) => (EEP, &bytes[..]),
            Self::SendTimeCode(value) => (SEND_TIME_CODE, &[*value, 0][..]),
            Self::GotTimeCode(value) => (GOT_TIME_CODE, &[*value, 0][..]),
        };
        [
            &[flag, 0, 0, 0],
            &(body.len() as u64).to_be_bytes()[..],
            body,
        ]
        .concat()
    }
}

/// Why a stream cannot be read further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FramingError {
    /// The first byte of a frame is no flag that we know.
    #[error("unknown SSDTP2 flag {0:#04x}")]
    UnknownFlag(u8),
    /// The second byte of a frame is not zero.
    #[error("the byte after an SSDTP2 flag is {0:#04x}, not 0")]
    Reserved(u8),
    /// A frame or packet is over [`MAX_BYTES`].
    #[error("a frame or packet of {0} bytes is over the limit of 1 MiB")]
    TooLong(u128),
    /// A time-code's frame does not have two bytes.
    #[error("a time-code has {0} bytes, not 2")]
    TimeCodeLength(u128),
}

/// Reads a stream in pieces of any size. It never holds more than twice [`MAX_BYTES`].
#[derive(Debug, Default)]
pub struct Decoder {
    /// The frame so far.
    frame: Vec<u8>,
    /// The frames of a packet that has not ended.
    packet: Vec<u8>,
}

impl Decoder {
    /// Takes bytes from the front of `input` up to the end of the next message. `None` if it took
    /// them all without completing one. Link-speed frames (flag 0x38) are passed over.
    pub fn decode(&mut self, input: &mut &[u8]) -> Result<Option<Message>, FramingError> {
        while self.fill(HEADER_BYTES, input) {
            let length = self.check_header()?;
            if !self.fill(HEADER_BYTES + length, input) {
                break;
            }
            let frame = mem::take(&mut self.frame);
            let (flag, body) = (frame[0], &frame[HEADER_BYTES..]);
            if matches!(flag, EOP | EEP | CONTINUED) {
                self.packet.extend(body);
            }
            return Ok(Some(match flag {
                EOP => Message::Packet(Packet::eop(mem::take(&mut self.packet))),
                EEP => Message::Packet(Packet::eep(mem::take(&mut self.packet))),
                SEND_TIME_CODE => Message::SendTimeCode(body[0]),
                GOT_TIME_CODE => Message::GotTimeCode(body[0]),
                _ => continue,
            }));
        }
        Ok(None)
    }

    /// Whether the stream may end here, with nothing half read.
    pub fn is_between_messages(&self) -> bool {
        self.frame.is_empty() && self.packet.is_empty()
    }

    /// The bytes of a packet that the stream's end has cut short.
    pub fn into_unfinished_packet(mut self) -> Vec<u8> {
        if let [EOP | EEP | CONTINUED, ..] = self.frame[..] {
            self.packet.extend(self.frame.iter().skip(HEADER_BYTES));
        }
        self.packet
    }

    /// Whether the frame has `length` bytes, after taking what it lacks from `input`.
    fn fill(&mut self, length: usize, input: &mut &[u8]) -> bool {
        let (taken, rest) =
            input.split_at(length.saturating_sub(self.frame.len()).min(input.len()));
        self.frame.extend(taken);
        *input = rest;
        self.frame.len() >= length
    }

    /// The length of the frame's body.
    fn check_header(&self) -> Result<usize, FramingError> {
        let length = self.frame[2..HEADER_BYTES]
            .iter()
            .fold(0, |length, &byte| length << 8 | u128::from(byte));
        let total = match self.frame[0] {
            EOP | EEP | CONTINUED => length + self.packet.len() as u128,
            SEND_TIME_CODE | GOT_TIME_CODE | LINK_SPEED => length,
            flag => return Err(FramingError::UnknownFlag(flag)),
        };
        match self.frame[..2] {
            [_, reserved @ 1..=0xFF] => Err(FramingError::Reserved(reserved)),
            _ if total > MAX_BYTES as u128 => Err(FramingError::TooLong(total)),
            [SEND_TIME_CODE | GOT_TIME_CODE, _] if length != 2 => {
                Err(FramingError::TimeCodeLength(length))
            }
            _ => Ok(length as usize),
        }
    }
}
