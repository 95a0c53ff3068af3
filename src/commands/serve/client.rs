//! What one connection says, read no further ahead than the FEE can follow.

use std::mem;
use std::net::SocketAddr;
use std::ops::Range;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use anyhow::{Error, Result};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::{self, Message};
use tokio::io::{AsyncRead, Interest, ReadBuf};
use tokio::net::TcpStream;

use super::zeromq::{self, Received};

const READ_BYTES: usize = 16 << 10;

pub struct Client {
    pub socket: TcpStream,
    pub address: SocketAddr,
    /// With manual sync, its requests wait for the readout until it has been sent this much data.
    pub head_start_ends: u64,
    pub was_told_of_timed_sync: bool,
    /// With manual sync, it has had the pulse that starts a connection on ZeroMQ.
    pub had_first_pulse: bool,
    buffer: Vec<u8>,
    undecoded: Range<usize>,
    decoder: Decoder,
    next: Option<Input>,
}

pub enum Input {
    Message(Message),
    /// A heartbeat of the transport, with the bytes that answer it.
    Ping(Vec<u8>),
    /// It will send no more, but may still be reading.
    End,
    /// Nothing after this can be understood.
    Garbled(Error),
}

pub enum Decoder {
    Ssdtp(ssdtp::Decoder),
    ZeroMq(zeromq::Decoder),
}

impl Decoder {
    fn decode(&mut self, input: &mut &[u8]) -> Result<Option<Input>> {
        Ok(match self {
            Self::Ssdtp(decoder) => decoder.decode(input)?.map(Input::Message),
            Self::ZeroMq(decoder) => decoder.decode(input)?.map(|received| match received {
                Received::Message(message) => Input::Message(message),
                Received::Ping(pong) => Input::Ping(pong),
            }),
        })
    }
}

impl Client {
    pub fn new(socket: TcpStream, address: SocketAddr, decoder: Decoder) -> Self {
        // If this fails the client has gone, which the first read will show.
        let _ = socket.set_nodelay(true);
        Self {
            socket,
            address,
            head_start_ends: 0,
            was_told_of_timed_sync: false,
            had_first_pulse: false,
            buffer: vec![0; READ_BYTES],
            undecoded: 0..0,
            decoder,
            next: None,
        }
    }

    /// What comes next, if it has arrived. If not, `context` is woken when there may be more.
    pub fn peek(&mut self, context: &mut Context) -> Option<&Input> {
        while self.next.is_none() {
            if self.undecoded.is_empty() {
                // Tokio's budget ends this loop, however fast frames that mean nothing arrive.
                let mut buffer = ReadBuf::new(&mut self.buffer);
                let read = Pin::new(&mut self.socket).poll_read(context, &mut buffer);
                self.undecoded = 0..buffer.filled().len();
                if read.is_pending() {
                    return None;
                } else if self.undecoded.is_empty() {
                    self.next = Some(Input::End);
                    break;
                }
            }
            let mut rest = &self.buffer[self.undecoded.clone()];
            self.next =
                (self.decoder.decode(&mut rest)).unwrap_or_else(|it| Some(Input::Garbled(it)));
            self.undecoded.start = self.undecoded.end - rest.len();
        }
        self.next.as_ref()
    }

    /// Takes what [`peek`](Self::peek) showed, unless that is its end.
    pub fn take(&mut self) -> Option<Input> {
        (self.next).take_if(|next| matches!(next, Input::Message(_) | Input::Ping(_)))
    }

    /// Once it has ended, the packet that it left half sent. ZeroMQ delivers all or nothing.
    pub fn take_cut_packet(&mut self) -> Option<Packet> {
        let Decoder::Ssdtp(decoder) = &mut self.decoder else {
            return None;
        };
        let bytes = mem::take(decoder).into_unfinished_packet();
        (!bytes.is_empty()).then(|| Packet::eep(bytes))
    }

    /// Whether it has ended, even if that is behind messages that have not had their turn.
    pub fn is_leaving(&self, context: &mut Context) -> bool {
        matches!(self.next, Some(Input::End | Input::Garbled(_)))
            || match pin!(self.socket.ready(Interest::READABLE)).poll(context) {
                Poll::Ready(Ok(ready)) => ready.is_read_closed(),
                Poll::Ready(Err(_)) => true,
                Poll::Pending => false,
            }
    }
}
