//! A core at its pins. Its clock runs only while it has something to do.

use std::time::{Duration, Instant};

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::{Kind, PROTOCOL_ID};
use feegate_icd::plato::{Profile, flight};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::AnyFee;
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
    /// The readout whose scene the rig has.
    exposed: u64,
    links: Vec<Link>,
    /// The clock in which something last crossed a link or was allowed to, or the CCDs were clocked.
    last_activity: u64,
}

#[derive(Clone, Default)]
struct Link {
    /// A request has not wholly reached the core.
    is_sending: bool,
    is_stalled: bool,
    /// It came while a reply was on its way.
    time_code: Option<u8>,
    /// On the flight interface, a time-code has left and its housekeeping has not.
    owes_housekeeping: bool,
}

impl Link {
    fn pass_time_code(&mut self, outbox: &mut Outbox) {
        if let Some(value) = self.time_code.take() {
            outbox.push_time_code(value);
        }
    }
}

impl Pins {
    pub fn new(profile: Profile, engine: Box<dyn Engine>, scenes: Scenes) -> Outcome<Self> {
        let mut rig = Rig::with_profile(profile, engine, SEED)?;
        rig.set_checking(false);
        Ok(Self {
            rig,
            rules: Rules::new(profile),
            scenes,
            exposed: 0,
            links: vec![Link::default(); profile.camera().links()],
            last_activity: 0,
        })
    }

    /// Sets the scene of the next readout.
    fn expose(&mut self) {
        let rows = match self.rig.any_model() {
            AnyFee::Draft(fee) => field::ROWS.get(fee.register(map::GEOMETRY)),
            AnyFee::Flight(_) => flight::IMAGE_ROWS,
        };
        self.exposed = self.rig.readouts();
        self.rig
            .set_scene(exposure(&self.scenes, self.exposed as u32, rows));
    }

    fn is_flight(&self) -> bool {
        matches!(self.rig.any_model(), AnyFee::Flight(_))
    }

    fn makes_its_own_syncs(&self) -> bool {
        self.rig.next_internal_sync().is_some()
    }

    fn is_sending(&self) -> bool {
        self.links.iter().any(|link| link.is_sending)
    }

    fn is_stalled(&self) -> bool {
        self.links.iter().any(|link| link.is_stalled)
    }

    /// Whether more clocks would bring nothing, until a client reads or writes.
    fn is_idle(&self) -> bool {
        let is_quiet = self.rig.cycle() > self.last_activity + QUIET_CLOCKS;
        let is_stuck = is_quiet && (self.is_stalled() || !self.rig.is_clocking());
        !self.is_sending() && !self.makes_its_own_syncs() && (self.rig.is_settled() || is_stuck)
    }

    fn set_stalled(&mut self, link: usize, is_stalled: bool) {
        if self.links[link].is_stalled != is_stalled {
            self.links[link].is_stalled = is_stalled;
            self.rig.set_stalled(link, is_stalled);
            self.last_activity = self.rig.cycle();
        }
    }

