//! What is written for scenarios that pass: waveforms, and benches for other simulators.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use feegate_sim::{Replay, VerilatedModel, standalone_bench};
use feegate_testbench::{Case, Verdict};
use indicatif::{DecimalBytes, HumanCount};

use crate::files::new_file::{self, NewFile, save};

/// Of what one run may write.
const MOST_BYTES: u64 = 1_000_000_000;
/// Roughly, for each clock. They are high, so that a run is refused before it starts and not after.
const VECTOR_BYTES: u64 = 20;
const WAVEFORM_BYTES: u64 = 200;
/// Of a longer scenario, the waveform shows the end.
const WAVEFORM_CLOCKS: u64 = 1_000_000;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Write every signal of each scenario that passes, too, into target/waves/
    #[arg(long)]
    wave: bool,
    /// Write a self-checking Verilog bench for each scenario, into DIR/<scenario>/
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
}

impl Options {
    pub fn are_wanted(&self) -> bool {
        self.wave || self.export.is_some()
    }

    /// Before the work starts.
    pub fn check(&self, cases: &[Case]) -> Result<()> {
        let refuse_if_huge = |option, most_clocks: u64, bytes_per_clock| {
            let clocks: u64 = cases.iter().map(|it| it.clocks().min(most_clocks)).sum();
            ensure!(
                clocks * bytes_per_clock <= MOST_BYTES,
                "{option} would write about {} for some {} clocks, and its limit is {}; \
                 choose fewer or shorter scenarios, with a core's name, --filter or --quick",
                DecimalBytes(clocks * bytes_per_clock),
                HumanCount(clocks),
                DecimalBytes(MOST_BYTES)
            );
            Ok(())
        };
        if self.wave {
            refuse_if_huge("--wave", WAVEFORM_CLOCKS, WAVEFORM_BYTES)?;
        }
        if let Some(folder) = &self.export {
            refuse_if_huge("--export", u64::MAX, VECTOR_BYTES)?;
            // It is never finished, and so never appears.
            NewFile::create(&folder.join("tb.v"))?;
        }
        Ok(())
    }

    /// Gives the lines that tell the user.
    pub fn write(
        &self,
        cases: &[(Case, VerilatedModel)],
        verdicts: &[Verdict],
    ) -> Result<Vec<String>> {
        let (mut lines, mut passed) = (Vec::new(), 0);
        for ((case, model), verdict) in cases.iter().zip(verdicts) {
            if !self.are_wanted() || verdict.failure.is_some() {
                continue;
            }
            let stimulus = (verdict.stimulus.as_ref())
                .with_context(|| format!("{case} has too many clocks to repeat"))?;
            let replay = case.replay(stimulus, model);
            if let Some(folder) = &self.export {
                export(&folder.join(case.to_string()), case, model, replay)?;
            }
            if let Some(waveform) = self
                .wave
                .then(|| replay.waveform(WAVEFORM_CLOCKS))
                .flatten()
            {
                let path = waveform_path(case);
                save(&path, |out| waveform.write_vcd_at(case.clock_hz(), out))?;
                lines.push(format!("waveform: {}", path.display()));
            }
            passed += 1;
        }
        lines.extend(self.export.as_ref().map(|folder| {
            format!(
                "exported the scenarios that passed, {passed} of {}, into {}",
                cases.len(),
                folder.display()
            )
        }));
        Ok(lines)
    }
}

fn export(folder: &Path, case: &Case, model: &VerilatedModel, replay: Replay) -> Result<()> {
    save(&folder.join("vectors.txt"), |out| replay.write_vectors(out))?;
    let bench = standalone_bench(model.design(), case.parameters(), case.clock_hz());
    save(&folder.join("tb.v"), |out| out.write_all(bench.as_bytes()))
}

pub fn waveform_path(case: &Case) -> PathBuf {
    new_file::waveform_path(&format!("{}-seed{}", case.name(), case.seed()))
}
