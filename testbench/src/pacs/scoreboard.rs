//! Holds all that the peers see against the golden model, the order of packets, and their times.

use std::mem;

use feegate_icd::pacs::CLOCK_HZ;
use feegate_icd::spacewire::{End, Packet};
use feegate_model::pacs::{Memories, Reports, Spu};

use super::history::{History, Kind, compare};
use super::link::{Link, Seen, Window};
use super::schedule::Schedule;
use super::{FAST_PERIOD, FAST_SECOND, PATIENCE, PERIOD, RESPONSE, Straps};
use crate::harness::{Checked, Limit, Timings, require};

const KINDS: [Kind; 3] = [Kind::Response, Kind::Housekeeping, Kind::Block];
/// A short response and the start of the next packet fit into the core's transmitter.
const MOST_LOST_UNSEEN: usize = 2;
const SHORT_RESPONSE: usize = 2;
/// What the page allows for discarding a cut packet, apart from a dump's reads.
const DISCARD_CLOCKS: u64 = 5000;

pub struct Scoreboard {
    /// Never empty while it passes.
    pub histories: Vec<History>,
    pub schedule: Schedule,
    pub bytes_checked: u64,
    pub timings: Timings,
    period: &'static Limit,
    /// When a command last came or a response last ended.
    prompted_at: u64,
    /// When the core could turn to the command that it is serving, unless a copy held it up.
    serving_since: Option<u64>,
    /// Until when the core may be discarding the rest of a packet.
    discarding_until: u64,
    /// What held as the first byte of the arriving packet came.
    was_response_ready_at: Option<u64>,
    is_prompt: bool,
    /// When the latest housekeeping came, if nothing was in its way.
    prompt_housekeeping_at: Option<u64>,
}

impl Scoreboard {
    pub fn new(straps: Straps, memories: &Memories, now: u64) -> Self {
        let mut spu = Spu::new(straps.is_long_wave);
        spu.memories_mut().clone_from(memories);
        let (second, period) = match straps.fast_second {
            true => (FAST_SECOND, &FAST_PERIOD),
            false => (CLOCK_HZ.into(), &PERIOD),
        };
        Self {
            histories: vec![History::new(spu)],
            schedule: Schedule::new(now, second),
            bytes_checked: 0,
            timings: Timings::default(),
            period,
            prompted_at: now,
            serving_since: None,
            discarding_until: 0,
            was_response_ready_at: None,
            is_prompt: false,
            prompt_housekeeping_at: None,
        }
    }

    /// Starts again, and keeps its records.
    pub fn reset(&mut self, straps: Straps, memories: &Memories, now: u64) {
        *self = Self {
            bytes_checked: self.bytes_checked,
            timings: mem::take(&mut self.timings),
            ..Self::new(straps, memories, now)
        };
    }

    pub fn tell(&mut self, fact: impl FnMut(&mut History)) {
        self.histories.iter_mut().for_each(fact);
    }

    pub fn owes_response(&self) -> bool {
        self.histories.iter().any(History::owes_response)
    }

    pub fn is_copying(&self) -> bool {
        self.histories.iter().any(History::is_copying)
    }

    pub fn see(&mut self, seen: Seen, moment: &Moment) -> Checked {
        match seen {
            Seen::Command(command) => {
                if !self.owes_response() {
                    self.serving_since = (!self.is_copying()).then_some(moment.now);
                }
                self.prompted_at = moment.now;
                self.tell(|history| history.receive(command.clone()));
                Ok(())
            }
            Seen::FirstByte { is_prompt } => {
                self.is_prompt = is_prompt && moment.now > self.discarding_until + PATIENCE;
                self.was_response_ready_at = self.owes_response().then(|| self.ready_at(moment));
                Ok(())
            }
            Seen::Packet(packet, window) => self.packet(&packet, window, moment),
            Seen::Fall(window) => self.fall(window, moment),
        }
    }

    /// Looks for packets that should have started, and for effects that have no cause.
    pub fn patrol(&mut self, moment: &Moment) -> Checked {
        if moment.bus_busy_at <= self.discarding_until + PATIENCE {
            self.discarding_until = self.discarding_until.max(moment.bus_busy_at);
        }
        let is_discarding = moment.now <= self.discarding_until + PATIENCE;
        if is_discarding || moment.link.free_for(moment.now) <= PATIENCE {
            return Ok(());
        }
        let at = moment.now - PATIENCE;
        self.schedule.was_not_due(at)?;
        let was_bus_idle = self.ready_at(moment) < moment.now;
        let outcomes = (mem::take(&mut self.histories).into_iter())
            .map(|mut history| history.idle(at, was_bus_idle).map(|()| history));
        self.keep(outcomes.collect())
    }

