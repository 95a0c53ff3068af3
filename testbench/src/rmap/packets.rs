//! The commands that the bench sends, and the replies that a scenario expects.

use feegate_icd::rmap::instruction::{
    INCREMENT_BIT, READ, REPLY_ADDRESS_MASK, REPLY_BIT, REPLY_MASK, UNVERIFIED_WRITE,
    VERIFIED_WRITE,
};
use feegate_icd::rmap::{Reply, Request, Status, crc};
use feegate_icd::spacewire::Packet;

pub const READ_MODIFY_WRITE: u8 = 0x5C;
/// One instruction of each kind. All increment, and ask for a reply.
pub const EVERY_KIND: [u8; 4] = [READ, UNVERIFIED_WRITE, VERIFIED_WRITE, READ_MODIFY_WRITE];
/// The kinds that carry data.
pub const STORING_KINDS: [u8; 3] = [UNVERIFIED_WRITE, VERIFIED_WRITE, READ_MODIFY_WRITE];
pub const WITH_REPLY: u8 = 1 << REPLY_BIT;
pub const INCREMENTING: u8 = 1 << INCREMENT_BIT;
/// With its CRC, and without a reply address.
pub const HEADER_BYTES: usize = 16;

pub fn bytes_of(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub fn reply_address_bytes(instruction: u8) -> usize {
    4 * usize::from(instruction & REPLY_ADDRESS_MASK)
}

/// The packet of `request`, whose reply address is padded with leading zeros.
pub fn command_via(request: &Request, reply_address: &[u8]) -> Packet {
    let field = reply_address_bytes(request.instruction);
    let mut bytes = request.encode();
    bytes[4 + field - reply_address.len()..4 + field].copy_from_slice(reply_address);
    reseal(&mut bytes[..HEADER_BYTES + field]);
    if request.instruction & !REPLY_ADDRESS_MASK == READ_MODIFY_WRITE {
        bytes.extend(&request.data);
        bytes.push(crc(&request.data));
    }
    Packet::eop(bytes)
}

pub fn command(request: &Request) -> Packet {
    command_via(request, &[])
}

/// Makes the last of `bytes` the CRC of the others.
pub fn reseal(bytes: &mut [u8]) {
    if let [covered @ .., last] = bytes {
        *last = crc(covered);
    }
}

/// The reply to `request`, without a path.
pub fn reply(request: &Request, status: Status, data: &[u8]) -> Vec<u8> {
    Reply {
        initiator: request.initiator,
        instruction: request.instruction & REPLY_MASK,
        status,
        target: request.target,
        transaction: request.transaction,
        data: data.to_vec(),
    }
    .encode()
}
