//! The RMAP target's model, tested through its public interface, with values worked out from the
//! standard and the core's page.

mod commands;
mod patterns;
mod refusals;

use std::collections::BTreeMap;

use feegate_icd::rmap::crc;
use feegate_icd::spacewire::Packet;
use feegate_model::rmap::{Memory, Response, Store, Target, Written};

const TARGET: Target = Target {
    logical_address: 0xFE,
    key: 0,
    verify_bytes: 16,
};
const REFUSING_ADDRESS: u32 = 0x104;
const SILENT_ADDRESS: u32 = 0x204;

#[derive(Default)]
struct Ram {
    words: BTreeMap<u32, u32>,
    forbidden: Option<Store>,
}

impl Memory for Ram {
    fn is_writable(&self, store: Store) -> bool {
        self.forbidden != Some(store)
    }

    fn read(&mut self, address: u32) -> Option<u32> {
        (address != SILENT_ADDRESS).then(|| self.words.get(&address).copied().unwrap_or(0))
    }

    fn write(&mut self, address: u32, word: u32) -> Written {
        match address {
            REFUSING_ADDRESS => Written::Refused,
            SILENT_ADDRESS => Written::Unanswered,
            _ => {
                self.words.insert(address, word);
                Written::Stored
            }
        }
    }
}

fn bytes(digits: &str) -> Vec<u8> {
    hex::decode(digits.replace(' ', "")).unwrap()
}

/// The bytes of each part, and its CRC.
fn sealed(parts: &[&str]) -> Vec<u8> {
    let parts = parts.iter().map(|part| bytes(part));
    parts
        .flat_map(|part| [part.clone(), vec![crc(&part)]].concat())
        .collect()
}

/// A command to [`TARGET`] from 0x67, with the transaction identifier 0x1234.
fn command(instruction: u8, address: u32, length: u32, data: Option<&str>) -> Vec<u8> {
    let header = format!("fe01 {instruction:02x} 00 67 1234 00 {address:08x} {length:06x}");
    sealed(&[&[header.as_str()], data.as_slice()].concat())
}

fn receive(bytes: impl Into<Vec<u8>>) -> Response {
    TARGET.receive(&Packet::eop(bytes), &mut Ram::default())
}
