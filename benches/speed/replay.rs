//! The baselines: simulators that are only handed the inputs that the testbench made.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use feegate_hdl::{Design, Port, Ports};
use feegate_sim::{Engine, StepError, build_program};

/// The baselines sum this output as we do, which shows that they did the same work.
const WITNESS: &str = "spw_dout";

/// A run's inputs, in `tape.hex`: for each clock `rst` and then the ports, 32 bits each.
pub struct Tape {
    folder: PathBuf,
    clocks: u64,
    checksum: u32,
}

#[derive(Default)]
struct Take {
    words: Vec<u64>,
    clocks: u64,
    checksum: u32,
}

struct Taping<E> {
    engine: E,
    witness: usize,
    take: Rc<RefCell<Take>>,
}

impl<E: Engine> Engine for Taping<E> {
    fn ports(&self) -> &Ports {
        self.engine.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.engine.step(reset, inputs, outputs)?;
        let take = &mut *self.take.borrow_mut();
        take.words.push(reset.into());
        let values = inputs.iter().zip(&self.engine.ports().inputs);
        take.words
            .extend(values.map(|(value, port)| value & ((1 << port.width) - 1)));
        take.clocks += 1;
        if !reset {
            take.checksum = take
                .checksum
                .wrapping_mul(3)
                .wrapping_add(outputs[self.witness] as u32);
        }
        Ok(())
    }
}

impl Tape {
    pub fn record(
        engine: impl Engine + 'static,
        folder: &Path,
        run: fn(Box<dyn Engine>) -> Result<()>,
    ) -> Result<Self> {
        let witness = engine
            .ports()
            .outputs
            .iter()
            .position(|port| port.name == WITNESS);
        let take = Rc::<RefCell<Take>>::default();
        run(Box::new(Taping {
            engine,
            witness: witness.context("no witness")?,
            take: take.clone(),
        }))?;
        let Take {
            words,
            clocks,
            checksum,
        } = take.take();
        let lines: Vec<_> = words.iter().map(|word| format!("{word:x}\n")).collect();
        fs::write(folder.join("tape.hex"), lines.concat())?;
        Ok(Self {
            folder: folder.into(),
            clocks,
            checksum,
        })
    }

    pub fn clocks(&self) -> u64 {
        self.clocks
    }

    /// Gives a function that replays the tape once, and tells how long the loop took.
    pub fn bare_verilator(&self, design: &Design) -> Result<impl Fn() -> Result<Duration>> {
        let main = self.fill(include_str!("bare.cpp.in"), design, |port, column| {
            format!("top.{} = row[{column}];", port.name)
        });
        let program = build_program(design, &main)?;
        Ok(move || {
            let printed = self.run(&mut Command::new(&program))?;
            let (checksum, nanoseconds) = printed.split_once(' ').context("no time")?;
            self.check("the bare loop", checksum)?;
            Ok(Duration::from_nanos(nanoseconds.parse()?))
        })
    }

    /// Likewise. The time to load the design and the tape is left out.
    pub fn icarus(&self, design: &Design) -> Result<impl Fn() -> Result<Duration>> {
        let bench = self.fill(include_str!("icarus.v.in"), design, |port, column| {
            format!(".{}(row[{column}][{}:0]),", port.name, port.width - 1)
        });
        fs::write(self.folder.join("replay.v"), bench)?;
        design.write_to(&self.folder)?;
        let files = design.files.iter().map(|file| &file.name);
        self.run(
            Command::new("iverilog")
                .args(["-g2005", "-o", "replay", "replay.v"])
                .args(files),
        )?;
        let replay = |clocks: u64| {
            let started = Instant::now();
            let printed =
                self.run(Command::new("vvp").args(["replay", &format!("+clocks={clocks}")]))?;
            anyhow::Ok((started.elapsed(), printed))
        };
        Ok(move || {
            let ((loading, _), (whole, checksum)) = (replay(0)?, replay(self.clocks)?);
            self.check("Icarus", &checksum)?;
            Ok(whole - loading)
        })
    }

    fn fill(&self, template: &str, design: &Design, input: fn(&Port, usize) -> String) -> String {
        let inputs = design.ports.inputs.iter().zip(1..);
        let lines: Vec<_> = inputs.map(|(port, column)| input(port, column)).collect();
        template
            .replace("@INPUTS@", &lines.join("\n"))
            .replace("@COLUMNS@", &(1 + lines.len()).to_string())
            .replace("@CLOCKS@", &self.clocks.to_string())
            .replace("@WITNESS@", WITNESS)
            .replace("@TOP@", &design.top)
    }

    fn run(&self, command: &mut Command) -> Result<String> {
        let output = command.current_dir(&self.folder).output();
        let output = output.with_context(|| format!("cannot run {command:?}"))?;
        ensure!(
            output.status.success(),
            "{command:?} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(String::from_utf8(output.stdout)?.trim().to_owned())
    }

    fn check(&self, baseline: &str, checksum: &str) -> Result<()> {
        ensure!(
            checksum == self.checksum.to_string(),
            "the checksum of {baseline} is {checksum}, not {}",
            self.checksum
        );
        Ok(())
    }
}
