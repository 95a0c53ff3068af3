//! A camera in use: windowed readouts, with RMAP traffic on every link.

mod housekeeping;
mod plan;

use std::mem;
use std::ops::Range;
use std::rc::Rc;

use feegate_icd::plato::Profile;
use feegate_icd::rmap::{self, Reply, Status};
use feegate_icd::spacewire::{End, Packet};
use feegate_model::plato::Drive;

use super::board::{Board, Observation};
use crate::harness::{Clocked, Mishaps, Mission, Outcome, Parameters, Run, expect_eq, expect_that};
use crate::peers::spacewire::{BitClock, Event, State};
use housekeeping::level_out;
use plan::{Exchange, Plan};

/// An upset that starts the internal sync is mended at the next, which would take seconds.
pub const FLIGHT_PARAMETERS: Parameters = &[("MILLISECOND_CLOCKS", 2)];
/// Longer than a frame, a start of the links, a batch of requests or a housekeeping scan.
const TIME_OUT: u64 = 10_000;
/// For the core to see a disconnect.
const SILENCE: u64 = 200;
const SYNC_CLOCKS: u64 = 10;
const FRAME_COUNTER: Range<usize> = 6..8;

/// What has come on one link.
#[derive(Clone, Default)]
struct Inbox {
    replies: Vec<Packet>,
    packets: Vec<Packet>,
}

struct Observing {
    board: Board,
    profile: Profile,
    plan: Rc<Plan>,
    inboxes: Vec<Inbox>,
    time_codes: Vec<u8>,
    /// The latest time-code and frame counter, if they are known. No command sets them, so each
    /// need only follow the one before.
    counters: Option<(u8, u16)>,
    has_reported: bool,
    mishaps: Mishaps,
}

pub fn launch(run: Run, profile: Profile) -> Outcome<Box<dyn Mission>> {
    let (links, dice) = (profile.camera().links(), &mut run.dice());
    let clocks: Vec<_> = (0..links).map(|_| BitClock::random(dice)).collect();
    let mut board = Board::new(run.engine, profile, &clocks, run.seed);
    for (channel, level) in (1_u16..).zip(&mut board.analog.levels) {
        *level = channel.wrapping_mul(40_503);
    }
    let _ = board.step()?;
    board.in_reset = false;
    Ok(Box::new(Observing {
        plan: Rc::new(Plan::new(profile, &board.analog.levels)),
        board,
        profile,
        inboxes: vec![Inbox::default(); links],
        time_codes: Vec::new(),
        counters: None,
        has_reported: false,
        mishaps: Mishaps::default(),
    }))
}

impl Clocked for Observing {
    fn step(&mut self) -> Outcome {
        if let Err(problem) = self.board.step()? {
            self.board.analog.forgive();
            self.mishaps.add(problem);
        }
        while let Some(observation) = self.board.observations.pop_front() {
            if let Observation::Downlink(link, event) = observation {
                self.receive(link, event);
            }
        }
        Ok(())
    }
}

impl Observing {
    fn receive(&mut self, link: usize, event: Event) {
        match event {
            Event::Packet(packet) if packet.bytes.get(1) == Some(&rmap::PROTOCOL_ID) => {
                let reply = Reply::parse(&packet.bytes);
                self.has_reported |= reply.is_ok_and(|reply| reply.status != Status::Success);
                self.inboxes[link].replies.push(packet);
            }
            Event::Packet(packet) => {
                self.has_reported |= packet.end == End::Eep;
                self.inboxes[link].packets.push(packet);
            }
            Event::TimeCode(value) => self.time_codes.push(value),
            Event::Violation(problem) => self.mishaps.add(problem),
            _ => {}
        }
    }

    fn forget(&mut self) {
        self.inboxes.fill(Inbox::default());
        self.time_codes.clear();
        self.mishaps.clear();
    }

    fn send(&mut self, link: usize, exchanges: &[Exchange]) {
        for exchange in exchanges {
            self.board.peers[link].send(exchange.request.clone());
        }
    }

