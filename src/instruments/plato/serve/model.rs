//! The golden model, in real time or flat out.

use std::mem;
use std::sync::Arc;
use std::time::{Duration, Instant};

use feegate_icd::plato::{CLOCK_HZ, Profile};
use feegate_icd::spacewire::{LinkError, Packet};
use feegate_model::plato::{AnyFee, Packets};

use super::refusal::Rules;
use super::{Scenes, exposure, is_major};
use crate::job::Outbox;
use crate::job::served::{Backend, Outcome, SyncSource, link_bits};

/// Packets leave in batches this far apart, since a wake-up for each would cost a whole core.
const BATCH: Duration = Duration::from_millis(2);
/// The most bytes of one link in one turn, which matters when they are being dropped.
const TURN_BYTES: usize = 256 << 10;

pub struct Model {
    fee: AnyFee,
    rules: Rules,
    scenes: Scenes,
    /// Those that have begun.
    readouts: u32,
    clock: Clock,
    links: Vec<Link>,
    /// When the readout's CCD has been clocked.
    clocked_at: Instant,
    /// Packets are due that the last turn had no time or room for.
    is_behind: bool,
    /// While the internal sync is in effect, when the next is due.
    internal_sync_at: Option<Instant>,
}

/// Turns the clocks of a readout into real time.
#[derive(Clone, Copy)]
struct Clock {
    synced_at: Instant,
    /// 0 when running flat out.
    nanoseconds: u64,
}

impl Clock {
    fn span(self, clocks: u64) -> Duration {
        Duration::from_nanos(clocks * self.nanoseconds)
    }
}

#[derive(Default)]
struct Link {
    is_connected: bool,
    /// The packets that have not started.
    waiting: Option<Packets>,
    on_wire: Option<Crossing>,
    /// The next packet to end is the first of its frame.
    owes_housekeeping: bool,
    /// No packet starts before this.
    free_at: Option<Instant>,
    /// The packet on the wire is due, and waits for the client.
    is_stalled: bool,
}

struct Crossing {
    bytes: Vec<u8>,
    ends_at: Instant,
    /// The link was down for some of its time.
    is_lost: bool,
}

impl Link {
    /// Hands over the packets that have ended by `now`. Says when the next starts or ends.
    fn advance(
        &mut self,
        now: Instant,
        clock: Clock,
        fee: &mut AnyFee,
        outbox: &mut Outbox,
    ) -> Option<Instant> {
        let mut bytes = 0;
        loop {
            let Some(crossing) = self.on_wire.take_if(|crossing| {
                crossing.ends_at <= now && bytes < TURN_BYTES && outbox.has_room_for_data()
            }) else {
                if let Some(crossing) = &self.on_wire {
                    return Some(crossing.ends_at);
                }
                let release = clock.synced_at + clock.span(self.waiting.as_mut()?.next_release()?);
                let start = self.free_at.map_or(release, |free| free.max(release));
                if start > now {
                    return Some(start);
                }
                // One bit leaves in each clock (IF-532).
                self.on_wire = self.waiting.as_mut()?.next().map(|bytes| Crossing {
                    ends_at: start + clock.span(link_bits(&bytes)),
                    bytes,
                    is_lost: !self.is_connected,
                });
                continue;
            };
            bytes += crossing.bytes.len();
            self.free_at = Some(crossing.ends_at);
            let is_housekeeping = mem::take(&mut self.owes_housekeeping);
            if crossing.is_lost {
                fee.note_dropped_packets(1);
            } else if is_housekeeping {
                outbox.push_housekeeping(Packet::eop(crossing.bytes));
            } else {
                outbox.push_data(Packet::eop(crossing.bytes));
            }
        }
    }
}

impl Model {
    pub fn new(profile: Profile, scenes: Scenes, sync: SyncSource) -> Self {
        let now = Instant::now();
        Self {
            fee: AnyFee::new(profile),
            rules: Rules::new(profile),
            scenes,
            readouts: 0,
            clock: Clock {
                synced_at: now,
                nanoseconds: match sync {
                    SyncSource::Manual => 0,
                    SyncSource::Every(_) => 1_000_000_000 / CLOCK_HZ,
                },
            },
            links: (0..profile.camera().links())
                .map(|_| Link::default())
                .collect(),
            clocked_at: now,
            is_behind: false,
            internal_sync_at: None,
        }
    }

    fn internal_period(&self) -> Option<Duration> {
        (self.fee.internal_sync_ms()).map(|period| Duration::from_millis(period.into()))
    }

