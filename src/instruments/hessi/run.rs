//! `feegate run` for `hessi-adp`.

use anyhow::Result;
use feegate_icd::hessi::{PIXELS, SOLAR_SENSORS};
use feegate_testbench::Failure;
use feegate_testbench::hessi::Rig;

use super::bytes;
use super::check::{Stars, Sun};
use super::device::{Device, Model};
use super::jobs::Jobs;
use super::listing::Listing;
use super::reader::Reader;
use super::settings::Settings;
use crate::job::{Pace, Plan, SEED, Source, Stage, Stop};

/// About how many clocks a sample takes at the pins.
const CLOCKS_PER_SAMPLE: u64 = 4;

pub fn plan(source: &Source) -> Result<Plan> {
    let settings = Settings::read(source)?;
    Ok(Plan {
        span: source.span_among(settings.cycles)?,
        play: Box::new(move |stage| play(&settings, stage)),
    })
}

fn play(settings: &Settings, stage: Stage) -> Result<String, Stop> {
    let lines = SOLAR_SENSORS as u64 + settings.sas_period() / settings.ras_period();
    let pace = Pace::new(
        settings.cycles.into(),
        CLOCKS_PER_SAMPLE * lines * PIXELS as u64,
    );
    let device: Box<dyn Device> = match stage.engine {
        Some(engine) => Box::new(Rig::new(pace.watch(engine), SEED)?),
        None => Box::new(Model::new(settings)),
    };
    let mut jobs = Jobs::new(settings, device);
    let mut reader = Reader::new(Some(settings.limb_values()), Some(stage.folder));
    let mut listing = Listing::silent();
    let (mut sun, mut stars) = (Sun::new(settings), Stars::new(settings));
    let mut do_jobs = || {
        let mut begun = 0;
        loop {
            // A cycle of the scenario ends with its SAS tick.
            let time = jobs.next_cycle().map_or(0, |(_, time)| time);
            while u64::from(begun) * settings.sas_period() < time {
                stage.cue.begin(begun);
                pace.begin_frame(format!("cycle {begun}"));
                begun += 1;
            }
            let Some(packets) = jobs.next() else {
                return Ok(());
            };
            for packet in packets? {
                stage
                    .capture
                    .write_all(&bytes(&packet))
                    .map_err(Stop::Capture)?;
                let records = reader.take(&packet, &mut listing).map_err(Stop::Pictures)?;
                (records.limbs.iter()).for_each(|(cycle, it)| sun.see(packet.time, *cycle, it));
                (records.events.iter()).for_each(|event| stars.see(packet.time, event));
            }
        }
    };
    Stop::tidy(do_jobs(), || reader.finish(&mut listing))?;
    let checked = (listing.first_problem())
        .map_or_else(|| Ok([sun.verdict()?, stars.verdict()?].concat()), Err);
    for line in checked.map_err(Failure::Expectation)? {
        pace.progress.say(&line);
    }
    let counts = &listing.summary.counts;
    Ok(pace.with_clocks(format!(
        "{} packets with {} limbs, {} events and {} images",
        counts.packets, counts.limbs, counts.events, counts.images
    )))
}
