//! What one link must carry: replies, time-codes and data packets.

use std::collections::VecDeque;

use feegate_icd::plato::packet;
use feegate_icd::rmap::Reply;
use feegate_icd::spacewire::{End, Packet};

use super::data::{DataStream, first_difference};
use crate::harness::{Checked, Timings, require};
use crate::peers::spacewire::Event;
use crate::plato::{CLOCK_HZ, MICROSECOND, limits};

/// More than the clocks that the core takes to act on its SpaceWire and sync pins.
const REACTION: u64 = 20;
/// More than the clocks from the end of a request until its reply could start to arrive.
const REPLY_LAG: u64 = MICROSECOND;
/// More than the clocks from an error on the wires until the peer knows that the core is silent.
const SILENT_WITHIN: u64 = 2 * MICROSECOND;

#[derive(Clone, Copy)]
enum State {
    /// Silent, or connecting.
    Down,
    Running {
        since: u64,
    },
    /// It must fall silent.
    Failed {
        at: u64,
    },
    /// Until it is silent, its wires mean nothing.
    Reset,
}

struct Expected<T> {
    value: T,
    since: u64,
    /// The link was not running all the while, so it may have been discarded.
    may_be_lost: bool,
}

pub struct Link {
    state: State,
    is_transmitting: bool,
    replies: VecDeque<Expected<Vec<u8>>>,
    time_codes: VecDeque<Expected<u8>>,
    data: Option<DataStream>,
    /// When the packet now arriving began to.
    arriving_since: Option<u64>,
    last_request: Option<u64>,
    last_reply: u64,
    last_fall: u64,
    bytes_checked: u64,
}

impl Link {
    pub fn new() -> Self {
        Self {
            state: State::Down,
            is_transmitting: false,
            replies: VecDeque::new(),
            time_codes: VecDeque::new(),
            data: None,
            arriving_since: None,
            last_request: None,
            last_reply: 0,
            last_fall: 0,
            bytes_checked: 0,
        }
    }

    pub fn bytes_checked(&self) -> u64 {
        self.bytes_checked
    }

    fn is_running(&self) -> bool {
        matches!(self.state, State::Running { .. })
    }

    pub fn owes_reply(&self) -> bool {
        self.replies.iter().any(|reply| !reply.may_be_lost)
    }

    pub fn is_settled(&self) -> bool {
        !self.owes_reply()
            && self.time_codes.is_empty()
            && !matches!(self.state, State::Failed { .. })
    }

    pub fn was_just_asked(&self, now: u64) -> bool {
        self.last_request.is_some_and(|at| now < at + REPLY_LAG) || self.owes_reply()
    }

    pub fn has_sent_all(&self) -> bool {
        self.data
            .as_ref()
            .is_none_or(|data| data.is_over(self.arriving_since))
    }

    pub fn reset(&mut self) {
        let state = if self.is_transmitting {
            State::Reset
        } else {
            State::Down
        };
        *self = Self {
            state,
            is_transmitting: self.is_transmitting,
            bytes_checked: self.bytes_checked,
            ..Self::new()
        };
    }

    pub fn run(&mut self, now: u64) {
        self.state = State::Running { since: now };
    }

    pub fn fall(&mut self, now: u64) {
        self.state = State::Failed { at: now };
        self.last_fall = now;
        self.replies
            .iter_mut()
            .for_each(|reply| reply.may_be_lost = true);
        self.time_codes
            .iter_mut()
            .for_each(|code| code.may_be_lost = true);
    }

    pub fn expect_reply(&mut self, now: u64, reply: Option<Reply>) {
        self.last_request = Some(now);
        let may_be_lost = !self.is_running();
        self.replies.extend(reply.map(|reply| Expected {
            value: reply.encode(),
            since: now,
            may_be_lost,
        }));
    }

    pub fn expect_time_code(&mut self, now: u64, value: u8) {
        self.time_codes.push_back(Expected {
            value,
            since: now,
            may_be_lost: !self.is_steady(now),
        });
    }

    pub fn expect_data(&mut self, now: u64, mut data: DataStream) {
        if !self.is_steady(now) {
            data.allow_gap();
        }
        self.data = Some(data);
    }

    /// No data packet may start to arrive after `by`.
    pub fn stop_readout(&mut self, by: u64) {
        self.data.iter_mut().for_each(|data| data.stop(by));
    }

    /// Once the core has had time to discard them, counts the packets that will never come.
    pub fn write_off(&mut self, now: u64, clocked_at: u64) -> u32 {
        match &mut self.data {
            Some(data) if self.arriving_since.is_none() => {
                data.write_off(now.saturating_sub(clocked_at.max(self.last_fall)))
            }
            _ => 0,
        }
    }