    /// From when on a response that is owed has nothing to wait for but the link.
    fn ready_at(&self, moment: &Moment) -> u64 {
        self.prompted_at.max(moment.bus_busy_at) + PATIENCE
    }

    fn packet(&mut self, packet: &Packet, window: Window, moment: &Moment) -> Checked {
        let kinds: &[Kind] = match packet.bytes[..] {
            // Cut before the byte that tells.
            [0] if self.schedule.may_be_due(window.latest) => &KINDS,
            [0] => &[Kind::Response, Kind::Block],
            [0, 0x87, ..] => &[Kind::Housekeeping],
            [0, 0x8A | 0x8B, ..] => &[Kind::Block],
            _ => &[Kind::Response],
        };
        let is_response_ready = (self.was_response_ready_at).is_some_and(|at| at < window.earliest);
        let is_command_older = self.prompted_at < window.earliest;
        let mut outcomes = Vec::new();
        for &kind in kinds {
            for history in &self.histories {
                let overtakes =
                    kind != Kind::Response && is_command_older && history.owes_response();
                for outcome in history.clone().start(kind, window, moment.reports) {
                    outcomes.push(outcome.and_then(|(history, expected)| {
                        require!(
                            !(overtakes && is_response_ready),
                            "{kind:?} before a response"
                        );
                        compare(kind, packet, &expected).map(|()| history)
                    }));
                }
            }
        }
        self.keep(outcomes)?;
        self.bytes_checked += packet.bytes.len() as u64;
        match kinds {
            [Kind::Response] => self.time_response(packet, moment),
            [Kind::Housekeeping] => self.time_housekeeping(window),
            [Kind::Block] => self.schedule.was_not_due(window.earliest),
            // The fall that follows sees to the schedule.
            _ => {
                self.prompted_at = moment.now;
                Ok(())
            }
        }
    }

    fn time_response(&mut self, packet: &Packet, moment: &Moment) -> Checked {
        self.prompted_at = moment.now;
        if packet.end == End::Eep || packet.bytes.starts_with(&[0x01, 0x82]) {
            return Ok(());
        }
        let next = (!self.is_copying()).then_some(moment.now);
        match mem::replace(&mut self.serving_since, next) {
            Some(since) if since > moment.link.hindered_at => {
                self.timings.record(&RESPONSE, moment.now - since, CLOCK_HZ)
            }
            _ => Ok(()),
        }
    }

    fn time_housekeeping(&mut self, window: Window) -> Checked {
        self.schedule.serve(window)?;
        let at = self.is_prompt.then_some(window.latest);
        match mem::replace(&mut self.prompt_housekeeping_at, at).zip(at) {
            Some((before, at)) => self.timings.record(self.period, at - before, CLOCK_HZ),
            None => Ok(()),
        }
    }

    fn fall(&mut self, window: Window, moment: &Moment) -> Checked {
        let is_due = self.schedule.may_be_due(window.latest);
        self.schedule.perhaps_serve(window);
        self.prompt_housekeeping_at = None;
        let busy_at = moment.bus_busy_at.max(self.discarding_until);
        let is_first_in_hand = self.prompted_at.max(busy_at) < window.earliest;
        self.discarding_until = moment.now + DISCARD_CLOCKS;
        let mut forks: Vec<_> = (self.histories.iter().cloned())
            .flat_map(|history| history.drop_waiting_commands(is_first_in_hand))
            .collect();
        let mut latest = self.histories.clone();
        for _ in 0..MOST_LOST_UNSEEN {
            let kinds = KINDS
                .into_iter()
                .filter(|&kind| kind != Kind::Housekeeping || is_due);
            let losses: Vec<_> = kinds
                .flat_map(|kind| latest.iter().map(move |history| (kind, history.clone())))
                .flat_map(|(kind, history)| history.start(kind, window, moment.reports))
                .flatten()
                .collect();
            latest.clear();
            for (history, bytes) in losses {
                if bytes.len() == SHORT_RESPONSE {
                    latest.push(history.clone());
                }
                forks.extend(history.drop_waiting_commands(false));
            }
        }
        self.keep(forks.into_iter().map(Ok).collect())
    }

    /// Goes on with those that the pins have not ruled out.
    fn keep(&mut self, outcomes: Vec<Checked<History>>) -> Checked {
        self.histories.clear();
        let mut problems = Vec::new();
        for outcome in outcomes {
            match outcome {
                Ok(history) if !self.histories.contains(&history) => self.histories.push(history),
                Err(problem) if !problems.contains(&problem) => problems.push(problem),
                _ => {}
            }
        }
        require!(
            !self.histories.is_empty(),
            "{}",
            problems.join("; or else ")
        );
        Ok(())
    }
}

/// What the peers know in the present clock.
pub struct Moment<'a> {
    pub now: u64,
    pub link: &'a Link,
    pub bus_busy_at: u64,
    pub reports: &'a Reports,
}
