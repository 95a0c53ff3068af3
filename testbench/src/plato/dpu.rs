//! The DPU's side of the interface.

use std::mem;
use std::time::Duration;

use feegate_icd::plato::{MAX_TRANSFER, map, packet, request};
use feegate_icd::register::Register;
use feegate_icd::rmap::{Reply, Request, Status};
use feegate_icd::spacewire::{End, Packet};

use crate::Failure;
use crate::failure::{Outcome, expect_eq, expect_that};

/// IF-843.
const TIME_OUT: Duration = Duration::from_millis(100);

/// The links to a FEE, and the time that passes on them.
pub trait Connection {
    type Error;
    /// Starts a link, and returns once it runs.
    fn start(&mut self, link: usize) -> Result<(), Self::Error>;
    fn send(&mut self, link: usize, packet: Packet) -> Result<(), Self::Error>;
    fn now(&self) -> Duration;
    /// The next event and its link, or `None` once `now` has reached `until`.
    fn receive(&mut self, until: Duration) -> Result<Option<(usize, LinkEvent)>, Self::Error>;
}

pub enum LinkEvent {
    /// A packet that was sent has left, or was cut short.
    Sent,
    Packet(Packet),
    TimeCode(u8),
}

pub struct Dpu<C> {
    pub connection: C,
    /// The link that carries requests.
    pub link: usize,
    transaction: u16,
    packets: Vec<Vec<u8>>,
    time_codes: Vec<u8>,
}

impl<C: Connection<Error = Failure>> Dpu<C> {
    pub fn new(connection: C) -> Self {
        Self {
            connection,
            link: 0,
            transaction: 0,
            packets: Vec::new(),
            time_codes: Vec::new(),
        }
    }

    /// Sends a packet as it is, and gives the first reply that comes within `patience` of its end.
    pub fn exchange(&mut self, packet: Packet, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        self.catch_up()?;
        self.connection.send(self.link, packet)?;
        let mut until = Duration::MAX;
        while let Some((_, event)) = self.connection.receive(until)? {
            if let LinkEvent::Sent = event {
                until = self.connection.now() + patience;
            } else if let Some(reply) = self.file(event) {
                return Ok(Some(reply));
            }
        }
        Ok(None)
    }

    /// Sends a request once, with the next transaction identifier, and gives its reply.
    pub fn send(&mut self, request: Request) -> Outcome<Reply> {
        self.transaction = self.transaction.wrapping_add(1);
        let request = Request {
            transaction: self.transaction,
            ..request
        };
        let reply = self.exchange(Packet::eop(request.encode()), TIME_OUT)?;
        let reply = reply.map(|bytes| Reply::parse(&bytes));
        expect_that!(
            matches!(reply, Some(Ok(_))),
            "the reply to {request:?} is {reply:?}"
        );
        Ok(reply.and_then(Result::ok).expect("just checked"))
    }

    pub fn read(&mut self, register: Register) -> Outcome<u32> {
        let bytes = self.read_memory(register.address, 4)?;
        Ok(bytes
            .iter()
            .fold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    pub fn read_memory(&mut self, address: u32, length: u32) -> Outcome<Vec<u8>> {
        Ok(self.succeed(request::read(address, length))?.data)
    }

    /// Writes a register, verified if it is a critical one.
    pub fn write(&mut self, register: Register, value: impl Into<u32>) -> Outcome {
        if map::CRITICAL.contains(&register.address) {
            self.succeed(request::verified_write(register.address, value))
                .map(drop)
        } else {
            self.write_memory(register.address, &value.into().to_be_bytes())
        }
    }

    pub fn write_memory(&mut self, address: u32, bytes: &[u8]) -> Outcome {
        let mut pieces = (address..)
            .step_by(MAX_TRANSFER as usize)
            .zip(bytes.chunks(MAX_TRANSFER as usize));
        pieces.try_for_each(|(address, piece)| {
            self.succeed(request::unverified_write(address, piece))
                .map(drop)
        })
    }

    /// The data packets that have come since the last call.
    pub fn take_packets(&mut self) -> Outcome<Vec<Vec<u8>>> {
        self.catch_up()?;
        Ok(mem::take(&mut self.packets))
    }

    /// The time-codes that have come since the last call.
    pub fn take_time_codes(&mut self) -> Outcome<Vec<u8>> {
        self.catch_up()?;
        Ok(mem::take(&mut self.time_codes))
    }

    fn succeed(&mut self, request: Request) -> Outcome<Reply> {
        let reply = self.send(request)?;
        expect_eq!(reply.status, Status::Success);
        Ok(reply)
    }

    fn catch_up(&mut self) -> Outcome {
        while let Some((_, event)) = self.connection.receive(Duration::ZERO)? {
            self.file(event);
        }
        Ok(())
    }

    /// Keeps a data packet or time-code, and hands back a reply.
    fn file(&mut self, event: LinkEvent) -> Option<Vec<u8>> {
        match event {
            LinkEvent::TimeCode(value) => self.time_codes.push(value),
            LinkEvent::Packet(Packet {
                bytes,
                end: End::Eop,
            }) if bytes.get(1) == Some(&packet::PROTOCOL_ID) => self.packets.push(bytes),
            LinkEvent::Packet(Packet {
                bytes,
                end: End::Eop,
            }) => return Some(bytes),
            LinkEvent::Packet(_) | LinkEvent::Sent => {}
        }
        None
    }
}
