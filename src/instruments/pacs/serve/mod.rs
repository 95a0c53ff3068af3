//! `feegate serve` for `pacs-spu`, which has one link and no sync.

mod model;
mod pins;
mod refusal;

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use feegate_icd::pacs::Subsystem;
use feegate_testbench::Core;

use super::CORE;
use crate::job::served::{Options, Served, SyncSource};

const SECOND: Duration = Duration::from_secs(1);

pub fn prepare(_: &Core, options: Options) -> Result<Served> {
    let Options {
        sync,
        image,
        is_long_wave,
    } = options;
    let spu = if is_long_wave {
        Subsystem::LongWave
    } else {
        Subsystem::ShortWave
    };
    ensure!(sync.is_none(), "{CORE} has no sync pulse; leave --sync out");
    ensure!(image.is_none(), "{CORE} has no CCD; leave --image out");
    Ok(Served {
        links: 1,
        // Then no pulse is timed, and the core ignores those of a client's time-codes.
        sync: SyncSource::Manual,
        has_zeromq: false,
        start: Box::new(move |engine| {
            Ok(match engine {
                Some(engine) => Box::new(pins::Pins::new(engine, spu)?),
                None => Box::new(model::Model::new(spu)),
            })
        }),
    })
}

/// When housekeeping is due, by the wall clock.
struct Seconds {
    next: Instant,
}

impl Seconds {
    fn new() -> Self {
        Self {
            next: Instant::now() + SECOND,
        }
    }

    /// Whether a packet is due. One stands for all that have had to wait.
    fn take(&mut self, now: Instant) -> bool {
        let late = now.checked_duration_since(self.next);
        if let Some(late) = late {
            self.next += Duration::from_secs(late.as_secs()) + SECOND;
        }
        late.is_some()
    }
}