    pub fn check_deadlines(&mut self, now: u64) -> Checked {
        if let Some(code) = self
            .time_codes
            .front()
            .filter(|code| now > code.since + limits::TIME_CODE.most_clocks(CLOCK_HZ))
        {
            require!(
                code.may_be_lost,
                "time-code {} was not sent within 1 µs of its sync",
                code.value
            );
            self.time_codes.pop_front();
        }
        let oldest = self.replies.iter().find(|reply| !reply.may_be_lost);
        require!(
            oldest.is_none_or(|reply| now <= reply.since + limits::REPLY.most_clocks(CLOCK_HZ)),
            "a request got no reply within 10 ms"
        );
        let is_overdue = matches!(self.state, State::Failed { at } if now > at + SILENT_WITHIN);
        require!(
            !is_overdue,
            "the core went on transmitting after an error on its link"
        );
        Ok(())
    }

    /// Gives the number of data packets that the event shows to have been dropped.
    pub fn observe(
        &mut self,
        now: u64,
        event: &Event,
        bit_clocks: u32,
        timings: &mut Timings,
    ) -> Checked<u32> {
        match (event, self.state) {
            (Event::DeviceSilent { .. }, state) => {
                require!(
                    !matches!(state, State::Running { .. }),
                    "the core left Run without a cause"
                );
                (self.state, self.is_transmitting, self.arriving_since) =
                    (State::Down, false, None);
                self.data.iter_mut().for_each(DataStream::allow_gap);
            }
            (Event::DeviceStarted, _) => self.is_transmitting = true,
            (_, State::Reset) => {}
            (Event::Violation(problem), _) => return Err(format!("SpaceWire: {problem}")),
            (Event::TimeCode(value), _) => {
                timings.record(&limits::TIME_CODE, now - self.time_code(*value)?, CLOCK_HZ)?
            }
            (Event::PacketStarted, _) => self.arriving_since = Some(now),
            // The slow edges with which the core lowers its wires can complete an EOP by chance.
            (Event::Packet(packet), _) => {
                return self.packet(
                    now,
                    packet,
                    packet.end == End::Eep || bit_clocks > 1,
                    timings,
                );
            }
            _ => {}
        }
        Ok(0)
    }

    pub fn is_steady(&self, now: u64) -> bool {
        matches!(self.state, State::Running { since } if now >= since + REACTION)
    }

    /// Gives the cycle of its sync.
    fn time_code(&mut self, value: u8) -> Checked<u64> {
        let expected = self
            .time_codes
            .pop_front()
            .ok_or_else(|| format!("time-code {value} was sent without a sync"))?;
        require!(
            value == expected.value,
            "the time-code is {value}, not {}",
            expected.value
        );
        self.bytes_checked += 1;
        Ok(expected.since)
    }

    fn packet(
        &mut self,
        now: u64,
        packet: &Packet,
        is_cut: bool,
        timings: &mut Timings,
    ) -> Checked<u32> {
        let started = self
            .arriving_since
            .take()
            .ok_or("the core sent an empty packet")?;
        if is_cut {
            require!(
                !self.is_running(),
                "a packet was cut short although the link was running"
            );
            return Ok(0);
        }
        self.bytes_checked += packet.bytes.len() as u64;
        if packet.bytes.get(1) != Some(&packet::PROTOCOL_ID) {
            self.last_reply = now;
            return timings
                .record(&limits::REPLY, now - self.reply(&packet.bytes)?, CLOCK_HZ)
                .map(|()| 0);
        }
        if let Some(reply) = self.replies.front().filter(|reply| !reply.may_be_lost) {
            require!(
                started <= reply.since.max(self.last_reply) + REPLY_LAG,
                "a data packet overtook a reply that was waiting"
            );
        }
        self.data
            .as_mut()
            .ok_or("a data packet was sent outside a readout")?
            .check(started, &packet.bytes)
    }

    /// Gives the cycle in which its request ended.
    fn reply(&mut self, bytes: &[u8]) -> Checked<u64> {
        while let Some(expected) = self.replies.pop_front() {
            match first_difference(bytes, &expected.value) {
                None => return Ok(expected.since),
                Some(_) if expected.may_be_lost => {}
                Some(at) => {
                    let around = |bytes: &[u8]| {
                        hex::encode(&bytes[at.saturating_sub(16)..bytes.len().min(at + 16)])
                    };
                    return Err(format!(
                        "a reply differs from the model's at byte {at}: {} for {}",
                        around(bytes),
                        around(&expected.value)
                    ));
                }
            }
        }
        Err(format!(
            "the core sent a reply that the model does not: {}",
            hex::encode(&bytes[..bytes.len().min(32)])
        ))
    }
}
