//! What one connection says, read no further ahead than the FEE can follow.

use std::mem;
use std::net::SocketAddr;
use std::ops::Range;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::{Decoder, FramingError, Message};
use tokio::io::{AsyncRead, Interest, ReadBuf};
use tokio::net::TcpStream;

const READ_BYTES: usize = 16 << 10;

pub struct Client {
    pub socket: TcpStream,
    pub address: SocketAddr,
    /// With manual sync, its requests wait for the readout until it has been sent this much data.
    pub head_start_ends: u64,
    pub was_told_of_timed_sync: bool,
    buffer: Vec<u8>,
    undecoded: Range<usize>,
    decoder: Decoder,
    next: Option<Input>,
}

pub enum Input {
    Message(Message),
    /// It will send no more, but may still be reading.
    End,
    /// Nothing after this can be understood.
    Garbled(FramingError),
}

impl Client {
    pub fn new(socket: TcpStream, address: SocketAddr) -> Self {
        // If this fails the client has gone, which the first read will show.
        let _ = socket.set_nodelay(true);
        Self {
            socket,
            address,
            head_start_ends: 0,
            was_told_of_timed_sync: false,
            buffer: vec![0; READ_BYTES],
            undecoded: 0..0,
            decoder: Decoder::default(),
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
            self.next = match self.decoder.decode(&mut rest) {
                Ok(message) => message.map(Input::Message),
                Err(error) => Some(Input::Garbled(error)),
            };
            self.undecoded.start = self.undecoded.end - rest.len();
        }
        self.next.as_ref()
    }

    /// Takes the message that [`peek`](Self::peek) showed.
    pub fn take_message(&mut self) -> Option<Message> {
        match self.next.take_if(|next| matches!(next, Input::Message(_))) {
            Some(Input::Message(message)) => Some(message),
            _ => None,
        }
    }

    /// Once it has ended, the packet that it left half sent.
    pub fn take_cut_packet(&mut self) -> Option<Packet> {
        let bytes = mem::take(&mut self.decoder).into_unfinished_packet();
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