    fn sync(&mut self) -> Outcome {
        self.board.expose(plan::scene(), Drive::default());
        self.board.set_sync(true, true);
        self.wait(SYNC_CLOCKS)?;
        self.board.set_sync(false, false);
        Ok(())
    }

    fn judge(&mut self) -> Outcome {
        let first = self.inboxes[0].packets.first();
        let counter = first.and_then(|packet| packet.bytes.get(FRAME_COUNTER)?.try_into().ok());
        let counters = (self.time_codes.last().copied()).zip(counter.map(u16::from_be_bytes));
        let before = mem::replace(&mut self.counters, counters);
        let mut as_planned = Vec::new();
        for (inbox, planned) in self.inboxes.iter().zip(&self.plan.packets) {
            let mut packets = inbox.packets.clone();
            if let Some(housekeeping) = packets.first_mut() {
                self.has_reported |= level_out(self.profile, &mut housekeeping.bytes, &planned[0]);
            }
            let stamped = |bytes: &Vec<u8>| {
                let mut packet = Packet::eop(bytes.clone());
                packet.bytes[FRAME_COUNTER].copy_from_slice(&counter.unwrap_or_default());
                packet
            };
            as_planned.push(packets == Vec::from_iter(planned.iter().map(stamped)));
        }
        self.mishaps.check()?;
        expect_that!(
            !as_planned.contains(&false),
            "wrong packets: {as_planned:?}"
        );
        expect_eq!(self.time_codes.len(), 1);
        if let Some((time_code, frame)) = before {
            expect_eq!(
                counters,
                Some(((time_code + 1) % 64, frame.wrapping_add(1)))
            );
        }
        let mut inboxes = self.inboxes.iter();
        inboxes.try_for_each(|inbox| inbox.check_replies(&self.plan.chores))
    }
}

impl Inbox {
    fn check_replies(&self, exchanges: &[Exchange]) -> Outcome {
        let due = exchanges.iter().map(|exchange| &exchange.reply);
        expect_that!(
            self.replies.iter().eq(due),
            "wrong replies: {:02x?}",
            self.replies
        );
        Ok(())
    }
}

impl Mission for Observing {
    fn configure(&mut self) -> Outcome {
        self.board.peers.iter_mut().for_each(|peer| peer.abandon());
        self.wait(SILENCE)?;
        self.board.peers.iter_mut().for_each(|peer| peer.start());
        self.run_until(TIME_OUT, |it| {
            it.board.peers.iter().all(|peer| peer.state() == State::Run)
        })?;
        self.counters = None;
        for (number, batch) in self.plan.clone().batches.iter().enumerate() {
            if number > 0 {
                self.sync()?;
                self.run_until(TIME_OUT, |it| !it.inboxes[0].packets.is_empty())?;
            }
            self.forget();
            self.send(0, batch);
            self.run_until(TIME_OUT, |it| it.inboxes[0].replies.len() >= batch.len())?;
            self.inboxes[0].check_replies(batch)?;
        }
        let scanned_at = self.board.analog.scan_clocks();
        self.run_until(TIME_OUT, |it| it.board.now >= scanned_at)
    }

    fn frame(&mut self) -> Outcome {
        let plan = self.plan.clone();
        self.forget();
        self.sync()?;
        (0..self.inboxes.len()).for_each(|link| self.send(link, &plan.chores));
        let deadline = self.board.now + TIME_OUT;
        self.run_until(TIME_OUT, |it| {
            it.inboxes
                .iter()
                .zip(&plan.packets)
                .all(|(inbox, packets)| {
                    inbox.packets.len() >= packets.len() && inbox.replies.len() >= plan.chores.len()
                })
        })?;
        // For the last lines to be clocked.
        self.wait(SILENCE)?;
        let outcome = self.judge();
        if outcome.is_err() {
            // A real camera has seconds until its next sync.
            self.wait(deadline.saturating_sub(self.board.now))?;
        }
        outcome
    }

    fn has_reported(&self) -> bool {
        self.has_reported
    }

    /// The longest reply that a wrong length can ask for.
    fn patience(&self) -> u64 {
        300_000
    }
}
