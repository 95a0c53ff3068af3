//! The BEP's end of the mailbox.

use std::collections::VecDeque;
use std::mem;

use crate::harness::{Checked, Input, Output, Pins, require};
use crate::peers::stream::{Eagerness, Sink};

/// A word of a message, and whether it is the last.
type Word = (u32, bool);

pub struct Mailbox {
    command: [Input; 3],
    command_ready: Output,
    reply: Sink,
    pub eagerness: Eagerness,
    queue: VecDeque<Word>,
    is_offering: bool,
    phase: Phase,
    /// Those of the command that have passed.
    words: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Commanding,
    Waiting,
    Replying,
}

impl Mailbox {
    pub fn new(pins: &Pins) -> Self {
        let stream = ["data", "last", "valid"];
        Self {
            command: stream.map(|pin| pins.input(&format!("command_{pin}"))),
            command_ready: pins.output("command_ready"),
            reply: Sink::new(pins, "reply"),
            eagerness: Eagerness::ALWAYS,
            queue: VecDeque::new(),
            is_offering: false,
            phase: Phase::Commanding,
            words: Vec::new(),
        }
    }

    /// The core's reset is the BEP's too, but for the eagerness.
    pub fn reset(&mut self, pins: &Pins) {
        *self = Self {
            eagerness: self.eagerness,
            ..Self::new(pins)
        };
    }

    pub fn post(&mut self, command: &[u32]) {
        let words = (1..).zip(command);
        (self.queue).extend(words.map(|(count, &word)| (word, count == command.len())));
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.queue.is_empty() && self.phase == Phase::Commanding
    }

    /// The data are noise while they are not valid.
    #[inline]
    pub fn drive(&mut self, pins: &mut Pins, dice: u32) {
        (self.reply).drive(pins, self.eagerness.is_willing(dice as u8));
        if self.is_offering {
            return;
        }
        let due = (self.queue.front()).filter(|_| self.eagerness.is_willing((dice >> 8) as u8));
        let (word, is_last) = due.copied().unwrap_or((dice, dice >> 31 == 1));
        let [data, last, valid] = self.command;
        self.is_offering = due.is_some();
        pins.set(data, word);
        pins.set(last, is_last);
        pins.set(valid, self.is_offering);
    }

    /// The command that takes effect, because `reply_valid` rose in the latest clock.
    #[inline]
    pub fn observe_command(&mut self, pins: &Pins) -> Checked<Option<Vec<u32>>> {
        if self.is_offering && pins.is(self.command_ready) {
            require!(
                self.phase == Phase::Commanding,
                "a command was taken before the reply had left"
            );
            let (word, is_last) = self.queue.pop_front().expect("it was offered");
            self.is_offering = false;
            self.words.push(word);
            if is_last {
                self.phase = Phase::Waiting;
            }
        }
        if !self.reply.is_offered(pins) || self.phase == Phase::Replying {
            return Ok(None);
        }
        require!(self.phase == Phase::Waiting, "a reply came unasked");
        self.phase = Phase::Replying;
        Ok(Some(mem::take(&mut self.words)))
    }

    /// The reply whose last word passed in the latest clock.
    #[inline]
    pub fn observe_reply(&mut self, pins: &Pins) -> Checked<Option<Vec<u32>>> {
        let Some(words) = self.reply.observe(pins)? else {
            return Ok(None);
        };
        self.phase = Phase::Commanding;
        Ok(Some(words.into_iter().map(|word| word as u32).collect()))
    }
}
