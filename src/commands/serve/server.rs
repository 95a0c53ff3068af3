//! The order in which clients' messages and sync pulses reach the FEE, the same for every engine.

use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Instant;

use feegate_icd::ssdtp::Message;
use feegate_testbench::Failure;
use tokio::time::sleep_until;

use super::capture::Capture;
use super::client::Input;
use super::log::Log;
use super::port::Port;
use super::pulses::Pulses;
use crate::job::served::{Backend, Outcome};
use crate::job::{Outbox, Witness};

/// The bytes of a readout that go ahead of a request that follows a manual sync. A small readout
/// is then over before the request on every engine, and a large one can still be interrupted.
const HEAD_START: u64 = 64 << 10;
/// The most messages of one client in one turn.
const TURN_MESSAGES: usize = 16;

pub struct Server {
    backend: Box<dyn Backend>,
    ports: Vec<Port>,
    outboxes: Vec<Outbox>,
    pulses: Pulses,
    capture: Rc<Capture>,
}

struct LinkWitness(Log, Rc<Capture>);

impl Witness for LinkWitness {
    fn message(&self, message: &Message) {
        self.1.record(message);
    }

    fn refusal(&self, line: &str) {
        self.0.refusal(line);
    }
}

impl Server {
    pub fn new(
        backend: Box<dyn Backend>,
        ports: Vec<Port>,
        pulses: Pulses,
        capture: Rc<Capture>,
    ) -> Self {
        let outbox = |port: &Port| {
            let witness = LinkWitness(port.log.clone(), Rc::clone(&capture));
            Outbox::new(Rc::new(witness), port.transport())
        };
        Self {
            backend,
            outboxes: ports.iter().map(outbox).collect(),
            ports,
            pulses,
            capture,
        }
    }

    /// Serves until the engine fails, or gives `None` when the capture cannot be written.
    pub async fn run(mut self) -> Option<Failure> {
        let mut alarm = pin!(sleep_until(Instant::now().into()));
        poll_fn(|context| {
            match self.turn(context) {
                Err(failure) => return Poll::Ready(Some(failure)),
                Ok(_) if !self.capture.flush() => return Poll::Ready(None),
                Ok(None) => {}
                Ok(Some(next)) => {
                    alarm.as_mut().reset(next.into());
                    if next <= Instant::now() || alarm.as_mut().poll(context).is_ready() {
                        context.waker().wake_by_ref();
                    }
                }
            }
            Poll::Pending
        })
        .await
    }

    /// Gives the engine and each socket a turn. Says when the next is due if no socket stirs.
    fn turn(&mut self, context: &mut Context) -> Outcome<Option<Instant>> {
        let now = Instant::now();
        let pulse = self.pulses.due().filter(|&due| due <= now);
        // Only up to a pulse, so that a late wake-up is not taken for an overrun.
        let work = self
            .backend
            .advance(pulse.unwrap_or(now), &mut self.outboxes)?;
        let mut has_changed = pulse.is_some() && self.backend.can_take_sync();
        let is_pulse_waiting = pulse.is_some() && !has_changed;
        if has_changed {
            self.sync()?;
        }
        for link in 0..self.ports.len() {
            if self.ports[link].admit(&mut self.outboxes[link], context) {
                self.backend.connect(link)?;
                has_changed = true;
            }
            has_changed |= self.write(link, context);
            for _ in 0..TURN_MESSAGES {
                if is_pulse_waiting || !self.take_input(link, context)? {
                    break;
                }
                has_changed = true;
            }
        }
        let deadlines = self.ports.iter().filter_map(Port::deadline);
        let others = [has_changed.then_some(now), work, self.pulses.due()];
        Ok(deadlines.chain(others.into_iter().flatten()).min())
    }

    /// True if that lets the engine go on.
    fn write(&mut self, link: usize, context: &mut Context) -> bool {
        let outbox = &mut self.outboxes[link];
        let was_stalled = outbox.is_stalled();
        if let Some(client) = &mut self.ports[link].client {
            outbox.write(&mut client.socket, context);
        }
        was_stalled != outbox.is_stalled()
    }

