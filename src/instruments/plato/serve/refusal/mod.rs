//! Why a FEE drops or refuses a request, in words. The checks are in the FEE's order (IF-935).

/// Returns the error unless the condition holds.
macro_rules! demand {
    ($condition:expr, $status:ident, $($reason:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err((Status::$status, format!($($reason)*)));
        }
    };
}

mod draft;
mod flight;
#[cfg(test)]
mod tests;

use std::ops::Range;

use feegate_icd::plato::{FEE_ADDRESS, KEY, MAX_TRANSFER, Profile, map};
use feegate_icd::register::RegisterSpec;
use feegate_icd::rmap::instruction::{
    COMMAND_BIT, READ, REPLY_ADDRESS_MASK, UNVERIFIED_WRITE, VERIFIED_WRITE,
};
use feegate_icd::rmap::{self, Request, Status};
use feegate_icd::spacewire::{End, Packet};
use feegate_model::plato::AnyFee;

/// Without a reply address, and with the CRC.
const HEADER_BYTES: usize = 16;
const WORD_BYTES: u32 = 4;

type Judged = Result<(), (Status, String)>;

/// What a camera accepts.
pub struct Rules {
    profile: Profile,
    registers: Vec<RegisterSpec>,
    list_memory: Range<u32>,
}

impl Rules {
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            registers: profile.registers(),
            list_memory: map::LIST_BASE..map::LIST_BASE + profile.camera().list_bytes(),
        }
    }

    /// Lines for the log, if `fee` will not carry out the packet, or not as it says.
    pub fn remarks(&self, packet: &Packet, fee: &AnyFee) -> Vec<String> {
        let request = match parse(packet) {
            Ok(request) => request,
            Err(reason) => {
                let bytes = packet.bytes.len();
                return vec![format!("dropped a packet of {bytes} bytes: {reason}")];
            }
        };
        let judged = (self.check_header(&request))
            .and_then(|()| check_body(&request, packet.end))
            .and_then(|()| match fee {
                AnyFee::Draft(fee) => draft::check_values(self, &request, fee).map(|()| Vec::new()),
                AnyFee::Flight(fee) => Ok(flight::surprises(self, &request, fee)),
            });
        let access = match request.instruction {
            READ => "a read",
            VERIFIED_WRITE => "a verified write",
            UNVERIFIED_WRITE => "an unverified write",
            _ => "a request",
        };
        let name = || {
            format!(
                "{access} at {:#x}, transaction {}",
                request.address, request.transaction
            )
        };
        match judged {
            Ok(surprises) => (surprises.iter())
                .map(|it| format!("accepted {}, but {it}", name()))
                .collect(),
            Err((status, reason)) => vec![format!(
                "refused {}, with status {}: {reason}",
                name(),
                status as u8
            )],
        }
    }

    fn register_at(&self, address: u32) -> Option<&RegisterSpec> {
        (self.registers.iter()).find(|spec| spec.register.address == address)
    }

    fn check_header(&self, request: &Request) -> Judged {
        let &Request {
            target,
            instruction,
            key,
            extended_address,
            address,
            length,
            ..
        } = request;
        demand!(
            target == FEE_ADDRESS,
            InvalidLogicalAddress,
            "the logical address is {target:#04X}, not {FEE_ADDRESS:#04X}"
        );
        demand!(
            [READ, UNVERIFIED_WRITE, VERIFIED_WRITE].contains(&instruction),
            UnusedCommand,
            "the instruction is {instruction:#04X}, not {READ:#04X} (read), {UNVERIFIED_WRITE:#04X} (unverified write) or {VERIFIED_WRITE:#04X} (verified write)"
        );
        demand!(
            key == KEY,
            InvalidKey,
            "the key is {key:#04X}, not {KEY:#04X}"
        );
        demand!(
            length <= MAX_TRANSFER,
            TooMuchData,
            "the length is {length}, over the limit of {MAX_TRANSFER}"
        );
        demand!(
            length.is_multiple_of(WORD_BYTES),
            GeneralError,
            "the length is {length}, not a multiple of {WORD_BYTES}"
        );
        demand!(
            address.is_multiple_of(WORD_BYTES),
            GeneralError,
            "the address is not a multiple of {WORD_BYTES}"
        );
        demand!(
            extended_address == 0,
            GeneralError,
            "the extended address is {extended_address:#04X}, not 0"
        );
        demand!(
            instruction != VERIFIED_WRITE || length == WORD_BYTES,
            GeneralError,
            "the length is {length}, not {WORD_BYTES}"
        );
        match self.profile {
            Profile::Draft(_) => draft::check_area(request, &self.list_memory),
            Profile::Flight => flight::check_area(request),
        }
    }
}

