//! RMAP requests, and the reasons to refuse one.
//!
//! Only the first error is reported (IF-935), so the order of the checks in this file is part of
//! the interface.

use feegate_icd::plato::{FEE_ADDRESS, KEY, MAX_TRANSFER};
use feegate_icd::rmap::{self, Reply, Status, instruction};
use feegate_icd::spacewire::{End, Packet};

/// The bytes of a word, which is the unit of every access (IF-573).
const WORD_BYTES: u32 = 4;

/// What a packet from the DPU led to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Response {
    /// The reply, for the link that the packet came by. `None` if the packet was dropped or empty.
    pub reply: Option<Reply>,
    /// The packet was an emergency stand-by (IF-924), or the flight interface's immediate ON or
    /// soft reset. The caller discards the packets that have not started, then calls
    /// [`finish_readout`](super::Fee::finish_readout).
    pub emergency_stand_by: bool,
}

/// What a successful request did.
pub(super) enum Effect {
    Read(Vec<u8>),
    Written,
    /// It ended the readout, without waiting for a sync.
    Stopped,
}

/// The address space of one interface.
pub(super) trait Target {
    /// Whether a write of this kind may have this place and length.
    fn takes(&self, write: Command, address: u32, length: u32) -> bool;

    fn read(&self, address: u32) -> u32;

    fn write(&mut self, address: u32, word: u32) -> Result<Effect, Status>;

    /// A request was refused with this status, or dropped without one.
    fn note_bad_request(&mut self, status: Option<Status>);
}

/// Gives `target` any packet from the DPU.
pub(super) fn receive(target: &mut impl Target, packet: &Packet) -> Response {
    let mut response = Response {
        reply: None,
        emergency_stand_by: false,
    };
    if packet.bytes.is_empty() {
        return response;
    }
    let Some(request) = Request::parse(packet) else {
        target.note_bad_request(None);
        return response;
    };
    response.reply = Some(match request.execute(target) {
        Ok(Effect::Read(data)) => request.reply(Status::Success, data),
        Ok(effect) => {
            response.emergency_stand_by = matches!(effect, Effect::Stopped);
            request.reply(Status::Success, Vec::new())
        }
        Err(status) => {
            target.note_bad_request(Some(status));
            request.reply(status, Vec::new())
        }
    });
    response
}

/// What a request with an acceptable header asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Read,
    VerifiedWrite,
    UnverifiedWrite,
}

/// A packet with an intact RMAP command header, which has earned a reply.
struct Request<'a> {
    target: u8,
    instruction: u8,
    key: u8,
    initiator: u8,
    transaction: u16,
    extended_address: u8,
    address: u32,
    length: u32,
    /// Everything after the header CRC.
    body: &'a [u8],
    end: End,
}

impl<'a> Request<'a> {
    /// `None` if the packet is to be dropped without a reply (IF-846, IF-850).
    fn parse(packet: &'a Packet) -> Option<Self> {
        let mut rest = packet.bytes.as_slice();
        let [target, protocol, instruction, key] = take(&mut rest)?;
        for _ in 0..instruction & instruction::REPLY_ADDRESS_MASK {
            let _reply_address: [u8; 4] = take(&mut rest)?;
        }
        let [initiator] = take(&mut rest)?;
        let transaction = u16::from_be_bytes(take(&mut rest)?);
        let [extended_address] = take(&mut rest)?;
        let address = u32::from_be_bytes(take(&mut rest)?);
        let [high, middle, low] = take(&mut rest)?;
        let header = &packet.bytes[..packet.bytes.len() - rest.len()];
        let [header_crc] = take(&mut rest)?;

        let dropped = protocol != rmap::PROTOCOL_ID
            || header_crc != rmap::crc(header)
            || instruction >> instruction::COMMAND_BIT & 1 == 0
            || (rest.is_empty() && packet.end == End::Eep);
        (!dropped).then_some(Self {
            target,
            instruction,
            key,
            initiator,
            transaction,
            extended_address,
            address,
            length: u32::from_be_bytes([0, high, middle, low]),
            body: rest,
            end: packet.end,
        })
    }

