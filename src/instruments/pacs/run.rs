//! `feegate run` for `pacs-spu`.

use std::io::Write;

use anyhow::Result;
use feegate_icd::ssdtp::Message;
use feegate_testbench::Failure;

use super::device::{self, Device};
use super::reader::{Listing, Outcome, Reader};
use super::script::{Script, Step};
use crate::job::{Pace, Plan, Source, Stage, Stop};

/// Those of a second, which is 1 ms at the pins.
const CLOCKS_PER_SECOND: u64 = 100_000;
/// More housekeeping packets than the longest copy to the EEPROM takes at the pins.
const MOST_IDLE_SECONDS: u32 = 300;

pub fn plan(source: &Source) -> Result<Plan> {
    let script = Script::read(source)?;
    Ok(Plan {
        // The wait at the end is a step too.
        span: source.span_among(script.steps.len() as u32 + 1)?,
        play: Box::new(move |stage| play(&script, stage)),
    })
}

fn play(
    Script {
        spu,
        steps,
        seconds,
    }: &Script,
    stage: Stage,
) -> Result<String, Stop> {
    let pace = Pace::new(steps.len() as u64 + u64::from(*seconds), CLOCKS_PER_SECOND);
    let mut link = Link {
        device: device::start(stage.engine.map(|engine| pace.watch(engine)), *spu)?,
        capture: stage.capture,
        reader: Reader::new(Some(stage.folder)),
        listing: Listing::silent(),
        pace: &pace,
        failure: None,
    };
    let mut take_steps = || {
        for (number, step) in (0..).zip(steps) {
            stage.cue.begin(number);
            link.take_step(step, &format!("step {number}, {}", step.title))?;
        }
        stage.cue.begin(steps.len() as u32);
        (0..*seconds).try_for_each(|_| link.wait_a_second())
    };
    Stop::tidy(take_steps(), || link.reader.finish(&mut link.listing))?;
    if let Some(problem) = link.failure.or_else(|| link.listing.first_problem()) {
        return Err(Failure::Expectation(problem).into());
    }
    let counts = &link.listing.summary.counts;
    Ok(pace.with_clocks(format!(
            "{} responses, {} entities with every word right, CI counted through {} housekeeping packets",
            counts.responses, counts.entities, counts.housekeeping
        )))
}

/// The DPU's end.
struct Link<'a> {
    device: Box<dyn Device>,
    capture: &'a mut dyn Write,
    reader: Reader<'a>,
    listing: Listing,
    pace: &'a Pace,
    /// The first. The run goes on after it, so that the capture has every step.
    failure: Option<String>,
}

impl Link<'_> {
    fn take_step(&mut self, step: &Step, title: &str) -> Result<(), Stop> {
        self.pace.begin_frame(title.into());
        self.device.begin(step)?;
        let mut is_unanswered = step.command.is_some();
        let (mut entities, mut idle_seconds) = (0, 0);
        while is_unanswered || step.entities.is_some_and(|due| entities < due.count) {
            let outcome = self.receive()?;
            idle_seconds = match outcome {
                Outcome::Housekeeping => idle_seconds + 1,
                _ => 0,
            };
            match outcome {
                Outcome::Answer => is_unanswered = false,
                Outcome::Entity(words) => {
                    if step.entities.is_none_or(|due| due.sent(entities) != words) {
                        let message = format!("its entity {entities} has wrong words");
                        self.listing.problem("difference", message);
                    }
                    entities += 1;
                }
                _ if idle_seconds > MOST_IDLE_SECONDS => {
                    let message = format!("{title}: the core does not finish it");
                    return Err(Failure::Expectation(self.failure.take().unwrap_or(message)).into());
                }
                _ => {}
            }
        }
        if self.failure.is_none() {
            self.failure = (self.listing.first_problem()).map(|it| format!("{title}: {it}"));
        }
        Ok(())
    }

    fn wait_a_second(&mut self) -> Result<(), Stop> {
        self.pace.begin_frame("housekeeping".into());
        match self.receive()? {
            Outcome::Housekeeping => Ok(()),
            _ => Err(Failure::Expectation("a packet came that no step asked for".into()).into()),
        }
    }

    fn receive(&mut self) -> Result<Outcome, Stop> {
        let packet = self.device.next_packet()?;
        let frame = Message::Packet(packet.clone()).encode();
        self.capture.write_all(&frame).map_err(Stop::Capture)?;
        (self.reader.take(&packet, &mut self.listing)).map_err(Stop::Pictures)
    }
}