/// The words of a write, each with its address.
fn words(request: &Request) -> impl Iterator<Item = (u32, u32)> {
    let addresses = (request.address..=u32::MAX).step_by(WORD_BYTES as usize);
    let (words, _) = request.data.as_chunks();
    addresses.zip(words.iter().copied().map(u32::from_be_bytes))
}

fn span(area: &Range<u32>) -> String {
    format!("{:#x} to {:#x}", area.start, area.end - 1)
}

/// The request, with all that follows its header as `data`; or why it gets no reply.
fn parse(Packet { bytes, end }: &Packet) -> Result<Request, String> {
    if let Some(protocol) = bytes.get(1).filter(|&&it| it != rmap::PROTOCOL_ID) {
        return Err(format!(
            "the protocol is {protocol:#04X}, not {:#04X} (RMAP); a request starts with the logical address {FEE_ADDRESS:#04X}",
            rmap::PROTOCOL_ID
        ));
    }
    let instruction = bytes.get(2).copied().unwrap_or(READ);
    if instruction >> COMMAND_BIT & 1 == 0 {
        return Err(format!(
            "the instruction is {instruction:#04X}, a reply's; a request has bit {COMMAND_BIT} set"
        ));
    }
    let size = HEADER_BYTES + 4 * usize::from(instruction & REPLY_ADDRESS_MASK);
    let (header, data) = (bytes.split_at_checked(size))
        .ok_or_else(|| format!("it ends inside the header, which has {size} bytes"))?;
    let (sent, due) = (header[size - 1], rmap::crc(&header[..size - 1]));
    if sent != due {
        return Err(format!("the header CRC is {sent:#04X}, not {due:#04X}"));
    }
    if data.is_empty() && *end == End::Eep {
        return Err("an EEP follows the header".into());
    }
    let tail = &header[size - 12..];
    Ok(Request {
        target: header[0],
        instruction,
        key: header[3],
        initiator: tail[0],
        transaction: u16::from_be_bytes([tail[1], tail[2]]),
        extended_address: tail[3],
        address: u32::from_be_bytes([tail[4], tail[5], tail[6], tail[7]]),
        length: u32::from_be_bytes([0, tail[8], tail[9], tail[10]]),
        data: data.into(),
    })
}

fn check_body(request: &Request, end: End) -> Judged {
    let (found, due) = match request.instruction {
        READ => (request.data.len(), 0),
        _ => (request.data.len(), request.length as usize + 1),
    };
    let crc = if due > 0 { " with the data CRC" } else { "" };
    let sizes = || format!("{found} bytes follow the header, not {due}{crc}");
    demand!(end == End::Eop, Eep, "it ends with an EEP, not an EOP");
    demand!(found >= due, EarlyEop, "{}", sizes());
    demand!(found <= due, TooMuchData, "{}", sizes());
    if let Some((&sent, data)) = request.data.split_last() {
        let due = rmap::crc(data);
        demand!(
            sent == due,
            InvalidDataCrc,
            "the data CRC is {sent:#04X}, not {due:#04X}"
        );
    }
    Ok(())
}
