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

/// How a link's messages travel.
#[derive(Clone, Copy)]
pub struct Transport {
    pub encode: fn(&Message) -> Vec<u8>,
    /// Whether a connection must start with a sync's time-code and housekeeping.
    pub starts_at_a_sync: bool,
}

impl Transport {
    pub const SSDTP2: Self = Self {
        encode: Message::encode,
        starts_at_a_sync: false,
    };
}

/// What is kept for a client that awaits its first sync.
#[derive(Default)]
struct Held {
    /// The latest. If no housekeeping follows it, it came inside a readout.
    time_code: Option<u8>,
    replies: Vec<Packet>,
    reply_bytes: usize,
}

pub struct Outbox {
    pub witness: Rc<dyn Witness>,
    transport: Transport,
    held: Option<Held>,
    /// Whether anyone can still be reached. If not, frames are discarded.
    is_open: bool,
    unsent: Vec<u8>,
    socket_is_full: bool,
    /// Of data packets, since it was opened.
    data_bytes: u64,
}

impl Outbox {
    /// Closed until a client comes.
    pub fn new(witness: Rc<dyn Witness>, transport: Transport) -> Self {
        Self {
            witness,
            transport,
            held: None,
            is_open: false,
            unsent: Vec::new(),
            socket_is_full: false,
            data_bytes: 0,
        }
    }

    pub fn open(&mut self) {
        *self = Self::new(Rc::clone(&self.witness), self.transport);
        self.is_open = true;
        self.held = self.transport.starts_at_a_sync.then(Held::default);
    }

    pub fn close(&mut self) {
        self.is_open = false;
        self.held = None;
        self.unsent.clear();
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn awaits_a_sync(&self) -> bool {
        self.held.is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.unsent.is_empty()
    }

    pub fn has_room_for_data(&self) -> bool {
        self.unsent.len() < DATA_LIMIT
    }

    pub fn has_room_for_reply(&self) -> bool {
        self.unsent.len() + self.held.as_ref().map_or(0, |held| held.reply_bytes) < LIMIT
    }

    /// Whether data must wait for the client, and not just for the next write.
    pub fn is_stalled(&self) -> bool {
        self.socket_is_full && !self.has_room_for_data()
    }

    pub fn data_bytes(&self) -> u64 {
        self.data_bytes
    }

    /// The first packet after a sync that was not inside a readout.
    pub fn push_housekeeping(&mut self, packet: Packet) {
        let held = self.held.take_if(|held| held.time_code.is_some());
        let Held {
            time_code, replies, ..
        } = held.unwrap_or_default();
        if let Some(value) = time_code {
            self.push(&Message::GotTimeCode(value));
        }
        self.push_data(packet);
        replies.into_iter().for_each(|it| self.push_packet(it));
    }

    /// A packet of a readout.
    pub fn push_data(&mut self, packet: Packet) {
        if !self.awaits_a_sync() {
            self.data_bytes += packet.bytes.len() as u64;
            self.push_packet(packet);
        }
    }

    pub fn push_packet(&mut self, packet: Packet) {
        if let Some(held) = &mut self.held {
            held.reply_bytes += packet.bytes.len();
            held.replies.push(packet);
        } else {
            self.push(&Message::Packet(packet));
        }
    }

    pub fn push_time_code(&mut self, value: u8) {
        if let Some(held) = &mut self.held {
            held.time_code = Some(value);
        } else if self.has_room_for_reply() {
            self.push(&Message::GotTimeCode(value));
        }
    }

    /// Bytes of the transport's own, which are no part of the link's traffic.
    pub fn push_framing(&mut self, bytes: &[u8]) {
        if self.is_open {
            self.unsent.extend_from_slice(bytes);
        }
    }

    /// Logs why a request was refused or dropped, or will not do what it says.
    pub fn note(&self, lines: impl IntoIterator<Item = String>) {
        for line in lines {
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
            self.unsent
                .extend_from_slice(&(self.transport.encode)(message));
        }
    }
}
