//! One order of the events inside the core, and the golden model that has followed it.
//!
//! The pins show a packet's start only within a [`Window`], and not at all if the link falls just
//! then. So a history forks where the page allows several orders, and ends where the pins rule it
//! out. Nearly always there is one.

use std::collections::VecDeque;

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, Command, Fault};
use feegate_icd::spacewire::{End, Packet};
use feegate_model::pacs::{Outputs, Reports, Spu, Write};

use super::compressor::Taken;
use super::link::Window;
use super::surroundings::{Change, WATCHED, values};
use crate::harness::{Checked, require};

/// `compress` has fallen so many clocks after the word that auto-stops the core.
const AUTO_STOP_CLOCKS: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Response,
    Housekeeping,
    Block,
}

#[derive(Clone, PartialEq)]
pub struct History {
    /// What the pins have shown and the model has not yet accounted for.
    pub words: VecDeque<Taken>,
    pub changes: VecDeque<Change>,
    pub writes: VecDeque<(u64, Write)>,
    commands: VecDeque<Vec<u8>>,
    /// The remaining blocks of a dump.
    responses: VecDeque<Vec<u8>>,
    /// The first command came at the wrong time, which may be over when its response starts.
    refusal: Option<Vec<u8>>,
    /// Each with the earliest clock for it.
    owed_writes: VecDeque<(u64, Write)>,
    pub spu: Spu,
}

impl History {
    pub fn new(spu: Spu) -> Self {
        Self {
            words: VecDeque::new(),
            changes: VecDeque::new(),
            writes: VecDeque::new(),
            commands: VecDeque::new(),
            responses: VecDeque::new(),
            refusal: None,
            owed_writes: VecDeque::new(),
            spu,
        }
    }

    pub fn owes_response(&self) -> bool {
        !self.commands.is_empty() || !self.responses.is_empty()
    }

    pub fn is_copying(&self) -> bool {
        self.owed_writes.len() > self.writes.len()
    }

    pub fn receive(&mut self, command: Vec<u8>) {
        self.commands.push_back(command);
        if self.commands.len() == 1 {
            self.judge_first_command();
        }
    }

    /// Every way in which a packet of this kind could start in the window, with its bytes.
    pub fn start(
        self,
        kind: Kind,
        window: Window,
        reports: &Reports,
    ) -> Vec<Checked<(Self, Vec<u8>)>> {
        let mut outcomes = Vec::new();
        for order in self.orders(window) {
            let forks = match order {
                Ok(history) if kind == Kind::Response => history.before_response(),
                Ok(history) => vec![history],
                Err(problem) => {
                    outcomes.push(Err(problem));
                    continue;
                }
            };
            outcomes.extend(forks.into_iter().map(|mut history| {
                let bytes = match kind {
                    Kind::Response => history.respond(window)?,
                    Kind::Housekeeping => history.spu.housekeeping(reports),
                    Kind::Block => (history.spu.next_block()).ok_or("a block that is not due")?,
                };
                history.account_for(window.earliest)?;
                Ok((history, bytes))
            }));
        }
        outcomes
    }

    /// A fall drops the commands behind the one in hand. That is a dump with blocks left, or else
    /// perhaps the first of them.
    pub fn drop_waiting_commands(mut self, is_first_in_hand: bool) -> Vec<Self> {
        let mut forks = Vec::new();
        self.commands.truncate(1);
        if self.responses.is_empty() {
            if is_first_in_hand {
                return vec![self];
            }
            forks.push(self.clone());
        }
        self.commands.clear();
        self.refusal = None;
        forks.push(self);
        forks
    }

    /// The link has been free since `at`, and no packet has started.
    pub fn idle(&mut self, at: u64, was_bus_idle: bool) -> Checked {
        self.account_for(at)?;
        require!(self.spu.next_block().is_none(), "a block is late");
        if was_bus_idle {
            require!(!self.owes_response(), "a response is late");
            require!(!self.is_copying(), "a copy has stalled");
        }
        Ok(())
    }

    /// The window's start of a packet, put before each decisive word in it and after all.
    fn orders(mut self, window: Window) -> Vec<Checked<Self>> {
        let mut orders = Vec::new();
        while let Some(&taken) = self.words.front().filter(|taken| taken.at <= window.latest) {
            if taken.is_decisive && taken.at >= window.earliest {
                orders.push(Ok(self.clone()));
            }
            if let Err(problem) = self.take_word(taken) {
                orders.push(Err(problem));
                return orders;
            }
        }
        orders.push(Ok(self));
        orders
    }

    /// A command may find a test's next entity begun or not, and may have been judged already.
    fn before_response(mut self) -> Vec<Self> {
        let mut forks = Vec::new();
        if self.responses.is_empty() {
            if let Some(refusal) = self.refusal.take() {
                let mut refused = self.clone();
                refused.commands.pop_front();
                refused.responses.push_back(refusal);
                refused.judge_first_command();
                forks.push(refused);
            }
            let mut begun = self.clone();
            begun.spu.begin_test_entity();
            forks.push(begun);
        }
        forks.push(self);
        forks
    }