    /// Hands over what has already happened on the links.
    ///
    /// CGSE takes the packet after a time-code for housekeeping. So on the flight interface, a
    /// time-code that has overtaken a reply on the wire is put behind it again.
    fn collect(&mut self, outboxes: &mut [Outbox]) -> Outcome {
        while let Some((link, event)) = self.rig.receive(Duration::ZERO)? {
            match event {
                LinkEvent::Sent => {
                    self.rig.wait(REACTION_CLOCKS)?;
                    self.links[link].is_sending = false;
                }
                LinkEvent::Packet(packet) if packet.bytes.get(1) == Some(&PROTOCOL_ID) => {
                    self.links[link].pass_time_code(&mut outboxes[link]);
                    match flight::Header::decode(&packet.bytes).map(|header| header.kind) {
                        Some(Kind::Housekeeping) => {
                            self.links[link].owes_housekeeping = false;
                            outboxes[link].push_housekeeping(packet);
                        }
                        _ => outboxes[link].push_data(packet),
                    }
                }
                LinkEvent::Packet(packet) => outboxes[link].push_packet(packet),
                LinkEvent::TimeCode(value) if self.is_flight() => {
                    self.links[link].pass_time_code(&mut outboxes[link]);
                    self.links[link].time_code = Some(value);
                    continue;
                }
                LinkEvent::TimeCode(value) => {
                    outboxes[link].push_time_code(value);
                    continue;
                }
                _ => {}
            }
            self.last_activity = self.rig.cycle();
        }
        for (link, outbox) in outboxes.iter_mut().enumerate() {
            if !self.is_answering(link) {
                self.links[link].pass_time_code(outbox);
            }
            self.set_stalled(link, outbox.is_stalled());
        }
        // The last packets start when the clocking ends, however long ago the one before came.
        if self.rig.is_clocking() && !self.is_stalled() {
            self.last_activity = self.rig.cycle();
        }
        // An internal sync comes unannounced.
        if self.exposed != self.rig.readouts() {
            self.expose();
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
        self.links[link].owes_housekeeping = false;
        self.rig.unplug(link)?;
        self.last_activity = self.rig.cycle();
        self.rig.wait(DISCONNECT_CLOCKS)
    }

    fn request(&mut self, link: usize, packet: Packet, outbox: &mut Outbox) -> Outcome {
        outbox.note(self.rules.remarks(&packet, self.rig.any_model()));
        self.links[link].is_sending = true;
        self.rig.send(link, packet)
    }

    fn sync(&mut self, _at: Instant, pulse: usize, outboxes: &mut [Outbox]) -> Outcome {
        if self.makes_its_own_syncs() {
            return Ok(());
        }
        if !self.is_busy() {
            self.links[0].owes_housekeeping = self.is_flight() && outboxes[0].is_open();
            self.last_activity = self.rig.cycle();
        }
        self.expose();
        self.rig.sync(is_major(pulse))?;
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
        self.rig.any_model().busy()
    }

    /// The rig exposes the CCDs only if its model starts a readout, so the two must agree. They may
    /// not in the middle of a write, or between the last line and the fall of `busy`.
    fn can_take_sync(&self) -> bool {
        let is_overrun = self.rig.is_clocking() && !self.links[0].owes_housekeeping;
        let is_clear = !self.is_busy() || is_overrun || self.is_idle();
        self.makes_its_own_syncs() || (!self.is_sending() && is_clear)
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use feegate_icd::plato::request::verified_write;
    use feegate_icd::ssdtp::Message;
    use feegate_testbench::Core;

    use super::*;
    use crate::instruments::plato::scenario::image::still;
    use crate::job::{Transport, Witness};

    struct Nobody;

    impl Witness for Nobody {
        fn message(&self, _: &Message) {}

        fn refusal(&self, _: &str) {}
    }

    /// A whole period, of 40 million clocks or more, is too long for a test.
    #[test]
    fn the_clock_runs_on_only_during_the_internal_sync() -> Outcome {
        for sync_sel in [0, 1] {
            let engine = Core::named("nfee-flight").unwrap().native();
            let mut pins = Pins::new(Profile::Flight, engine, still(|_, _, _, _| 0))?;
            let outboxes = &mut [Outbox::new(Rc::new(Nobody), Transport::SSDTP2)];
            let setting = flight::map::SYNC_SEL;
            let write = verified_write(setting.register.address, setting.field.put(sync_sel));
            pins.connect(0)?;
            pins.request(0, Packet::eop(write.encode()), &mut outboxes[0])?;
            while pins.advance(Instant::now(), outboxes)?.is_some() {}
            pins.sync(Instant::now(), 0, outboxes)?;
            while !pins.rig.is_settled() {
                pins.advance(Instant::now(), outboxes)?;
            }
            let goes_on = pins.advance(Instant::now(), outboxes)?.is_some();
            assert_eq!(goes_on, sync_sel == 1);
        }
        Ok(())
    }
}
