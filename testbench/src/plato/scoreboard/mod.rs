//! Runs the golden model beside the core, and compares everything that the core sends or drives.
//!
//! The model knows nothing of time. What depends on it (held lines, dropped packets, link errors,
//! the end of a readout) is worked out here from the pins and handed to the model, so the core's
//! own counts are checked too.

mod clocking;
mod data;
mod levels;
mod link;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Profile, flight};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{AnyFee, Frame, Scene};

use super::board::{CcdEvent, Levels, Observation};
use super::{CLOCK_HZ, MICROSECOND, limits};
use crate::harness::{Checked, Timings, require};
use crate::peers::spacewire::{Arrival, Event};
use clocking::Clocking;
use data::DataStream;
use levels::LevelCheck;
use link::Link;

/// More than the clocks from the end of a readout at the pins to the fall of `busy`.
const BUSY_LAG: u64 = 40;

pub struct Scoreboard {
    pub model: AnyFee,
    pub timings: Timings,
    profile: Profile,
    links: Vec<Link>,
    clocking: Clocking,
    /// Only the flight interface promises these.
    levels: Option<LevelCheck>,
    /// Since when the readout has been over at the pins.
    over_since: Option<u64>,
    /// When the request to stop at once ended, if no sync has come since.
    emergency_at: Option<u64>,
}

impl Scoreboard {
    pub fn new(profile: Profile) -> Self {
        Self {
            model: AnyFee::new(profile),
            timings: Timings::default(),
            profile,
            links: (0..profile.camera().links()).map(|_| Link::new()).collect(),
            clocking: Clocking::default(),
            levels: (profile == Profile::Flight).then(LevelCheck::default),
            over_since: None,
            emergency_at: None,
        }
    }

    pub fn bytes_checked(&self) -> u64 {
        self.links.iter().map(Link::bytes_checked).sum()
    }

    /// Whether the core owes nothing more.
    pub fn is_settled(&self) -> bool {
        !self.model.busy() && self.links.iter().all(Link::is_settled)
    }

    pub fn owes_reply(&self, link: usize) -> bool {
        self.links[link].owes_reply()
    }

    pub fn is_clocking(&self, now: u64) -> bool {
        self.model.busy() && self.clocking.ended_at(now).is_none()
    }

    /// Whether the core's end of `link` is surely in Run.
    pub fn is_running(&self, link: usize, now: u64) -> bool {
        self.links[link].is_steady(now)
    }

    /// The core samples `rst` on this clock.
    pub fn reset(&mut self, now: u64) {
        self.model.reset();
        self.emergency_at = None;
        self.clocking.stop(now + 1);
        if let Some(levels) = &mut self.levels {
            levels.expect(now + 1, Levels::default());
        }
        self.links.iter_mut().for_each(Link::reset);
        self.over_since = None;
    }

    /// A sync comes. Gives the frame that it starts, which must show `scene`.
    pub fn sync(&mut self, now: u64, major: bool, scene: &Arc<dyn Scene>) -> Option<Frame> {
        let outcome = self.model.sync(major);
        self.emergency_at = None;
        self.links[outcome.time_code_link].expect_time_code(now, outcome.time_code);
        let frame = outcome.readout?;
        let latency = match self.profile {
            Profile::Draft(_) => MICROSECOND,
            Profile::Flight => 2 * MICROSECOND,
        };
        self.clocking.expect(now, latency, &frame);
        if let Some(levels) = &mut self.levels {
            let due = Levels {
                select: frame.ccd(0) as u8,
                power: self.model.ccd_power() as u8,
                holds_dump_gate: frame.drive().holds_dump_gate,
            };
            levels.expect(now + MICROSECOND, due);
        }
        for (number, link) in self.links.iter_mut().enumerate() {
            let data = DataStream::new(self.profile, &frame, number, now, scene.clone());
            link.expect_data(now, data);
        }
        Some(frame)
    }

