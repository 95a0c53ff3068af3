//! ZeroMQ's wire protocol, ZMTP 3.0, for a DEALER with no security. It also answers the
//! heartbeats of 3.1. ZeroMQ's RFC 37 specifies both.

use std::mem;

use anyhow::{Context, Result, bail, ensure};
use feegate_icd::ssdtp::MAX_BYTES;

use crate::files::text::quote;

const GREETING_BYTES: usize = 64;
const SIGNATURE: [u8; 10] = [0xFF, 0, 0, 0, 0, 0, 0, 0, 0, 0x7F];
const VERSION: [u8; 2] = [3, 0];
const MECHANISM: &str = "NULL";
const MECHANISM_BYTES: usize = 20;
const TYPE_PROPERTY: &[u8] = b"Socket-Type";
const SOCKET_TYPE: &str = "DEALER";

const MORE: u8 = 1;
const LONG: u8 = 2;
const COMMAND: u8 = 4;
const PING_TTL_BYTES: usize = 2;
const MOST_CONTEXT_BYTES: usize = 16;

pub fn greeting() -> Vec<u8> {
    let mut greeting = [&SIGNATURE[..], &VERSION, MECHANISM.as_bytes()].concat();
    greeting.resize(GREETING_BYTES, 0);
    greeting
}

/// Whether the peer's greeting is whole. It judges a part too, since another protocol may send
/// no more.
pub fn is_greeting(start: &[u8]) -> Result<bool> {
    let is_signed = |at: usize| start.get(at).is_none_or(|&byte| byte == SIGNATURE[at]);
    ensure!(
        is_signed(0) && is_signed(SIGNATURE.len() - 1),
        "it does not speak ZeroMQ"
    );
    ensure!(
        (start.get(SIGNATURE.len())).is_none_or(|&major| major >= VERSION[0]),
        "it speaks a ZMTP older than 3.0, which came with ZeroMQ 4"
    );
    if start.len() < GREETING_BYTES {
        return Ok(false);
    }
    let padded = &start[SIGNATURE.len() + VERSION.len()..][..MECHANISM_BYTES];
    let padded = String::from_utf8_lossy(padded);
    let mechanism = padded.trim_end_matches('\0');
    ensure!(
        mechanism == MECHANISM,
        "its security mechanism is {}, not {MECHANISM}",
        quote(mechanism)
    );
    Ok(true)
}

pub fn ready() -> Vec<u8> {
    let length = (SOCKET_TYPE.len() as u32).to_be_bytes();
    let property = [&short(TYPE_PROPERTY)[..], &length, SOCKET_TYPE.as_bytes()];
    command(b"READY", &property.concat())
}

/// Judges the peer's first frame.
pub fn check_ready(frame: &Frame) -> Result<()> {
    let Frame::Command(body) = frame else {
        bail!("it sent a message before READY");
    };
    let (name, mut properties) = split_command(body)?;
    ensure!(name == b"READY", "it sent {} before READY", shown(name));
    while !properties.is_empty() {
        let (name, value) = take_property(&mut properties).context("its READY is malformed")?;
        if name.eq_ignore_ascii_case(TYPE_PROPERTY) {
            ensure!(
                value == SOCKET_TYPE.as_bytes(),
                "its socket type is {}, not {SOCKET_TYPE}",
                shown(value)
            );
            return Ok(());
        }
    }
    bail!("its READY names no socket type")
}

/// The answer to a command after the handshake, if it needs one.
pub fn answer(body: &[u8]) -> Result<Option<Vec<u8>>> {
    let (b"PING", data) = split_command(body)? else {
        return Ok(None);
    };
    let context = (data.get(PING_TTL_BYTES..))
        .filter(|context| context.len() <= MOST_CONTEXT_BYTES)
        .context("a PING is malformed")?;
    Ok(Some(command(b"PONG", context)))
}

pub fn message(first: &[u8], last: &[u8]) -> Vec<u8> {
    [frame(MORE, first), frame(0, last)].concat()
}

fn command(name: &[u8], data: &[u8]) -> Vec<u8> {
    frame(COMMAND, &[&short(name), data].concat())
}

fn frame(flags: u8, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u64).to_be_bytes();
    match u8::try_from(body.len()) {
        Ok(length) => [&[flags, length], body].concat(),
        Err(_) => [&[flags | LONG], &length[..], body].concat(),
    }
}

/// A name, after its length.
fn short(name: &[u8]) -> Vec<u8> {
    [&[name.len() as u8], name].concat()
}

fn split_short(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&length, rest) = bytes.split_first()?;
    rest.split_at_checked(length.into())
}

/// Its name and its data. The command ERROR is an error.
fn split_command(body: &[u8]) -> Result<(&[u8], &[u8])> {
    let (name, data) = split_short(body).context("a ZeroMQ command is malformed")?;
    let reason = data.get(1..).unwrap_or_default();
    ensure!(name != b"ERROR", "it sent the error {}", shown(reason));
    Ok((name, data))
}

fn take_property<'a>(properties: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let (name, rest) = split_short(properties)?;
    let (&length, rest) = rest.split_first_chunk()?;
    let (value, rest) = rest.split_at_checked(u32::from_be_bytes(length) as usize)?;
    *properties = rest;
    Some((name, value))
}

fn shown(text: &[u8]) -> String {
    quote(&String::from_utf8_lossy(text))
}

pub enum Frame {
    Command(Vec<u8>),
    /// A part of a message that another follows.
    More,
    Last(Vec<u8>),
}

/// Reads frames in pieces of any size. It holds only what has arrived of one.
#[derive(Default)]
pub struct Frames(Vec<u8>);

impl Frames {
    /// Takes bytes from the front of `input` up to the end of the next frame.
    pub fn decode(&mut self, input: &mut &[u8]) -> Result<Option<Frame>> {
        if !self.fill(1, input) {
            return Ok(None);
        }
        let flags = self.0[0];
        ensure!(
            matches!(flags & !LONG, 0 | MORE | COMMAND),
            "a ZeroMQ frame has the unknown flags {flags:#04x}"
        );
        let header = 1 + if flags & LONG == 0 { 1 } else { 8 };
        if !self.fill(header, input) {
            return Ok(None);
        }
        let length = (self.0[1..header].iter()).fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        ensure!(
            length <= MAX_BYTES as u64,
            "a frame of {length} bytes is over the limit of 1 MiB"
        );
        if !self.fill(header + length as usize, input) {
            return Ok(None);
        }
        let body = mem::take(&mut self.0).split_off(header);
        Ok(Some(match flags & !LONG {
            COMMAND => Frame::Command(body),
            MORE => Frame::More,
            _ => Frame::Last(body),
        }))
    }

    /// Whether the frame has `length` bytes, after taking what it lacks from `input`.
    fn fill(&mut self, length: usize, input: &mut &[u8]) -> bool {
        let lacking = length.saturating_sub(self.0.len());
        let (taken, rest) = input.split_at(lacking.min(input.len()));
        self.0.extend_from_slice(taken);
        *input = rest;
        self.0.len() >= length
    }
}