    fn judge_first_command(&mut self) {
        const PERFORM: u8 = Command::Perform as u8;
        const RAW: u8 = Activity::RawChannels as u8;
        if let Some(command @ [0, PERFORM, _, _, 0, RAW, ..]) =
            self.commands.front().map(Vec::as_slice)
        {
            let response = self.spu.clone().command(command).pop();
            self.refusal = response.filter(|bytes| bytes.get(3) == Some(&(Fault::Activity as u8)));
        }
    }

    fn respond(&mut self, window: Window) -> Checked<Vec<u8>> {
        if self.responses.is_empty() {
            let command = self
                .commands
                .pop_front()
                .ok_or("a response to no command")?;
            let before = self.spu.outputs();
            self.responses = self.spu.command(&command).into();
            self.follow_outputs(before, window)?;
            self.follow_command_writes(window)?;
            self.judge_first_command();
        }
        Ok(self.responses.pop_front().expect("each command has one"))
    }

    /// A copy writes after its response has started. Any other write is before that.
    fn follow_command_writes(&mut self, window: Window) -> Checked {
        let writes = self.spu.writes().to_vec();
        let is_copy = writes.iter().any(|write| write.memory == Memory::Eeprom);
        let (before, after) = writes.split_at(if is_copy { 0 } else { writes.len() });
        self.owed_writes
            .extend(before.iter().map(|&write| (0, write)));
        self.follow_writes(window.latest)?;
        if let Some((_, write)) = self.owed_writes.front() {
            return Err(format!("a response starts before {write:x?}"));
        }
        self.owed_writes
            .extend(after.iter().map(|&write| (window.earliest, write)));
        Ok(())
    }

    fn follow_writes(&mut self, until: u64) -> Checked {
        while let Some(&(at, write)) = self.writes.front().filter(|(at, _)| *at <= until)
            && let Some((earliest, owed)) = self.owed_writes.pop_front()
        {
            require!(
                write == owed,
                "{write:x?} in clock {at}; the model has {owed:x?}"
            );
            require!(
                at >= earliest,
                "{write:x?} in clock {at} is before its response"
            );
            self.writes.pop_front();
        }
        Ok(())
    }

    /// All that the pins showed before `until` must have its cause by now.
    fn account_for(&mut self, until: u64) -> Checked {
        while let Some(&taken) = self.words.front().filter(|taken| taken.at < until) {
            self.take_word(taken)?;
        }
        if let Some(Change { at, pin, value }) = self.changes.front() {
            require!(
                *at >= until,
                "{} became {value} in clock {at} unasked",
                WATCHED[*pin]
            );
        }
        self.follow_writes(until)?;
        if let Some((at, write)) = self.writes.front().filter(|_| self.commands.is_empty()) {
            require!(*at >= until, "{write:x?} in clock {at} was not asked for");
        }
        Ok(())
    }

    fn take_word(&mut self, Taken { at, word, .. }: Taken) -> Checked {
        self.words.pop_front();
        let before = self.spu.outputs();
        require!(
            self.spu.offer(&[word]) == 1,
            "the model refuses the word taken in clock {at}"
        );
        let window = Window {
            earliest: at,
            latest: at + AUTO_STOP_CLOCKS,
        };
        self.follow_outputs(before, window)
    }

    /// Each output that the model has changed must have changed likewise in the window.
    fn follow_outputs(&mut self, before: Outputs, window: Window) -> Checked {
        let (before, after) = (values(before), values(self.spu.outputs()));
        for pin in (0..WATCHED.len()).filter(|&pin| before[pin] != after[pin]) {
            let position = self.changes.iter().position(|change| change.pin == pin);
            let change = position.and_then(|position| self.changes.remove(position));
            require!(
                change.is_some_and(|Change { at, value, .. }| {
                    value == after[pin] && (window.earliest..=window.latest).contains(&at)
                }),
                "{} did not become {} in {window:?}",
                WATCHED[pin],
                after[pin]
            );
        }
        Ok(())
    }
}

/// A packet that a fall has cut must be the start of the model's.
pub fn compare(kind: Kind, packet: &Packet, expected: &[u8]) -> Checked {
    let bytes = &packet.bytes;
    if bytes == expected || packet.end == End::Eep && expected.starts_with(bytes) {
        return Ok(());
    }
    let same = bytes
        .iter()
        .zip(expected)
        .take_while(|(a, b)| a == b)
        .count()
        / 4
        * 4;
    let show = |bytes: &[u8]| hex::encode(&bytes[same..bytes.len().min(same + 16)]);
    Err(format!(
        "{kind:?} of {} bytes has {} from byte {same}; the model's has {} bytes, and {}",
        bytes.len(),
        show(bytes),
        expected.len(),
        show(expected)
    ))
}
