//! RMAP commands and replies (ECSS-E-ST-50-52C), with logical addressing.

use crc::{Algorithm, Crc};

/// The protocol identifier of RMAP (ECSS-E-ST-50-51C).
pub const PROTOCOL_ID: u8 = 0x01;

/// The instruction byte: its bits, and the three commands that a FEE accepts.
pub mod instruction {
    /// Set in a command, clear in a reply.
    pub const COMMAND_BIT: usize = 6;
    /// Set in a write, clear in a read.
    pub const WRITE_BIT: usize = 5;
    /// Set if the data must be checked before it is stored.
    pub const VERIFY_BIT: usize = 4;
    /// Set if the command asks for a reply.
    pub const REPLY_BIT: usize = 3;
    /// Set if the address moves on with each word.
    pub const INCREMENT_BIT: usize = 2;
    /// The bits that give the length of the reply address, in units of four bytes.
    pub const REPLY_ADDRESS_MASK: u8 = 0x03;
    /// The bits that a reply copies from its command.
    pub const REPLY_MASK: u8 = 0x3F;

    /// Incrementing read (IF-589).
    pub const READ: u8 = 0x4C;
    /// Incrementing write with a reply, stored as it arrives (IF-586).
    pub const UNVERIFIED_WRITE: u8 = 0x6C;
    /// Incrementing write with a reply, stored only after every check (IF-583).
    pub const VERIFIED_WRITE: u8 = 0x7C;
}

/// The CRC's generator polynomial, x⁸ + x² + x + 1. Bytes enter lowest bit first.
pub const CRC_POLYNOMIAL: u8 = 0x07;

static CRC: Crc<u8> = Crc::<u8>::new(&Algorithm {
    width: 8,
    poly: CRC_POLYNOMIAL,
    init: 0,
    refin: true,
    refout: true,
    xorout: 0,
    check: 0x20,
    residue: 0,
});

/// The header or data CRC of `bytes`.
pub fn crc(bytes: &[u8]) -> u8 {
    CRC.checksum(bytes)
}

/// The status codes of clause 5.6. A PLATO FEE returns all but 9, 10 and 11 (IF-836).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The command was carried out.
    Success = 0,
    /// A bad alignment, address or value.
    GeneralError = 1,
    /// The instruction is not one that the target supports.
    UnusedCommand = 2,
    /// The key is not the target's.
    InvalidKey = 3,
    /// The data does not match its CRC.
    InvalidDataCrc = 4,
    /// The packet ended before its data and CRC had.
    EarlyEop = 5,
    /// The length is over the limit, or bytes were left over.
    TooMuchData = 6,
    /// The packet ended with an EEP.
    Eep = 7,
    /// A verified write is longer than the target's buffer.
    VerifyBufferOverrun = 9,
    /// A lawful command that the target does not carry out.
    NotAuthorised = 10,
    /// The length of a read-modify-write is not 0, 2, 4, 6 or 8.
    RmwDataLength = 11,
    /// The logical address is not the target's.
    InvalidLogicalAddress = 12,
}

impl Status {
    /// The status with this code, if there is one.
    pub fn from_code(code: u8) -> Option<Self> {
        use Status::*;
        let all = [
            Success,
            GeneralError,
            UnusedCommand,
            InvalidKey,
            InvalidDataCrc,
            EarlyEop,
            TooMuchData,
            Eep,
            VerifyBufferOverrun,
            NotAuthorised,
            RmwDataLength,
            InvalidLogicalAddress,
        ];
        all.into_iter().find(|&status| status as u8 == code)
    }
}

/// A command. The fields are independent, so that a test can state a wrong one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    /// The target's logical address.
    pub target: u8,
    /// The instruction byte. Its low two bits add that many words of zeros as a reply address.
    pub instruction: u8,
    /// The key.
    pub key: u8,
    /// The initiator's logical address.
    pub initiator: u8,
    /// The transaction identifier.
    pub transaction: u16,
    /// The extended address.
    pub extended_address: u8,
    /// The address of the first byte.
    pub address: u32,
    /// The 24-bit data length.
    pub length: u32,
    /// The data of a write.
    pub data: Vec<u8>,
}

