//! A core at its pins. Its clock runs only while it has something to do.

use std::time::{Duration, Instant};

use feegate_icd::plato::packet::PROTOCOL_ID;
use feegate_icd::plato::{Camera, map};
use feegate_icd::spacewire::Packet;
use feegate_sim::Engine;
use feegate_testbench::plato::{Connection, LinkEvent, Rig};

use super::refusal::Rules;
use super::{Scenes, exposure, is_major};
use crate::job::served::{Backend, Outcome, TURN};
use crate::job::{Outbox, SEED};

/// More than the clocks that the core takes to act on the end of a packet, or on a sync.
const REACTION_CLOCKS: u64 = 100;
/// More than those that it takes to notice a silent link, and to fall silent itself.
const DISCONNECT_CLOCKS: u64 = 300;
/// More than those of the longest packet, and those in which it discards its full buffers.
const QUIET_CLOCKS: u64 = 400_000;

pub struct Pins {
    rig: Rig,
    rules: Rules,
    scenes: Scenes,
    /// Those that have begun.
    readouts: u32,
    links: Vec<Link>,
    /// The clock in which something last crossed a link, or was allowed to.
    last_activity: u64,
}

#[derive(Clone, Default)]
struct Link {
    /// A request has not wholly reached the core.
    is_sending: bool,
    is_stalled: bool,
}

impl Pins {
    pub fn new(camera: Camera, engine: Box<dyn Engine>, scenes: Scenes) -> Outcome<Self> {
        let mut rig = Rig::new(camera, engine, SEED)?;
        rig.set_checking(false);
        Ok(Self {
            rig,
            rules: Rules::new(camera),
            scenes,
            readouts: 0,
            links: vec![Link::default(); camera.links()],
            last_activity: 0,
        })
    }

    fn is_sending(&self) -> bool {
        self.links.iter().any(|link| link.is_sending)
    }

    /// Whether more clocks would bring nothing, until a client reads or writes.
    fn is_idle(&self) -> bool {
        let is_quiet = self.rig.cycle() > self.last_activity + QUIET_CLOCKS;
        let is_stalled = self.links.iter().any(|link| link.is_stalled);
        let is_stuck = is_quiet && (is_stalled || !self.rig.is_clocking());
        !self.is_sending() && (self.rig.is_settled() || is_stuck)
    }

    fn set_stalled(&mut self, link: usize, is_stalled: bool) {
        if self.links[link].is_stalled != is_stalled {
            self.links[link].is_stalled = is_stalled;
            self.rig.set_stalled(link, is_stalled);
            self.last_activity = self.rig.cycle();
        }
    }

    /// Hands over what has already happened on the links.
    fn collect(&mut self, outboxes: &mut [Outbox]) -> Outcome {
        while let Some((link, event)) = self.rig.receive(Duration::ZERO)? {
            match event {
                LinkEvent::Sent => {
                    self.rig.wait(REACTION_CLOCKS)?;
                    self.links[link].is_sending = false;
                }
                LinkEvent::Packet(packet) if packet.bytes.get(1) == Some(&PROTOCOL_ID) => {
                    outboxes[link].push_data(packet);
                }
                LinkEvent::Packet(packet) => outboxes[link].push_packet(packet),
                LinkEvent::TimeCode(value) => {
                    outboxes[link].push_time_code(value);
                    continue;
                }
                _ => {}
            }
            self.last_activity = self.rig.cycle();
        }
        for (link, outbox) in outboxes.iter().enumerate() {
            self.set_stalled(link, outbox.is_stalled());
        }
        Ok(())
    }
}

impl Backend for Pins {
    fn connect(&mut self, link: usize) -> Outcome {
        self.set_stalled(link, false);
        self.rig.start(link)
    }

    fn disconnect(&mut self, link: usize) -> Outcome {
        self.rig.unplug(link)?;
        self.last_activity = self.rig.cycle();
        self.rig.wait(DISCONNECT_CLOCKS)
    }

    fn request(&mut self, link: usize, packet: Packet, outbox: &mut Outbox) -> Outcome {
        outbox.note(self.rules.refusal(&packet, self.rig.golden_model()));
        self.links[link].is_sending = true;
        self.rig.send(link, packet)
    }

    fn sync(&mut self, _at: Instant, pulse: usize, outboxes: &mut [Outbox]) -> Outcome {
        let was_busy = self.is_busy();
        if !was_busy {
            self.last_activity = self.rig.cycle();
        }
        let geometry = self.rig.golden_model().register(map::GEOMETRY);
        self.rig
            .set_scene(exposure(&self.scenes, self.readouts, geometry));
        self.rig.sync(is_major(pulse))?;
        if !was_busy && self.is_busy() {
            self.readouts = self.readouts.wrapping_add(1);
        }
        self.rig.wait(REACTION_CLOCKS)?;
        self.collect(outboxes)
    }

    fn advance(&mut self, now: Instant, outboxes: &mut [Outbox]) -> Outcome<Option<Instant>> {
        let turn_ends = Instant::now() + TURN;
        self.collect(outboxes)?;
        while !self.is_idle() {
            if Instant::now() >= turn_ends {
                return Ok(Some(now));
            }
            self.rig.wait(REACTION_CLOCKS)?;
            self.collect(outboxes)?;
        }
        Ok(None)
    }

    fn is_answering(&self, link: usize) -> bool {
        self.links[link].is_sending || self.rig.owes_reply(link)
    }

    fn is_busy(&self) -> bool {
        self.rig.golden_model().busy()
    }

    /// The rig exposes the CCDs only if its model starts a readout, so the two must agree. They may
    /// not in the middle of a write, or between the last line and the fall of `busy`.
    fn can_take_sync(&self) -> bool {
        !self.is_sending() && (!self.is_busy() || self.rig.is_clocking() || self.is_idle())
    }
}
