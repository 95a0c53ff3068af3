//! The checks on an RMAP reply.

use feegate_icd::plato::FEE_ADDRESS;
use feegate_icd::rmap::{Reply, ReplyError, Request, Status, crc, instruction};
use feegate_icd::spacewire::{End, Packet};

use super::Fault;

const WRITE_HEADER_BYTES: usize = 8;
const READ_HEADER_BYTES: usize = 12;

/// Whether a packet is the reply to the `open` request. If it is not, or if its header cannot be
/// trusted to say, the request stays open (IF-858, IF-907).
pub fn identify(packet: &Packet, open: Option<&Request>) -> Result<(), Fault> {
    let header_bytes = match packet.bytes.get(2) {
        Some(&code) if is_write(code) => WRITE_HEADER_BYTES,
        _ => READ_HEADER_BYTES,
    };
    let header = packet.bytes.get(..header_bytes).ok_or(match packet.end {
        End::Eop => Fault::ReplyLength,
        End::Eep => Fault::ReplyEep,
    })?;
    require(crc(header) == 0, Fault::HeaderCrc)?;
    let transaction = u16::from_be_bytes([header[5], header[6]]);
    require(
        open.is_some_and(|request| request.transaction == transaction),
        Fault::Transaction,
    )
}

/// Checks the rest of a reply that [`identify`] has matched to `request`, whatever its status.
pub fn check(packet: &Packet, request: &Request) -> Result<Reply, Fault> {
    require(packet.end == End::Eop, Fault::ReplyEep)?;
    let reply = Reply::parse(&packet.bytes).map_err(|error| match error {
        ReplyError::NotAReply => Fault::Instruction,
        ReplyError::DataCrc => Fault::DataCrc,
        ReplyError::UnknownStatus(_) => Fault::Status,
        _ => Fault::ReplyLength,
    })?;
    require(reply.target == FEE_ADDRESS, Fault::Target)?;
    require(reply.initiator == request.initiator, Fault::Initiator)?;
    require(
        reply.instruction == request.instruction & instruction::REPLY_MASK,
        Fault::Instruction,
    )?;
    let owes_data = reply.status == Status::Success && !is_write(request.instruction);
    require(
        !owes_data || reply.data.len() == request.length as usize,
        Fault::ReplyLength,
    )?;
    Ok(reply)
}

fn is_write(code: u8) -> bool {
    code >> instruction::WRITE_BIT & 1 == 1
}

fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}
