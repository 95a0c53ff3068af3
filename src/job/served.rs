//! A device on SpaceWire links, as the server needs it.

use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;
use std::time::{Duration, Instant};

use anyhow::Result;
use feegate_icd::spacewire::Packet;
use feegate_sim::Engine;
use feegate_testbench::{Core, Failure};

use super::Outbox;
use crate::files::picture::Scale;

const SECONDS: RangeInclusive<f64> = 0.001..=86_400.0;
/// At the pins, the real time after which the sockets get their turn.
pub const TURN: Duration = Duration::from_millis(2);

pub type Outcome<T = ()> = Result<T, Failure>;

pub type Serve = fn(&Core, Options) -> Result<Served>;

/// Those of `serve` that only some cores take.
#[derive(Default)]
pub struct Options<'a> {
    pub sync: Option<SyncSource>,
    pub image: Option<ImageFile<'a>>,
    pub is_long_wave: bool,
}

/// The options `--image` and `--scale`.
pub struct ImageFile<'a> {
    pub path: &'a Path,
    pub scale: Scale,
}

/// A device whose options have been checked.
pub struct Served {
    pub links: usize,
    pub sync: SyncSource,
    /// Whether `--zeromq` may carry it: it has one link, and housekeeping after each time-code.
    pub has_zeromq: bool,
    pub start: Box<Start>,
}

/// Called on the server's thread. With no engine, the golden model serves.
type Start = dyn FnOnce(Option<Box<dyn Engine>>) -> Outcome<Box<dyn Backend>> + Send;

/// A device that puts what it sends into an outbox for each link. No call takes long.
pub trait Backend {
    fn connect(&mut self, link: usize) -> Outcome;

    fn disconnect(&mut self, link: usize) -> Outcome;

    /// Only on a connected link that is not [answering](Self::is_answering). It
    /// [notes](Outbox::note) a refusal.
    fn request(&mut self, link: usize, packet: Packet, outbox: &mut Outbox) -> Outcome;

    /// Only when it [can take one](Self::can_take_sync). Pulses count from 0, and a core
    /// without a sync ignores them.
    fn sync(&mut self, _at: Instant, _pulse: usize, _outboxes: &mut [Outbox]) -> Outcome {
        Ok(())
    }

    /// Does some of the work that is due by `now`. Says when there will be more, which may be
    /// `now`; `None` if that depends on a client.
    fn advance(&mut self, now: Instant, outboxes: &mut [Outbox]) -> Outcome<Option<Instant>>;

    /// Whether the next request on `link` must wait, such as for the last one's reply.
    fn is_answering(&self, link: usize) -> bool;

    /// Whether a sync's readout is under way.
    fn is_busy(&self) -> bool {
        false
    }

    /// False while it must advance further to know what a sync would do.
    fn can_take_sync(&self) -> bool {
        true
    }
}

/// Where sync pulses come from.
#[derive(Clone, Copy, PartialEq)]
pub enum SyncSource {
    /// A time-code from a client.
    Manual,
    Every(Duration),
}

impl FromStr for SyncSource {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(seconds) if SECONDS.contains(&seconds) => {
                Ok(Self::Every(Duration::from_secs_f64(seconds)))
            }
            _ if text.eq_ignore_ascii_case("manual") => Ok(Self::Manual),
            _ => Err(format!(
                "give seconds from {} to {}, or `manual`",
                SECONDS.start(),
                SECONDS.end()
            )),
        }
    }
}

/// The bits of a packet on a link: ten for a byte, and four for its end.
pub fn link_bits(packet: &[u8]) -> u64 {
    10 * packet.len() as u64 + 4
}
