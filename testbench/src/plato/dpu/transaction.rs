//! One request at a time: its time-out and its retries.

use std::time::Duration;

use feegate_icd::rmap::{Reply, Request, Status};
use feegate_icd::spacewire::{End, Packet};

use super::inbox::Progress;
use super::{Connection, Dpu, DpuError, Fault, reply};

/// IF-843.
const TIME_OUT: Duration = Duration::from_millis(100);
/// The time for a byte at 2 Mbit/s, the slowest that SpaceWire runs.
const SLOWEST_BYTE: Duration = Duration::from_micros(5);

/// How one attempt ended, when the connection itself did not fail.
type Attempt<T> = Result<T, Fault>;

impl<C: Connection> Dpu<C> {
    /// Sends a packet as it is, and gives the first RMAP packet that comes whole on that link
    /// within `patience` of its end. That packet is not checked, and silence is no error.
    pub fn exchange(
        &mut self,
        packet: Packet,
        patience: Duration,
    ) -> Result<Option<Vec<u8>>, C::Error> {
        let is_whole = |reply: &Packet| match reply.end {
            End::Eop => Ok(()),
            End::Eep => Err(Fault::ReplyEep),
        };
        match self.transact(packet, patience, is_whole)? {
            Ok(reply) => Ok(Some(reply.bytes)),
            Err(Fault::TimeOut) => Ok(None),
            Err(fault) => {
                self.inbox.errors.count(fault);
                Err(DpuError::Failed { fault, attempts: 1 }.into())
            }
        }
    }

    /// Sends a request once, with the next transaction ID, and gives its checked reply. A status
    /// other than 0 is counted, but is no failure.
    pub fn send(&mut self, mut request: Request) -> Result<Reply, C::Error> {
        let reply = self.attempt(&mut request)?;
        Ok(reply.map_err(|fault| DpuError::Failed { fault, attempts: 1 })?)
    }

    /// Repeats a request until it succeeds or the retries are used up (IF-863).
    pub(super) fn succeed(&mut self, mut request: Request) -> Result<Reply, C::Error> {
        let mut attempts = 0;
        loop {
            attempts += 1;
            let error = match self.attempt(&mut request)? {
                Ok(reply) if reply.status == Status::Success => return Ok(reply),
                Ok(reply) => DpuError::Refused {
                    address: request.address,
                    status: reply.status,
                    attempts,
                },
                Err(fault) => DpuError::Failed { fault, attempts },
            };
            if attempts > self.retries {
                return Err(error.into());
            }
            self.wait(self.retry_interval)?;
        }
    }

    fn attempt(&mut self, request: &mut Request) -> Result<Attempt<Reply>, C::Error> {
        let fault = if self.clear_link()? {
            // A repeat gets a new ID too, so that a late reply is not taken for its own (IF-826).
            self.transaction = self.transaction.wrapping_add(1);
            request.transaction = self.transaction;
            let is_ours = |packet: &Packet| reply::identify(packet, Some(request));
            let packet = self.transact(Packet::eop(request.encode()), TIME_OUT, is_ours)?;
            match packet.and_then(|packet| reply::check(&packet, request)) {
                Ok(reply) => {
                    if reply.status != Status::Success {
                        self.inbox.errors.count(Fault::Status);
                    }
                    return Ok(Ok(reply));
                }
                Err(fault) => fault,
            }
        } else {
            Fault::NotSent
        };
        self.inbox.errors.count(fault);
        Ok(Err(fault))
    }

    fn transact(
        &mut self,
        packet: Packet,
        patience: Duration,
        is_ours: impl Fn(&Packet) -> Attempt<()>,
    ) -> Result<Attempt<Packet>, C::Error> {
        if !self.clear_link()? {
            return Ok(Err(Fault::NotSent));
        }
        let bytes = u32::try_from(packet.bytes.len()).unwrap_or(u32::MAX);
        self.connection.send(self.link, packet)?;
        self.inbox.link(self.link).request = Some(Progress::Queued);
        self.await_reply(TIME_OUT + SLOWEST_BYTE * bytes, patience, is_ours)
    }

    /// Whether a request may be sent. One that never left cannot be called back, so it must leave
    /// and time out before another is queued (IF-936).
    fn clear_link(&mut self) -> Result<bool, C::Error> {
        self.catch_up()?;
        if self.inbox.link(self.link).request.is_none() {
            return Ok(true);
        }
        let is_ours = |packet: &Packet| reply::identify(packet, None);
        Ok(self.await_reply(TIME_OUT, TIME_OUT, is_ours)? != Err(Fault::NotSent))
    }

    /// Closes the open request, unless it is still queued after `time_to_leave`. The packets that
    /// `is_ours` turns down are counted.
    fn await_reply(
        &mut self,
        time_to_leave: Duration,
        patience: Duration,
        is_ours: impl Fn(&Packet) -> Attempt<()>,
    ) -> Result<Attempt<Packet>, C::Error> {
        let must_leave_by = self.connection.now().saturating_add(time_to_leave);
        let outcome = loop {
            let (until, fault) = match self.inbox.link(self.link).request {
                Some(Progress::LeftAt(end)) => (end.saturating_add(patience), Fault::TimeOut),
                _ => (must_leave_by, Fault::NotSent),
            };
            let Some((link, event)) = self.connection.receive(until)? else {
                break Err(fault);
            };
            match self.inbox.file(link, event, self.connection.now()) {
                Some(packet) if link == self.link => match is_ours(&packet) {
                    Ok(()) => break Ok(packet),
                    Err(fault) => self.inbox.errors.count(fault),
                },
                Some(packet) => self.inbox.count_stray(&packet),
                None => {}
            }
        };
        if outcome != Err(Fault::NotSent) {
            self.inbox.link(self.link).request = None;
        }
        Ok(outcome)
    }
}
