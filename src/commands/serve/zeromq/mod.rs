//! `--zeromq`: the transport of CGSE's DPU. A message has two frames: a name, which the receiver
//! ignores, and a pickled packet.
//!
//! The framing is ours because the `zeromq` crate (0.7) allocates whatever length a frame claims,
//! does not reconnect a DEALER, and takes a PING for an error.

mod dialer;
mod pickle;
#[cfg(test)]
mod tests;
mod zmtp;

use std::mem;

use anyhow::{Result, ensure};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;

use crate::job::Transport;
pub use dialer::{Dialer, Dpu};
use zmtp::{Frame, Frames};

pub const TRANSPORT: Transport = Transport {
    encode,
    starts_at_a_sync: true,
};

const NAME: &[u8] = b"DPU--FEE";
/// The first of the two bytes of a packet that stands for a time-code.
const TIME_CODE: u8 = 0x91;

fn encode(message: &Message) -> Vec<u8> {
    let pickle = match *message {
        Message::Packet(ref packet) => pickle::dump(&packet.bytes),
        Message::GotTimeCode(value) => pickle::dump(&[TIME_CODE, value]),
        _ => unreachable!("a FEE sends only packets and time-codes"),
    };
    zmtp::message(NAME, &pickle)
}

#[derive(Debug, PartialEq)]
pub enum Received {
    Message(Message),
    /// A heartbeat, with the bytes that answer it.
    Ping(Vec<u8>),
}

/// Reads what follows the handshake, in pieces of any size.
#[derive(Default)]
pub struct Decoder {
    frames: Frames,
    has_name: bool,
}

impl Decoder {
    /// Takes bytes from the front of `input` up to the end of the next message or heartbeat.
    pub fn decode(&mut self, input: &mut &[u8]) -> Result<Option<Received>> {
        while let Some(frame) = self.frames.decode(input)? {
            match frame {
                Frame::Command(body) => {
                    if let Some(pong) = zmtp::answer(&body)? {
                        return Ok(Some(Received::Ping(pong)));
                    }
                }
                Frame::More => ensure!(
                    !mem::replace(&mut self.has_name, true),
                    "a message has more than two frames; send a name and a pickle"
                ),
                Frame::Last(body) => {
                    ensure!(
                        mem::take(&mut self.has_name),
                        "a message has only one frame; send a name and a pickle"
                    );
                    return Ok(Some(Received::Message(match *pickle::load(&body)? {
                        [TIME_CODE, value] => Message::SendTimeCode(value),
                        ref bytes => Message::Packet(Packet::eop(bytes.to_vec())),
                    })));
                }
            }
        }
        Ok(None)
    }
}
