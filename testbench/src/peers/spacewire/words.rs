//! A link's events and packets in words, for the traffic beside a failure.

use feegate_icd::rmap::{PROTOCOL_ID, Reply, instruction};
use feegate_icd::spacewire::{End, Packet};

use super::{Arrival, Event};
use crate::harness::{Way, in_hex};

/// Reads a packet of an instrument's own protocol.
pub(crate) type Meaning<'a> = &'a dyn Fn(&[u8]) -> Option<String>;

impl Event {
    pub(crate) fn note(&self, cycle: u64, link: usize, meaning: Meaning) {
        let text = || match self {
            Self::Packet(packet) => described(packet, meaning),
            Self::PacketStarted => "a packet starts".into(),
            Self::TimeCode(code) => format!("time-code {code}"),
            Self::Up => "the link runs".into(),
            Self::Down(Some(error)) => format!("the link falls: {error:?} error"),
            Self::Down(None) => "the link falls".into(),
            Self::DeviceStarted => "the transmitter starts".into(),
            Self::DeviceSilent { .. } => "the transmitter is silent".into(),
            Self::Violation(violation) => format!("breaks the standard at {violation}"),
            Self::PacketSent | Self::PacketCut { .. } => String::new(),
        };
        if !matches!(self, Self::PacketSent | Self::PacketCut { .. }) {
            Way::FromCore.note(cycle, || format!("link {link}: {}", text()));
        }
    }
}

impl Arrival {
    pub(crate) fn note(&self, cycle: u64, link: usize, meaning: Meaning) {
        let text = || match self {
            Self::Running => "an FCT has crossed each way".into(),
            Self::Packet(packet) => described(packet, meaning),
            Self::Fall { cause, cut } => {
                let cause = cause.map_or("an".into(), |cause| format!("{cause:?}"));
                let cut = cut
                    .as_ref()
                    .map(|it| format!(" cuts {}", in_hex(&it.bytes)));
                format!("{cause} error{}", cut.unwrap_or_default())
            }
        };
        Way::ToCore.note(cycle, || format!("link {link}: {}", text()));
    }
}

pub(crate) fn described(packet: &Packet, meaning: Meaning) -> String {
    let bytes = &packet.bytes[..];
    let what = meaning(bytes).or_else(|| rmap(bytes));
    let end = match packet.end {
        End::Eop => "EOP",
        End::Eep => "EEP",
    };
    format!(
        "{} {} {end}",
        what.as_deref().unwrap_or("packet"),
        in_hex(bytes)
    )
}

/// As its header reads, whether or not that is sound (ECSS-E-ST-50-52C, 5.3.1 and 5.4.1).
fn rmap(bytes: &[u8]) -> Option<String> {
    let &[_, PROTOCOL_ID, code, ..] = bytes else {
        return None;
    };
    let has = |bit: usize| code >> bit & 1 == 1;
    if !has(instruction::COMMAND_BIT) {
        return Some(match Reply::parse(bytes) {
            Ok(reply) => format!(
                "RMAP reply to transaction {}: {:?}",
                reply.transaction, reply.status
            ),
            Err(error) => format!("RMAP, but {error}"),
        });
    }
    let kind = match (has(instruction::WRITE_BIT), has(instruction::VERIFY_BIT)) {
        (true, true) => "verified write",
        (true, false) => "write",
        (false, true) => "read-modify-write",
        (false, false) => "read",
    };
    let rest = bytes.get(4 + 4 * usize::from(code & instruction::REPLY_ADDRESS_MASK)..)?;
    let number = |range| {
        Some(
            (rest.get(range)? as &[u8])
                .iter()
                .fold(0, |sum, &it| sum << 8 | u32::from(it)),
        )
    };
    let (transaction, address, length) = (number(1..3)?, number(4..8)?, number(8..11)?);
    Some(format!(
        "RMAP {kind} of {length} bytes at {address:#010x}, transaction {transaction}"
    ))
}
