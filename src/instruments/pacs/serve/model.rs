//! The SPU's golden model, in real time.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use feegate_icd::pacs::{BIT_RATE, Subsystem};
use feegate_icd::spacewire::{End, Packet};
use feegate_model::pacs::{Reports, Spu};

use super::{Seconds, refusal};
use crate::job::Outbox;
use crate::job::served::{Backend, Outcome, link_bits};

/// The link makes up for a wake-up that is this late, and for no longer a pause.
const MOST_LATENESS: Duration = Duration::from_millis(5);

pub struct Model {
    spu: Spu,
    subsystem: Subsystem,
    responses: VecDeque<Vec<u8>>,
    seconds: Seconds,
    is_connected: bool,
    /// No packet starts before this.
    free_at: Instant,
}

impl Model {
    pub fn new(subsystem: Subsystem) -> Self {
        Self {
            spu: Spu::new(subsystem == Subsystem::LongWave),
            subsystem,
            responses: VecDeque::new(),
            seconds: Seconds::new(),
            is_connected: false,
            free_at: Instant::now(),
        }
    }

    fn next_packet(&mut self, now: Instant) -> Option<Vec<u8>> {
        (self.responses.pop_front())
            .or_else(|| {
                (self.seconds.take(now)).then(|| self.spu.housekeeping(&Reports::default()))
            })
            .or_else(|| self.spu.next_block())
    }
}

impl Backend for Model {
    fn connect(&mut self, _link: usize) -> Outcome {
        self.is_connected = true;
        Ok(())
    }

    fn disconnect(&mut self, _link: usize) -> Outcome {
        self.is_connected = false;
        Ok(())
    }

    fn request(&mut self, _link: usize, packet: Packet, outbox: &mut Outbox) -> Outcome {
        outbox.note(refusal::dropped(&packet));
        if packet.end == End::Eop {
            let responses = self.spu.command(&packet.bytes);
            outbox.note(
                (responses.first())
                    .and_then(|it| refusal::refused(self.subsystem, &packet.bytes, it)),
            );
            self.responses.extend(responses);
        }
        Ok(())
    }

    fn advance(&mut self, now: Instant, outboxes: &mut [Outbox]) -> Outcome<Option<Instant>> {
        let outbox = &mut outboxes[0];
        if !self.is_connected || outbox.is_stalled() {
            return Ok(None);
        }
        if now > self.free_at + MOST_LATENESS {
            self.free_at = now;
        }
        while self.free_at <= now && outbox.has_room_for_data() {
            let Some(bytes) = self.next_packet(now) else {
                return Ok(Some(self.seconds.next));
            };
            self.free_at += Duration::from_secs(link_bits(&bytes)) / BIT_RATE;
            outbox.push_packet(Packet::eop(bytes));
        }
        Ok(Some(self.free_at))
    }

    fn is_answering(&self, _link: usize) -> bool {
        !self.responses.is_empty()
    }
}