    #[inline]
    pub fn ccd_event(&mut self, now: u64, event: CcdEvent) -> Checked {
        if let Some(at) = self.emergency_at {
            self.timings
                .record(limits::stop(self.profile), now - at, CLOCK_HZ)?;
        }
        if let CcdEvent::Switched(pins) = event {
            return self.switched(now, pins);
        }
        if self.clocking.follow(now, event)? {
            self.model.note_held_lines(1);
        }
        Ok(())
    }

    fn switched(&mut self, now: u64, pins: Levels) -> Checked {
        if let Some(levels) = &mut self.levels {
            return levels.check(now, pins);
        }
        require!(
            !pins.holds_dump_gate,
            "the dump gate opened outside a line transfer"
        );
        require!(
            !self.clocking.is_under_way(),
            "the CCD was switched during its readout"
        );
        Ok(())
    }

    /// The list memory has been accessed since the last call.
    pub fn note_list_access(&mut self, now: u64) {
        self.clocking.note_list_access(now);
    }

    /// `bit_clocks` is the length of the latest bit from the core on that link.
    pub fn observe(&mut self, now: u64, observation: &Observation, bit_clocks: u32) -> Checked {
        match *observation {
            Observation::Downlink(link, ref event) => {
                let dropped = self.links[link]
                    .observe(now, event, bit_clocks, &mut self.timings)
                    .map_err(|problem| self.on_link(link, problem))?;
                self.model.note_dropped_packets(dropped);
                if let Event::Packet(packet) = event {
                    self.over_since = None;
                    let header = flight::Header::decode(&packet.bytes);
                    if header.is_some_and(|header| header.kind != Kind::Housekeeping) {
                        self.clocking.note_pixels(now);
                    }
                }
            }
            Observation::Uplink(link, Arrival::Running) => self.links[link].run(now),
            Observation::Uplink(link, Arrival::Packet(ref packet)) => {
                self.request(now, link, packet)
            }
            Observation::Uplink(link, Arrival::Fall { cause, ref cut }) => {
                if let Some(cause) = cause {
                    self.model.note_link_error(link, cause);
                }
                self.links[link].fall(now);
                self.clocking.note_unseen_wait(now);
                cut.iter()
                    .for_each(|packet| self.request(now, link, packet));
            }
        }
        Ok(())
    }

    /// Checks deadlines, and notices the end of a readout. Call it every few clocks.
    pub fn poll(&mut self, now: u64, pins: Levels) -> Checked {
        self.clocking.check_deadline(now)?;
        for link in 0..self.links.len() {
            self.links[link]
                .check_deadlines(now)
                .map_err(|problem| self.on_link(link, problem))?;
        }
        if let Some(levels) = &mut self.levels {
            levels.check(now, pins)?;
        } else {
            let power = self.model.ccd_power() as u8;
            require!(
                pins.power == power || self.links.iter().any(|link| link.was_just_asked(now)),
                "the CCD power pins are {:04b}, but POWER is {power:04b}",
                pins.power
            );
        }

        let Some(clocked_at) = self
            .clocking
            .ended_at(now)
            .filter(|&end| self.model.busy() && end <= now)
        else {
            return Ok(());
        };
        let mut is_over = true;
        for link in &mut self.links {
            self.model
                .note_dropped_packets(link.write_off(now, clocked_at));
            is_over &= link.has_sent_all();
        }
        if is_over && now >= *self.over_since.get_or_insert(now) + BUSY_LAG {
            self.model.finish_readout();
            self.over_since = None;
        }
        Ok(())
    }

    fn request(&mut self, now: u64, link: usize, packet: &Packet) {
        let response = self.model.receive(packet);
        self.links[link].expect_reply(now, response.reply);
        if !response.emergency_stand_by {
            return;
        }
        let by = now + MICROSECOND;
        if let Some(levels) = &mut self.levels {
            levels.expect_unpowered(by);
            self.emergency_at = Some(now);
        }
        if self.model.busy() {
            self.emergency_at = Some(now);
            self.clocking.stop(by);
            self.links.iter_mut().for_each(|link| link.stop_readout(by));
        }
    }

    fn on_link(&self, link: usize, problem: String) -> String {
        if self.links.len() == 1 {
            problem
        } else {
            format!("link {link}: {problem}")
        }
    }
}
