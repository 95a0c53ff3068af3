//! `feegate run` for an X-ray core.

use anyhow::Result;
use feegate_testbench::Failure;

use super::check::Tally;
use super::products::Products;
use super::reader::{Reader, Seen};
use super::{Format, Purpose, Setup};
use crate::job::listing::Finding;
use crate::job::{Pace, Plan, ReadoutLines, Source, Stage, Stop};

/// The findings of a core that works, but cannot keep up.
const LOSSES: [&str; 2] = ["overflow", "gap"];

struct Observation<S> {
    setup: S,
    readouts: u32,
}

pub fn plan<S: Setup>(source: &Source) -> Result<Plan> {
    let observation = Observation {
        setup: S::read(source)?,
        readouts: source.readouts()?,
    };
    Ok(Plan {
        span: source.span()?,
        play: Box::new(move |stage| observation.play(stage)),
    })
}

impl<S: Setup> Observation<S> {
    fn play(&self, mut stage: Stage) -> Result<String, Stop> {
        let (width, height) = self.setup.size();
        let clocks_per_frame = S::CLOCKS_PER_PIXEL * (width * height) as u64;
        let pace = Pace::new(self.setup.frames(self.readouts), clocks_per_frame);
        stage.engine = stage.engine.map(|engine| pace.watch(engine));
        let mut products = Products::new(stage.folder, Some((width, height)));
        let outcome = self.read_all(stage, &pace, &mut products);
        let tally = Stop::tidy(outcome, || products.finish().map(drop))?;
        let checked = tally.describe(self.setup.scene(), &pace.progress);
        Ok(pace.with_clocks(checked))
    }

    fn read_all(
        &self,
        stage: Stage,
        pace: &Pace,
        products: &mut Products<S::Format>,
    ) -> Result<Tally, Stop> {
        let on_frame = |purpose| {
            if let Purpose::Readout(readout) = purpose {
                stage.cue.begin(readout);
            }
            pace.begin_frame(match purpose {
                Purpose::Calibration => "calibrating".into(),
                Purpose::Skipped => "skipping".into(),
                Purpose::Readout(readout) => format!("readout {readout}"),
            })
        };
        let mut device = self.setup.start(stage.engine, &on_frame)?;
        let mut reader = Reader::new(self.setup.format());
        let mut tally = Tally::default();
        let mut lines = ReadoutLines::new(&pace.progress, self.readouts);
        for readout in 0..self.readouts {
            let exposure = self.setup.exposure(readout);
            let bytes = device.read_out(readout, &exposure.image, &on_frame)?;
            stage.capture.write_all(&bytes).map_err(Stop::Capture)?;
            let (mut frames, mut flaw) = (Vec::new(), None);
            let read = reader.push(&bytes, true, &mut |_, seen| {
                match seen {
                    Seen::Record(_) => {}
                    Seen::Finding(Finding::Problem { code, message })
                        if !LOSSES.contains(&code) =>
                    {
                        flaw.get_or_insert(message);
                    }
                    Seen::Finding(
                        Finding::Problem { message, .. } | Finding::Warning { message },
                    ) => {
                        lines.warn(&message);
                    }
                    Seen::Frame(frame) => {
                        products.add(&frame)?;
                        frames.push(*frame);
                    }
                }
                Ok(())
            });
            read.map_err(Stop::Pictures)?;
            if frames.is_empty() {
                let frame = <S::Format>::FRAME;
                lines.warn(&format!(
                    "readout {readout}: the core dropped the whole {frame}"
                ));
            }
            let line = (flaw.map_or_else(|| tally.check(&self.setup, &exposure, &frames), Err))
                .map_err(|problem| Failure::Expectation(format!("readout {readout}: {problem}")))?;
            lines.detail(&format!("readout {readout}: {line}"));
            lines.checked(readout);
        }
        Ok(tally)
    }
}
