//! The frames on their way to a link's client, and the limits that keep them few.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;
use tokio::io::AsyncWrite;
use tokio::net::TcpStream;

/// Data packets wait in the FEE while this many bytes are unsent.
const DATA_LIMIT: usize = 64 << 10;
/// Requests wait, and time-codes are lost, while this many are. It is higher, so that a client
/// that is behind with the data can still be answered.
const LIMIT: usize = 4 * DATA_LIMIT;

/// What keeps a link's capture and log.
pub trait Witness {
    fn message(&self, message: &Message);

    fn refusal(&self, line: &str);
}

pub struct Outbox {
    pub witness: Rc<dyn Witness>,
    /// Whether anyone can still be reached. If not, frames are discarded.
    is_open: bool,
    unsent: Vec<u8>,
    socket_is_full: bool,
    /// Of data packets, since it was opened.
    data_bytes: u64,
}

impl Outbox {
    /// Closed until a client comes.
    pub fn new(witness: Rc<dyn Witness>) -> Self {
        Self {
            witness,
            is_open: false,
            unsent: Vec::new(),
            socket_is_full: false,
            data_bytes: 0,
        }
    }

    pub fn open(&mut self) {
        *self = Self::new(Rc::clone(&self.witness));
        self.is_open = true;
    }

    pub fn close(&mut self) {
        self.is_open = false;
        self.unsent.clear();
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn is_empty(&self) -> bool {
        self.unsent.is_empty()
    }

    pub fn has_room_for_data(&self) -> bool {
        self.unsent.len() < DATA_LIMIT
    }

    pub fn has_room_for_reply(&self) -> bool {
        self.unsent.len() < LIMIT
    }

    /// Whether data must wait for the client, and not just for the next write.
    pub fn is_stalled(&self) -> bool {
        self.socket_is_full && !self.has_room_for_data()
    }

    pub fn data_bytes(&self) -> u64 {
        self.data_bytes
    }

    /// A packet of a readout.
    pub fn push_data(&mut self, packet: Packet) {
        self.data_bytes += packet.bytes.len() as u64;
        self.push_packet(packet);
    }

    pub fn push_packet(&mut self, packet: Packet) {
        self.push(&Message::Packet(packet));
    }

    pub fn push_time_code(&mut self, value: u8) {
        if self.has_room_for_reply() {
            self.push(&Message::GotTimeCode(value));
        }
    }

    /// Logs why a request was refused or dropped, if it was.
    pub fn note(&self, refusal: Option<String>) {
        if let Some(line) = refusal {
            self.witness.refusal(&line);
        }
    }

    /// Writes what the socket will take. Closes itself if the client has gone.
    pub fn write(&mut self, socket: &mut TcpStream, context: &mut Context) {
        self.socket_is_full = false;
        while !self.is_empty() && !self.socket_is_full {
            match Pin::new(&mut *socket).poll_write(context, &self.unsent) {
                Poll::Ready(Ok(written @ 1..)) => drop(self.unsent.drain(..written)),
                Poll::Ready(_) => self.close(),
                Poll::Pending => self.socket_is_full = true,
            }
        }
    }

    fn push(&mut self, message: &Message) {
        if self.is_open {
            self.witness.message(message);
            self.unsent.extend_from_slice(&message.encode());
        }
    }
}
