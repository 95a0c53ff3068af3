//! The header of a command, and the replies that are made from it.

use feegate_icd::rmap::instruction::{
    COMMAND_BIT, INCREMENT_BIT, REPLY_ADDRESS_MASK, REPLY_BIT, REPLY_MASK, VERIFY_BIT, WRITE_BIT,
};
use feegate_icd::rmap::{PROTOCOL_ID, Reply, Status, crc};

const RESERVED_BIT: usize = 7;

/// What a command code asks for (clause 5.1.4).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Read,
    Write,
    VerifiedWrite,
    ReadModifyWrite,
}

pub(super) struct Header<'a> {
    pub target: u8,
    instruction: u8,
    pub key: u8,
    reply_address: &'a [u8],
    initiator: u8,
    transaction: u16,
    pub extended_address: u8,
    pub address: u32,
    pub length: usize,
}

impl<'a> Header<'a> {
    /// The header and the bytes after it, if `bytes` start with the intact header of a command.
    pub fn parse(bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (&[target, protocol, instruction, key], rest) = bytes.split_first_chunk()?;
        let (reply_address, rest) =
            rest.split_at_checked(4 * usize::from(instruction & REPLY_ADDRESS_MASK))?;
        let (&initiator, rest) = rest.split_first()?;
        let (&transaction, rest) = rest.split_first_chunk()?;
        let (&extended_address, rest) = rest.split_first()?;
        let (&address, rest) = rest.split_first_chunk()?;
        let (&[high, middle, low], rest) = rest.split_first_chunk()?;
        let covered = &bytes[..bytes.len() - rest.len()];
        let (&header_crc, body) = rest.split_first()?;
        let header = Self {
            target,
            instruction,
            key,
            reply_address,
            initiator,
            transaction: u16::from_be_bytes(transaction),
            extended_address,
            address: u32::from_be_bytes(address),
            length: u32::from_be_bytes([0, high, middle, low]) as usize,
        };
        (protocol == PROTOCOL_ID && header_crc == crc(covered) && header.has(COMMAND_BIT))
            .then_some((header, body))
    }

    fn has(&self, bit: usize) -> bool {
        self.instruction >> bit & 1 == 1
    }

    /// `None` for a reserved packet type or an unused command code.
    pub fn kind(&self) -> Option<Kind> {
        match [RESERVED_BIT, WRITE_BIT, VERIFY_BIT, REPLY_BIT].map(|bit| self.has(bit)) {
            [false, true, false, _] => Some(Kind::Write),
            [false, true, true, _] => Some(Kind::VerifiedWrite),
            [false, false, false, true] => Some(Kind::Read),
            [false, false, true, true] if self.is_incrementing() => Some(Kind::ReadModifyWrite),
            _ => None,
        }
    }

    pub fn is_incrementing(&self) -> bool {
        self.has(INCREMENT_BIT)
    }

    /// The address of the transfer's word number `index`.
    pub fn address_of(&self, index: usize) -> u32 {
        let step = if self.is_incrementing() { 4 } else { 0 };
        self.address + step * index as u32
    }

    /// The reply with its path, if the command asks for one.
    pub fn reply(&self, status: Status, data: Vec<u8>) -> Option<Vec<u8>> {
        let mut path = self.reply_address;
        // The last byte stays even if it is zero (clause 5.1.6).
        while let [0, _, ..] = path {
            path = &path[1..];
        }
        let reply = Reply {
            initiator: self.initiator,
            instruction: self.instruction & REPLY_MASK,
            status,
            target: self.target,
            transaction: self.transaction,
            data,
        };
        self.has(REPLY_BIT)
            .then(|| [path, &reply.encode()].concat())
    }
}
