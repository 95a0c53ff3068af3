//! Why a FEE drops or refuses a request, in words. The checks are in the FEE's order (IF-935).

#[cfg(test)]
mod tests;

use std::ops::Range;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, FEE_ADDRESS, KEY, MAX_TRANSFER, Mode};
use feegate_icd::register::{RegisterSpec, Rule};
use feegate_icd::rmap::instruction::{
    COMMAND_BIT, READ, REPLY_ADDRESS_MASK, UNVERIFIED_WRITE, VERIFIED_WRITE,
};
use feegate_icd::rmap::{self, Request, Status};
use feegate_icd::spacewire::{End, Packet};
use feegate_model::plato::Fee;

use crate::instruments::plato::scenario::mode_name;

/// Without a reply address, and with the CRC.
const HEADER_BYTES: usize = 16;
const WORD_BYTES: u32 = 4;

/// Returns the error unless the condition holds.
macro_rules! demand {
    ($condition:expr, $status:ident, $($reason:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err((Status::$status, format!($($reason)*)));
        }
    };
}

type Judged = Result<(), (Status, String)>;

/// What a camera accepts.
pub struct Rules {
    registers: Vec<RegisterSpec>,
    list_memory: Range<u32>,
}

impl Rules {
    pub fn new(camera: Camera) -> Self {
        Self {
            registers: map::registers(camera),
            list_memory: map::LIST_BASE..map::LIST_BASE + camera.list_bytes(),
        }
    }

    /// A line for the log, if `fee` will not carry out the packet.
    pub fn refusal(&self, packet: &Packet, fee: &Fee) -> Option<String> {
        let request = match parse(packet) {
            Ok(request) => request,
            Err(reason) => {
                let bytes = packet.bytes.len();
                return Some(format!("dropped a packet of {bytes} bytes: {reason}"));
            }
        };
        let (status, reason) = (self.check_header(&request))
            .and_then(|()| check_body(&request, packet.end))
            .and_then(|()| self.check_values(&request, fee))
            .err()?;
        let access = match request.instruction {
            READ => "a read",
            VERIFIED_WRITE => "a verified write",
            UNVERIFIED_WRITE => "an unverified write",
            _ => "a request",
        };
        Some(format!(
            "refused {access} at {:#x}, transaction {}, with status {}: {reason}",
            request.address, request.transaction, status as u8
        ))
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
        let is_in = |area: &Range<u32>| area.contains(&address) && length <= area.end - address;
        let span = |area: &Range<u32>| format!("{:#x} to {:#x}", area.start, area.end - 1);
        demand!(
            match instruction {
                VERIFIED_WRITE => is_in(&map::CRITICAL),
                UNVERIFIED_WRITE => is_in(&map::GENERAL) || is_in(&self.list_memory),
                _ => true,
            },
            GeneralError,
            "its {length} bytes are outside its area; a verified write ({VERIFIED_WRITE:#04X}) reaches {}, and an unverified one ({UNVERIFIED_WRITE:#04X}) {} and {}",
            span(&map::CRITICAL),
            span(&map::GENERAL),
            span(&self.list_memory)
        );
        Ok(())
    }

    fn check_values(&self, request: &Request, fee: &Fee) -> Judged {
        let in_effect = field::MODE_IN_EFFECT.get(fee.register(map::STATUS));
        let (words, _) = request.data.as_chunks();
        for (index, &word) in (0..).zip(words) {
            let address = request.address + WORD_BYTES * index;
            let is_there = |spec: &&RegisterSpec| spec.register.address == address;
            if let Some(spec) = self.registers.iter().find(is_there) {
                check_value(spec, u32::from_be_bytes(word), in_effect)?;
            }
        }
        Ok(())
    }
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

fn check_value(spec: &RegisterSpec, word: u32, in_effect: u32) -> Judged {
    let name = spec.register.name;
    for it in &spec.fields {
        let (value, least, most) = (it.field.get(word), it.range.start(), it.range.end());
        demand!(
            it.range.contains(&value),
            GeneralError,
            "{name}.{} is {value}, not {least} to {most}",
            it.field.name
        );
    }
    match (spec.rule, &spec.fields[..]) {
        (Some(Rule::Even), _) => {
            demand!(
                word.is_multiple_of(2),
                GeneralError,
                "{name} is {word}, not even"
            );
        }
        (Some(Rule::Ordered), [low, high]) => {
            let (first, last) = (low.field.get(word), high.field.get(word));
            demand!(
                first <= last,
                GeneralError,
                "{name}.{} is {first}, over {name}.{}, which is {last}",
                low.field.name,
                high.field.name
            );
        }
        (Some(Rule::Mode), _) => {
            let (asked, stand_by) = (field::MODE.get(word), u32::from(Mode::StandBy));
            demand!(
                Mode::from_code(asked).is_some(),
                GeneralError,
                "{name} is {asked}, not one of {:?}",
                Mode::ALL.map(u32::from)
            );
            demand!(
                [in_effect, stand_by].contains(&asked) || in_effect == stand_by,
                GeneralError,
                "{name} is {asked}, but {in_effect} ({}) is in effect; ask for {stand_by} (stand-by) and wait for a sync first",
                Mode::from_code(in_effect).map_or("unknown", mode_name)
            );
        }
        _ => {}
    }
    Ok(())
}