impl Request {
    /// The packet's bytes, with correct CRCs.
    pub fn encode(&self) -> Vec<u8> {
        let reply_address = 4 * usize::from(self.instruction & instruction::REPLY_ADDRESS_MASK);
        let mut bytes = vec![self.target, PROTOCOL_ID, self.instruction, self.key];
        bytes.resize(bytes.len() + reply_address, 0);
        bytes.push(self.initiator);
        bytes.extend(self.transaction.to_be_bytes());
        bytes.push(self.extended_address);
        bytes.extend(self.address.to_be_bytes());
        bytes.extend(&self.length.to_be_bytes()[1..]);
        bytes.push(crc(&bytes));
        if is_write(self.instruction) {
            bytes.extend(&self.data);
            bytes.push(crc(&self.data));
        }
        bytes
    }
}

/// A reply, in the write form if its instruction has the write bit and else in the read form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The initiator's logical address, copied from the command.
    pub initiator: u8,
    /// Bits 5:0 of the command's instruction.
    pub instruction: u8,
    /// The outcome.
    pub status: Status,
    /// The target's logical address.
    pub target: u8,
    /// The transaction identifier, copied from the command.
    pub transaction: u16,
    /// The data of a read.
    pub data: Vec<u8>,
}

/// Why a packet is not a well-formed reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplyError {
    /// Another protocol, or a command.
    #[error("the packet is not an RMAP reply")]
    NotAReply,
    /// The packet is longer or shorter than its header says.
    #[error("the reply's size does not fit its header")]
    Length,
    /// The header does not match its CRC.
    #[error("the reply's header CRC is wrong")]
    HeaderCrc,
    /// The data does not match its CRC.
    #[error("the reply's data CRC is wrong")]
    DataCrc,
    /// The status is not one of [`Status`].
    #[error("the reply has the unknown status {0}")]
    UnknownStatus(u8),
}

impl Reply {
    /// The packet's bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![
            self.initiator,
            PROTOCOL_ID,
            self.instruction,
            self.status as u8,
            self.target,
        ];
        bytes.extend(self.transaction.to_be_bytes());
        if is_write(self.instruction) {
            bytes.push(crc(&bytes));
        } else {
            // The length's top byte is the reserved one.
            bytes.extend((self.data.len() as u32).to_be_bytes());
            bytes.push(crc(&bytes));
            bytes.extend(&self.data);
            bytes.push(crc(&self.data));
        }
        bytes
    }

    /// Reads a reply and checks its size and CRCs.
    pub fn parse(bytes: &[u8]) -> Result<Self, ReplyError> {
        let &[initiator, PROTOCOL_ID, instruction, ..] = bytes else {
            return Err(ReplyError::NotAReply);
        };
        if instruction & !instruction::REPLY_MASK != 0 {
            return Err(ReplyError::NotAReply);
        }
        let header_bytes = if is_write(instruction) { 8 } else { 12 };
        let (header, rest) = bytes
            .split_at_checked(header_bytes)
            .ok_or(ReplyError::Length)?;
        if crc(header) != 0 {
            return Err(ReplyError::HeaderCrc);
        }
        let (length, after_header) = match *header {
            [.., a, b, c, _] if !is_write(instruction) => {
                let length = u32::from_be_bytes([0, a, b, c]) as usize;
                (length, length + 1)
            }
            _ => (0, 0),
        };
        if rest.len() != after_header {
            return Err(ReplyError::Length);
        }
        if crc(rest) != 0 {
            return Err(ReplyError::DataCrc);
        }
        Ok(Self {
            initiator,
            instruction,
            status: Status::from_code(header[3]).ok_or(ReplyError::UnknownStatus(header[3]))?,
            target: header[4],
            transaction: u16::from_be_bytes([header[5], header[6]]),
            data: rest[..length].to_vec(),
        })
    }
}

fn is_write(instruction: u8) -> bool {
    instruction >> instruction::WRITE_BIT & 1 == 1
}