    fn take_sync(&mut self, at: Instant, is_major: bool, outboxes: &mut [Outbox]) {
        let outcome = self.fee.sync(is_major);
        self.internal_sync_at = self.internal_period().map(|period| at + period);
        outboxes[outcome.time_code_link].push_time_code(outcome.time_code);
        if let Some(frame) = outcome.readout {
            let scene = Arc::new(exposure(&self.scenes, self.readouts, frame.image_height()));
            self.readouts = self.readouts.wrapping_add(frame.is_readout().into());
            for (number, link) in self.links.iter_mut().enumerate() {
                link.waiting = Some(frame.packets(number, scene.clone()));
                link.owes_housekeeping = true;
            }
            self.clock.synced_at = at;
            self.clocked_at = at + self.clock.span(frame.clocks());
        }
    }

    /// Says when the frame next has something to do.
    fn advance_frame(&mut self, now: Instant, outboxes: &mut [Outbox]) -> Option<Instant> {
        self.is_behind = false;
        if !self.fee.busy() {
            return None;
        }
        let mut next = Some(self.clocked_at).filter(|&end| end > now);
        for (link, outbox) in self.links.iter_mut().zip(outboxes) {
            if let Some(crossing) = link.on_wire.as_mut().filter(|_| link.is_stalled) {
                // The link does not make up for lost time by going faster.
                crossing.ends_at = crossing.ends_at.max(now);
            }
            let due = link.advance(now, self.clock, &mut self.fee, outbox);
            link.is_stalled = outbox.is_stalled() && due.is_some_and(|due| due <= now);
            if let Some(due) = due.filter(|_| !link.is_stalled) {
                next = Some(next.map_or(due, |next| next.min(due)));
            }
        }
        if next.is_none() && !self.links.iter().any(|link| link.is_stalled) {
            self.fee.finish_readout();
        }
        self.is_behind = next.is_some_and(|next| next <= now);
        next.map(|next| {
            if self.is_behind {
                now
            } else {
                next.max(now + BATCH)
            }
        })
    }
}

impl Backend for Model {
    fn connect(&mut self, link: usize) -> Outcome {
        self.links[link].is_connected = true;
        Ok(())
    }

    fn disconnect(&mut self, link: usize) -> Outcome {
        self.fee.note_link_error(link, LinkError::Disconnect);
        let link = &mut self.links[link];
        link.is_connected = false;
        if let Some(crossing) = &mut link.on_wire {
            crossing.is_lost = true;
        }
        Ok(())
    }

    fn request(&mut self, _link: usize, packet: Packet, outbox: &mut Outbox) -> Outcome {
        outbox.note(self.rules.remarks(&packet, &self.fee));
        let response = self.fee.receive(&packet);
        if response.emergency_stand_by {
            // A client has seen nothing of the packet being sent, and expects none after a reply.
            for link in &mut self.links {
                *link = Link {
                    is_connected: link.is_connected,
                    ..Link::default()
                };
            }
            self.fee.finish_readout();
        }
        if let Some(reply) = response.reply {
            outbox.push_packet(Packet::eop(reply.encode()));
        }
        Ok(())
    }

    fn sync(&mut self, at: Instant, pulse: usize, outboxes: &mut [Outbox]) -> Outcome {
        if self.internal_sync_at.is_none() {
            self.take_sync(at, is_major(pulse), outboxes);
        }
        Ok(())
    }

    fn advance(&mut self, now: Instant, outboxes: &mut [Outbox]) -> Outcome<Option<Instant>> {
        let Some(due) = self.internal_sync_at.filter(|&due| due <= now) else {
            let next = self.advance_frame(now, outboxes);
            return Ok(next.into_iter().chain(self.internal_sync_at).min());
        };
        // Only up to the sync, so that a late wake-up is not taken for an overrun.
        self.advance_frame(due, outboxes);
        if !self.is_behind {
            // A late sync keeps its place on the grid, but missed ones do not follow in a burst.
            let is_missed = self.internal_period().is_some_and(|it| due + it <= now);
            self.take_sync(if is_missed { now } else { due }, true, outboxes);
            self.is_behind = true;
        }
        Ok(Some(now))
    }

    /// CGSE takes the packet after a time-code for housekeeping, so no reply may come between.
    fn is_answering(&self, link: usize) -> bool {
        matches!(self.fee, AnyFee::Flight(_)) && self.links[link].owes_housekeeping
    }

    fn is_busy(&self) -> bool {
        self.fee.busy()
    }

    fn can_take_sync(&self) -> bool {
        !self.is_behind
    }
}