    fn execute(&self, target: &mut impl Target) -> Result<Effect, Status> {
        let command = self.check_header(target)?;
        let body_check = self.check_body(command);
        match command {
            Command::Read => {
                body_check?;
                let words = self
                    .addresses()
                    .map(|address| address.map_or(0, |address| target.read(address)));
                Ok(Effect::Read(words.flat_map(u32::to_be_bytes).collect()))
            }
            Command::VerifiedWrite => {
                body_check?;
                let (address, word) = self.words().next().expect("the length was checked");
                target.write(address, word)
            }
            Command::UnverifiedWrite => {
                // Neither a bad word nor a bad ending keeps the good words from being stored.
                let mut value_check = Ok(Effect::Written);
                for (address, word) in self.words() {
                    if let Err(status) = target.write(address, word) {
                        value_check = Err(status);
                    }
                }
                body_check.and(value_check)
            }
        }
    }

    /// The checks that need only the header. A request that fails one stores nothing.
    fn check_header(&self, target: &impl Target) -> Result<Command, Status> {
        refuse_if(self.target != FEE_ADDRESS, Status::InvalidLogicalAddress)?;
        let command = match self.instruction {
            instruction::READ => Command::Read,
            instruction::VERIFIED_WRITE => Command::VerifiedWrite,
            instruction::UNVERIFIED_WRITE => Command::UnverifiedWrite,
            _ => return Err(Status::UnusedCommand),
        };
        refuse_if(self.key != KEY, Status::InvalidKey)?;
        refuse_if(self.length > MAX_TRANSFER, Status::TooMuchData)?;

        let misshapen = !self.length.is_multiple_of(WORD_BYTES)
            || !self.address.is_multiple_of(WORD_BYTES)
            || self.extended_address != 0
            || (command == Command::VerifiedWrite && self.length != WORD_BYTES);
        refuse_if(misshapen, Status::GeneralError)?;

        let in_its_area =
            command == Command::Read || target.takes(command, self.address, self.length);
        refuse_if(!in_its_area, Status::GeneralError)?;
        Ok(command)
    }

    /// The checks that have to wait for the end of the packet.
    fn check_body(&self, command: Command) -> Result<(), Status> {
        let expected = match command {
            Command::Read => 0,
            Command::VerifiedWrite | Command::UnverifiedWrite => self.length as usize + 1,
        };
        refuse_if(self.end == End::Eep, Status::Eep)?;
        refuse_if(self.body.len() < expected, Status::EarlyEop)?;
        refuse_if(self.body.len() > expected, Status::TooMuchData)?;
        let corrupt = self
            .body
            .split_last()
            .is_some_and(|(&crc, data)| crc != rmap::crc(data));
        refuse_if(corrupt, Status::InvalidDataCrc)
    }

    /// The address of each word of the stated length; `None` past the end of the address space.
    fn addresses(&self) -> impl Iterator<Item = Option<u32>> {
        (0..self.length / WORD_BYTES).map(|word| self.address.checked_add(word * WORD_BYTES))
    }

    /// The address and value of each whole word that arrived within the stated length.
    fn words(&self) -> impl Iterator<Item = (u32, u32)> {
        let (whole_words, _) = self.body.as_chunks();
        let values = whole_words.iter().copied().map(u32::from_be_bytes);
        self.addresses().flatten().zip(values)
    }

    /// The reply with this status and data (IF-835 to IF-839).
    fn reply(&self, status: Status, data: Vec<u8>) -> Reply {
        Reply {
            initiator: self.initiator,
            instruction: self.instruction & instruction::REPLY_MASK,
            status,
            target: FEE_ADDRESS,
            transaction: self.transaction,
            data,
        }
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

fn refuse_if(wrong: bool, status: Status) -> Result<(), Status> {
    if wrong { Err(status) } else { Ok(()) }
}
