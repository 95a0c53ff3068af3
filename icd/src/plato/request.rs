//! The three RMAP requests that a DPU sends, with transaction identifier 0.

use super::{DPU_ADDRESS, FEE_ADDRESS, KEY};
use crate::rmap::{Request, instruction};

/// Reads `length` bytes (IF-588).
pub fn read(address: u32, length: u32) -> Request {
    Request {
        target: FEE_ADDRESS,
        instruction: instruction::READ,
        key: KEY,
        initiator: DPU_ADDRESS,
        transaction: 0,
        extended_address: 0,
        address,
        length,
        data: Vec::new(),
    }
}

/// Writes general registers or list memory (IF-585).
pub fn unverified_write(address: u32, data: &[u8]) -> Request {
    Request {
        instruction: instruction::UNVERIFIED_WRITE,
        data: data.to_vec(),
        ..read(address, data.len() as u32)
    }
}

/// Writes one critical register (IF-582).
pub fn verified_write(address: u32, value: impl Into<u32>) -> Request {
    Request {
        instruction: instruction::VERIFIED_WRITE,
        ..unverified_write(address, &value.into().to_be_bytes())
    }
}
