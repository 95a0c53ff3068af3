//! Runs the golden model beside the core, and compares everything that the core sends or drives.
//!
//! The model knows nothing of time. What depends on it (held lines, dropped packets, link errors,
//! the end of a readout) is worked out here from the pins and handed to the model, so the core's
//! own counts are checked too.

mod clocking;
mod data;
mod link;

use std::sync::Arc;

use feegate_icd::plato::{Camera, map};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{Fee, Scene};

use super::board::{CcdEvent, Observation};
use super::{CLOCK_HZ, MICROSECOND, limits};
use crate::harness::{Checked, Timings, require};
use crate::peers::spacewire::{Arrival, Event};
use clocking::Clocking;
use link::Link;

/// More than the clocks from the end of a readout at the pins to the fall of `busy`.
const BUSY_LAG: u64 = 40;

pub struct Scoreboard {
    pub model: Fee,
    pub timings: Timings,
    camera: Camera,
    links: Vec<Link>,
    clocking: Clocking,
    /// Since when the readout has been over at the pins.
    over_since: Option<u64>,
    /// When the request for an emergency stand-by ended, if no sync has come since.
    emergency_at: Option<u64>,
}

impl Scoreboard {
    pub fn new(camera: Camera) -> Self {
        Self {
            model: Fee::new(camera),
            timings: Timings::default(),
            camera,
            links: (0..camera.links()).map(Link::new).collect(),
            clocking: Clocking::default(),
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

    pub fn is_clocking(&self) -> bool {
        self.model.busy() && self.clocking.ended_at().is_none()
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
        self.links.iter_mut().for_each(Link::reset);
        self.over_since = None;
    }

    /// `sync` rises. True if that starts a readout, which must show `scene`.
    pub fn sync(&mut self, now: u64, major: bool, scene: &Arc<dyn Scene>) -> bool {
        let outcome = self.model.sync(major);
        self.emergency_at = None;
        self.links[outcome.time_code_link].expect_time_code(now, outcome.time_code);
        let Some(readout) = outcome.readout else {
            return false;
        };
        self.clocking.expect(now, self.camera, &readout);
        self.links
            .iter_mut()
            .for_each(|link| link.expect_readout(now, &readout, scene));
        true
    }

    #[inline]
    pub fn ccd_event(&mut self, now: u64, event: CcdEvent) -> Checked {
        if let Some(at) = self.emergency_at {
            self.timings
                .record(&limits::EMERGENCY_STOP, now - at, CLOCK_HZ)?;
        }
        if self.clocking.follow(now, event)? {
            self.model.note_held_lines(1);
        }
        Ok(())
    }

    /// `bit_clocks` is the length of the latest bit from the core on that link.
    pub fn observe(&mut self, now: u64, observation: &Observation, bit_clocks: u32) -> Checked {
        match *observation {
            Observation::Downlink(link, ref event) => {
                let dropped = self.links[link]
                    .observe(now, event, bit_clocks, &mut self.timings)
                    .map_err(|problem| self.on_link(link, problem))?;
                self.model.note_dropped_packets(dropped);
                if let Event::Packet(_) = event {
                    self.over_since = None;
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
                cut.iter()
                    .for_each(|packet| self.request(now, link, packet));
            }
        }
        Ok(())
    }

    /// Checks deadlines, and notices the end of a readout. Call it every few clocks.
    pub fn poll(&mut self, now: u64, power_pins: u32) -> Checked {
        self.clocking.check_deadline(now)?;
        for link in 0..self.links.len() {
            self.links[link]
                .check_deadlines(now)
                .map_err(|problem| self.on_link(link, problem))?;
        }
        let power = self.model.register(map::POWER);
        require!(
            power_pins == power || self.links.iter().any(|link| link.was_just_asked(now)),
            "the CCD power pins are {power_pins:04b}, but POWER is {power:04b}"
        );

        let Some(clocked_at) = self
            .clocking
            .ended_at()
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
        if response.emergency_stand_by && self.model.busy() {
            self.emergency_at = Some(now);
            self.clocking.stop(now + MICROSECOND);
            self.links
                .iter_mut()
                .for_each(|link| link.stop_readout(now + MICROSECOND));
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
