//! The flight interface. Every address, bit and size here is a literal from its sources.

mod frames;
mod registers;

use std::sync::Arc;

use feegate_icd::plato::{Side, request};
use feegate_icd::rmap::{Reply, Request};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::Frame;
use feegate_model::plato::flight::Fee;

fn send(fee: &mut Fee, request: Request) -> Reply {
    let response = fee.receive(&Packet::eop(request.encode()));
    response.reply.expect("a reply")
}

fn read(fee: &mut Fee, address: u32, words: u32) -> Vec<u32> {
    let data = send(fee, request::read(address, 4 * words)).data;
    data.as_chunks()
        .0
        .iter()
        .copied()
        .map(u32::from_be_bytes)
        .collect()
}

fn write(fee: &mut Fee, address: u32, word: u32) {
    assert_eq!(
        send(fee, request::verified_write(address, word)).status as u8,
        0
    );
}

fn ask_for(fee: &mut Fee, code: u32) {
    write(fee, 0x54, 0x005E_5000 | code << 24);
}

fn frame(fee: &mut Fee, long: bool) -> Frame {
    let frame = fee.sync(long).readout.expect("it was not busy");
    fee.finish_readout();
    frame
}

/// A FEE with the mode of this code in effect, and then these words written.
fn in_mode(code: u32, words: &[(u32, u32)]) -> Fee {
    let mut fee = Fee::new();
    for code in [code & 4, code] {
        ask_for(&mut fee, code);
        frame(&mut fee, true);
    }
    words
        .iter()
        .for_each(|&(address, word)| write(&mut fee, address, word));
    fee
}

/// Each pixel has its row in the high byte and its column in the low one.
fn packets(frame: &Frame) -> Vec<Vec<u8>> {
    let scene =
        Arc::new(|_: usize, _: Side, row: u32, column: u32| (row << 8 | column & 0xFF) as u16);
    frame.packets(0, scene).collect()
}
