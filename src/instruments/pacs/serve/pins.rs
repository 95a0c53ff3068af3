//! The SPU at its pins. Its clock runs only while it has something to do, and once in each second
//! of the wall clock up to its next housekeeping.

use std::time::{Duration, Instant};

use feegate_icd::pacs::Subsystem;
use feegate_icd::pacs::command::{Activity, Command};
use feegate_icd::spacewire::{End, Packet};
use feegate_sim::Engine;
use feegate_testbench::pacs::Rig;
use feegate_testbench::pacs::dpu::Telemetry;

use super::{Seconds, refusal};
use crate::instruments::pacs::device::{STRIDE, fast_rig};
use crate::job::Outbox;
use crate::job::served::{Backend, Outcome, TURN};

/// More than the core takes to notice a silent link, and to fall silent itself.
const DISCONNECT: Duration = Duration::from_micros(5);
/// More than a test takes from any packet to the end of its next block, with housekeeping between.
const BLOCK_GAP: Duration = Duration::from_micros(1500);

pub struct Pins {
    rig: Rig,
    subsystem: Subsystem,
    /// The latest command, which is the one that a response answers.
    asked: Vec<u8>,
    seconds: Seconds,
    is_connected: bool,
    owes_housekeeping: bool,
    /// While a test may be running, the core's time by which its next block has come.
    block_due: Option<Duration>,
}

impl Pins {
    pub fn new(engine: Box<dyn Engine>, subsystem: Subsystem) -> Outcome<Self> {
        Ok(Self {
            rig: fast_rig(engine, subsystem)?,
            subsystem,
            asked: Vec::new(),
            seconds: Seconds::new(),
            is_connected: false,
            owes_housekeeping: false,
            block_due: None,
        })
    }

    fn has_work(&mut self) -> bool {
        let (now, is_held_up) = (
            self.rig.now(),
            self.rig.is_answering() || !self.rig.is_link_up(),
        );
        self.block_due = (self.block_due)
            .map(|due| if is_held_up { now + BLOCK_GAP } else { due })
            .filter(|&due| now < due);
        is_held_up || self.owes_housekeeping || self.block_due.is_some()
    }

    fn collect(&mut self, outbox: &mut Outbox) {
        // One with an EEP was cut short when the client before left.
        for (at, packet) in (self.rig.take_packets().into_iter()).filter(|it| it.1.end == End::Eop)
        {
            match Telemetry::parse(&packet.bytes) {
                Ok(Telemetry::Housekeeping(_)) => self.owes_housekeeping = false,
                Ok(Telemetry::Block(_)) => self.block_due = Some(at + BLOCK_GAP),
                _ => outbox.note(refusal::refused(self.subsystem, &self.asked, &packet.bytes)),
            }
            outbox.push_packet(packet);
        }
    }
}

impl Backend for Pins {
    fn connect(&mut self, _link: usize) -> Outcome {
        self.is_connected = true;
        self.rig.start_link();
        Ok(())
    }

    fn disconnect(&mut self, _link: usize) -> Outcome {
        self.is_connected = false;
        self.rig.stop_link();
        self.rig.run_for(DISCONNECT)?;
        self.rig.take_packets();
        Ok(())
    }

    fn request(&mut self, _link: usize, packet: Packet, outbox: &mut Outbox) -> Outcome {
        outbox.note(refusal::dropped(&packet));
        self.asked.clone_from(&packet.bytes);
        if starts_a_test(&packet.bytes) {
            self.block_due = Some(self.rig.now() + BLOCK_GAP);
        }
        self.rig.send(packet);
        Ok(())
    }

    fn advance(&mut self, now: Instant, outboxes: &mut [Outbox]) -> Outcome<Option<Instant>> {
        let (outbox, turn_ends) = (&mut outboxes[0], Instant::now() + TURN);
        if !self.is_connected || outbox.is_stalled() {
            return Ok(None);
        }
        self.owes_housekeeping |= self.seconds.take(now);
        while self.has_work() {
            if Instant::now() >= turn_ends {
                return Ok(Some(now));
            }
            self.rig.run_for(STRIDE)?;
            self.collect(outbox);
        }
        Ok(Some(self.seconds.next))
    }

    fn is_answering(&self, _link: usize) -> bool {
        self.rig.is_answering()
    }
}

fn starts_a_test(bytes: &[u8]) -> bool {
    let tests = [Activity::TestPhotometry, Activity::TestSpectroscopy].map(|it| it as u8);
    matches!(*bytes, [0, id, _, _, 0, activity, ..]
        if id == Command::Perform as u8 && tests.contains(&activity))
}