    fn sync(&mut self) -> Outcome {
        if self.pulses.is_manual() {
            for (port, outbox) in self.ports.iter_mut().zip(&self.outboxes) {
                if let Some(client) = &mut port.client {
                    client.head_start_ends = outbox.data_bytes() + HEAD_START;
                }
            }
        }
        let (at, pulse) = self.pulses.take();
        self.backend.sync(at, pulse, &mut self.outboxes)
    }

    /// Acts on what the client of `link` says next. False if that has not come, or must wait.
    fn take_input(&mut self, link: usize, context: &mut Context) -> Outcome<bool> {
        let is_manual = self.pulses.is_manual();
        let is_reading_out = is_manual && self.backend.is_busy();
        let is_other_stalled = (self.outboxes.iter().enumerate())
            .any(|(other, outbox)| other != link && outbox.is_stalled());
        let (port, outbox) = (&mut self.ports[link], &mut self.outboxes[link]);
        let has_newcomer = port.has_newcomer();
        let Some(client) = &mut port.client else {
            return Ok(false);
        };
        if self.backend.is_answering(link) || !outbox.has_room_for_reply() {
            return Ok(false);
        }
        if is_manual && outbox.awaits_a_sync() && !client.had_first_pulse {
            // CGSE's DPU says nothing until it has had a time-code.
            let is_ready = !is_reading_out && self.backend.can_take_sync();
            client.had_first_pulse = is_ready;
            if is_ready {
                self.sync()?;
                return Ok(true);
            } else if matches!(client.peek(context), Some(Input::Message(_))) {
                return Ok(false);
            }
        }
        let is_in_head_start = outbox.data_bytes() < client.head_start_ends && !is_other_stalled;
        let must_wait = match client.peek(context) {
            None => true,
            Some(Input::Message(Message::Packet(_))) => is_reading_out && is_in_head_start,
            Some(Input::Message(Message::SendTimeCode(_))) => {
                is_reading_out || (is_manual && !self.backend.can_take_sync())
            }
            Some(Input::Message(_) | Input::Ping(_)) => false,
            Some(Input::End) => {
                !outbox.is_empty() || (is_reading_out && outbox.is_open() && !has_newcomer)
            }
            Some(Input::Garbled(_)) => !outbox.is_empty() && !outbox.is_stalled(),
        };
        if must_wait {
            return Ok(false);
        }
        let input = client.take();
        if let Some(Input::Message(message)) = &input {
            self.capture.record(message);
        }
        match input {
            Some(Input::Ping(pong)) => outbox.push_framing(&pong),
            Some(Input::Message(Message::Packet(packet))) => {
                self.backend.request(link, packet, outbox)?;
            }
            Some(Input::Message(Message::SendTimeCode(_))) if is_manual => self.sync()?,
            Some(Input::Message(Message::SendTimeCode(_))) if !client.was_told_of_timed_sync => {
                client.was_told_of_timed_sync = true;
                port.log
                    .line("ignoring time-codes from the client, which need --sync manual");
            }
            Some(_) => {}
            None => self.hang_up(link, context)?,
        }
        Ok(true)
    }

    /// Ends the packet that the client left half sent, or if there is none, its connection.
    fn hang_up(&mut self, link: usize, context: &mut Context) -> Outcome {
        let (port, outbox) = (&mut self.ports[link], &mut self.outboxes[link]);
        outbox.close();
        if let Some(packet) = port.client.as_mut().and_then(|it| it.take_cut_packet()) {
            self.capture.record(&Message::Packet(packet.clone()));
            return self.backend.request(link, packet, outbox);
        }
        if let Some(mut client) = port.client.take() {
            let address = client.address;
            port.log.line(match client.peek(context) {
                Some(Input::Garbled(error)) => format!("closed {address}: {error}"),
                _ => format!("{address} disconnected"),
            });
        }
        self.backend.disconnect(link)
    }
}
