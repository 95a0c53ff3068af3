//! What a failed run leaves behind: its cause, its waveform, and the traffic that led to it.

use std::path::Path;

use feegate_sim::{Cause, Engine, Lockstep, Replay, StepError, Tape, VerilatedModel, Waveform};
use feegate_testbench::{Core, Failure, Traffic};

use crate::files::new_file::try_to_save;

/// A core at its pins, for a run that cannot be repeated from a seed.
pub struct Started {
    pub engine: Box<dyn Engine>,
    pub witness: Witness,
}

/// In lockstep, it has the inputs of the run.
pub struct Witness(Option<(Tape, VerilatedModel, u64)>);

pub struct Evidence<'a> {
    pub cause: Option<&'a Cause>,
    pub waveform: Option<&'a Waveform>,
    pub traffic: Option<&'a Traffic>,
}

impl From<Box<dyn Engine>> for Started {
    fn from(engine: Box<dyn Engine>) -> Self {
        Traffic::listen();
        let witness = Witness(None);
        Self { engine, witness }
    }
}

impl Started {
    pub fn in_lockstep(core: &Core, model: VerilatedModel, seed: u64) -> Self {
        let (engine, tape) = Tape::of(Lockstep::new(core.native(), model.start(seed)));
        Self {
            witness: Witness(Some((tape, model, seed))),
            ..Self::from(Box::new(engine) as Box<dyn Engine>)
        }
    }
}

impl Witness {
    /// Saves the evidence as [`Evidence::save`] does.
    pub fn testify(self, core: &Core, failure: &Failure, waveform_path: &Path) -> Vec<String> {
        let is_mismatch = matches!(failure, Failure::Engine(StepError::Mismatch(_)));
        let diagnosis = self
            .0
            .filter(|_| is_mismatch)
            .and_then(|(tape, model, seed)| {
                Some(Replay::new(&tape.finish()?, &model, seed).diagnose(&|| core.native()))
            });
        let inside = diagnosis.as_ref().and_then(|it| it.waveform.as_ref());
        let traffic = Traffic::take();
        let evidence = Evidence {
            cause: diagnosis.as_ref().map(|it| &it.cause),
            waveform: inside.or(failure.waveform()),
            traffic: Some(&traffic),
        };
        evidence.save(waveform_path, core.clock_hz())
    }
}

impl Evidence<'_> {
    /// Writes the waveform, and the traffic beside it. Gives the lines that tell the user.
    pub fn save(&self, waveform_path: &Path, clock_hz: u32) -> Vec<String> {
        let waveform = self.waveform.map(|waveform| {
            try_to_save("waveform", waveform_path, |out| {
                waveform.write_vcd_at(clock_hz, out)
            })
        });
        let traffic = self.traffic.map(|traffic| {
            let path = waveform_path.with_extension("traffic.txt");
            try_to_save("traffic", &path, |out| write!(out, "{traffic}"))
        });
        [self.cause.map(Cause::to_string), waveform, traffic]
            .into_iter()
            .flatten()
            .collect()
    }
}
