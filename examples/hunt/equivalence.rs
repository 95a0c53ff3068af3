//! Tries to prove that a fault changes no output, for any inputs, from a reset on.
//!
//! The two netlists power up alike, in any state. RAMs are cut out: what goes into one counts as an
//! output, and what comes out of it may be anything.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::{Context, Result, ensure};

use crate::Fault;

/// `undc` makes the state at power-up an input, which the two netlists of a miter then share.
const READ: &str = "undc; strash; zero";
/// Enough if the fault changes no flip-flop and no output, in any state.
const COMPARE: &str = "cec -n good.aig bad.aig";
/// Merges the signals that an induction shows to be equal, and gives a few seconds to the rest.
/// With ABC's usual limit on conflicts, it gives up even on two copies of one netlist.
const PROVE: &str =
    "miter -n good.aig bad.aig; &get; &scl; &lcorr -C 100000; &scorr -C 10000; &put; pdr -T 5";
/// The induction has no time limit of its own.
const PATIENCE: Duration = Duration::from_secs(20);

/// The netlist in BLIF, with its faults' switches not yet driven.
pub struct Gates {
    text: String,
    switches: Vec<String>,
}

impl Gates {
    pub fn new(blif: &str) -> Result<Self> {
        let names = |keyword| {
            let line = blif.lines().find_map(|line| line.strip_prefix(keyword));
            let line = line.with_context(|| format!("the BLIF has no {keyword}"))?;
            anyhow::Ok(line.split_whitespace())
        };
        let is_switch = |name: &&str| {
            let number = name.strip_prefix("fault_");
            number.is_some_and(|number| number.parse::<Fault>().is_ok())
        };
        let (switches, mut inputs): (Vec<_>, Vec<_>) = names(".inputs")?.partition(is_switch);
        inputs.retain(|&name| name != "rst");

        // The first clock is a reset, and the outputs count only after it.
        let mut text = format!(".model core\n.inputs rst@pin {}\n", inputs.join(" "));
        let outputs: Vec<_> = names(".outputs")?.collect();
        text += &format!(".outputs {}@seen\n", outputs.join("@seen "));
        text += ".latch $true @started 0\n.names rst@pin @started rst\n1- 1\n-0 1\n";
        for output in outputs {
            text += &format!(".names {output} @started {output}@seen\n11 1\n");
        }
        let logic = &blif[blif.find(".names").context("the BLIF has no logic")?..];
        Ok(Self {
            text: text + logic.trim_end().trim_end_matches(".end"),
            switches: switches.into_iter().map(String::from).collect(),
        })
    }

    /// Whether ABC proves that they hide `fault`. If not, they still may.
    pub fn hide(&self, fault: Fault) -> Result<bool> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("good.blif"), self.with(None))?;
        fs::write(folder.path().join("bad.blif"), self.with(Some(fault)))?;
        let ask = |script: &str| ask(folder.path(), script).context("cannot run yosys-abc");
        let read = |name| format!("read_blif {name}.blif; {READ}; write_aiger {name}.aig");
        let compare = format!("{}; {}; {COMPARE}", read("good"), read("bad"));
        if ask(&compare)?.is_some_and(|answer| answer.contains("Networks are equivalent")) {
            return Ok(true);
        }
        let Some(answer) = ask(PROVE)? else {
            return Ok(false);
        };
        let is_proved = answer.contains("Property proved");
        ensure!(
            is_proved || answer.contains("was asserted") || answer.contains("UNDECIDED"),
            "ABC gave no answer for fault {fault}:\n{answer}"
        );
        Ok(is_proved)
    }

    fn with(&self, fault: Option<Fault>) -> String {
        let high = fault.map(|fault| format!("fault_{fault}"));
        let drive = |switch: &String| match Some(switch) == high.as_ref() {
            true => format!(".names {switch}\n1\n"),
            false => format!(".names {switch}\n"),
        };
        let drivers: String = self.switches.iter().map(drive).collect();
        format!("{}{drivers}.end\n", self.text)
    }
}

/// What ABC printed, unless it took too long.
fn ask(folder: &Path, script: &str) -> io::Result<Option<String>> {
    let (log, started) = (folder.join("abc.log"), Instant::now());
    let mut abc = Command::new("yosys-abc");
    abc.current_dir(folder).stdout(File::create(&log)?);
    let mut abc = abc.args(["-c", script]).spawn()?;
    while abc.try_wait()?.is_none() {
        if started.elapsed() > PATIENCE {
            abc.kill()?;
            return abc.wait().map(|_| None);
        }
        thread::sleep(Duration::from_millis(50));
    }
    fs::read_to_string(log).map(Some)
}
