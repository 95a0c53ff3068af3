//! Holds the pins to the golden model and the schedule.

use std::collections::VecDeque;

use feegate_icd::hessi::Line;
use feegate_icd::hessi::memory::{
    COMMAND, DUMP_LENGTH, FIRST_LEVEL, INTEGRATION_0, INTEGRATION_1, INTEGRATION_2, WORDS,
};
use feegate_icd::hessi::packet::{self, Packet};
use feegate_model::hessi::Adp;

use super::Cycle;
use super::host::Write;
use super::schedule::{Due, Schedule};
use crate::harness::{Checked, Output, Pins, require};

/// A job that is asked for so few clocks before a start may come after it, whatever its priority.
pub const RACE_CLOCKS: u64 = 4;
/// The pins that only show a setting.
const SETTINGS: [&str; 5] = [
    "sas_first_level",
    "sas_integration_0",
    "sas_integration_1",
    "sas_integration_2",
    "sas_led",
];

/// A cycle that has started.
#[derive(Clone, Copy)]
pub struct Started {
    pub cycle: Cycle,
    pub time: u64,
    missed: u32,
}

pub struct Scoreboard {
    model: Adp,
    pub schedule: Schedule,
    /// A cycle whose lines are not known yet.
    pub waiting: Option<Started>,
    expected: VecDeque<Packet>,
    /// A write shows its effect only with `host_ready`, so its packets wait here until then.
    unmatched: VecDeque<[u16; packet::WORDS]>,
    setting_pins: [Output; SETTINGS.len()],
    settings: [u16; SETTINGS.len()],
    /// The clock from which the memory is set up.
    pub ready_at: u64,
    pub bytes_checked: u64,
}

impl Scoreboard {
    /// From a reset in the latest clock.
    pub fn new(pins: &Pins, now: u64) -> Self {
        let model = Adp::new();
        Self {
            schedule: Schedule::new(&model, now),
            waiting: None,
            expected: VecDeque::new(),
            unmatched: VecDeque::new(),
            setting_pins: SETTINGS.map(|name| pins.output(name)),
            settings: settings(&model),
            ready_at: pins.cycle() + WORDS as u64 + RACE_CLOCKS,
            bytes_checked: 0,
            model,
        }
    }

    /// Whether the cycle in hand has packets yet to send.
    #[inline]
    pub fn expects_packets(&self) -> bool {
        !self.expected.is_empty()
    }

    /// Gives the clocks since the cycle's tick.
    pub fn start(
        &mut self,
        cycle: Cycle,
        time: u64,
        clock: u64,
        write: Option<Write>,
    ) -> Checked<u64> {
        self.job_is_over()?;
        let is_old = |asked_at: u64| asked_at + RACE_CLOCKS < clock;
        let Due { since, missed } = (self.schedule.start(cycle))
            .ok_or_else(|| format!("a {cycle:?} cycle started, and none is due"))?;
        require!(
            !write.is_some_and(|write| is_old(write.offered_at)),
            "a {cycle:?} cycle started ahead of a write"
        );
        require!(
            !(self.schedule.due(Cycle::Sas)).is_some_and(|due| is_old(due.since)),
            "a Ras cycle started ahead of a Sas cycle"
        );
        self.waiting = Some(Started {
            cycle,
            time,
            missed,
        });
        Ok(clock - since)
    }

    /// Those of the cycle that is waiting.
    pub fn lines(&mut self, lines: &[Line]) -> Checked {
        let Started {
            cycle,
            time,
            missed,
        } = self.waiting.take().expect("a cycle is waiting");
        let packets = match (cycle, lines) {
            (Cycle::Ras, [line]) => self.model.ras_cycle(time, missed, line),
            _ => (self.model).sas_cycle(time, missed, lines.try_into().expect("there are three")),
        };
        self.schedule.follow_modes(&self.model);
        self.expect(packets)
    }

    /// A write whose `host_ready` came in the latest clock.
    pub fn written(&mut self, Write { address, word, .. }: Write, now: u64) -> Checked {
        let packets = self.model.write(address, word);
        if !(COMMAND..=DUMP_LENGTH).contains(&(address % WORDS)) {
            self.schedule = Schedule::new(&self.model, now);
        }
        self.expect(packets)?;
        self.job_is_over()
    }

    pub fn packet(&mut self, words: [u16; packet::WORDS], is_write_pending: bool) -> Checked {
        self.unmatched.push_back(words);
        self.compare()?;
        if is_write_pending || self.waiting.is_some() {
            return Ok(());
        }
        self.has_no_extra()
    }

    /// Not while a write is pending, since the page does not say when in it they change.
    #[inline]
    pub fn check_settings(&self, pins: &Pins) -> Checked {
        if self.waiting.is_some() || pins.cycle() < self.ready_at {
            return Ok(());
        }
        for ((name, &pin), level) in SETTINGS.iter().zip(&self.setting_pins).zip(self.settings) {
            let shown = pins.get(pin);
            require!(shown == u64::from(level), "{name} is {shown}, not {level}");
        }
        Ok(())
    }

    fn expect(&mut self, packets: Vec<Packet>) -> Checked {
        self.settings = settings(&self.model);
        self.expected.extend(packets);
        self.compare()
    }

    fn compare(&mut self) -> Checked {
        let pairs = self.expected.len().min(self.unmatched.len());
        for (packet, words) in (self.expected.drain(..pairs)).zip(self.unmatched.drain(..pairs)) {
            let expected = packet.encode();
            if let Some(at) = (0..packet::WORDS).find(|&at| words[at] != expected[at]) {
                let shown = at..packet::WORDS.min(at + 8);
                return Err(format!(
                    "packet {} of {:?} has {:04X?} from word {at} on, not {:04X?}",
                    packet.sequence,
                    packet.apid,
                    &words[shown.clone()],
                    &expected[shown]
                ));
            }
            self.bytes_checked += size_of_val(&words) as u64;
        }
        Ok(())
    }

    fn has_no_extra(&self) -> Checked {
        (self.unmatched.front()).map_or(Ok(()), |words| {
            Err(format!(
                "a packet is extra; it starts {:04X?}",
                &words[..12]
            ))
        })
    }

    fn job_is_over(&self) -> Checked {
        if let Some(packet) = self.expected.front() {
            return Err(format!(
                "packet {} of {:?} is missing",
                packet.sequence, packet.apid
            ));
        }
        self.has_no_extra()
    }
}

fn settings(model: &Adp) -> [u16; SETTINGS.len()] {
    let [level, first, second, third] = [FIRST_LEVEL, INTEGRATION_0, INTEGRATION_1, INTEGRATION_2]
        .map(|parameter| model.parameter(parameter));
    [level, first, second, third, model.is_led_on().into()]
}
