//! A module as flip-flops and and-gates, made by Yosys.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

use feegate_hdl::Design;
use tempfile::TempDir;

use super::{Finding, Proof, Scope};
use crate::tool::{BuildError, run};

pub const ADVICE: &str = "Install Yosys: `apt install yosys` or `brew install yosys`";

/// From the flattened module to gates. Whatever is undefined becomes a free input, and `-keepdc`
/// stops Yosys from choosing a convenient value first.
const TO_GATES: &str = "\
setundef -undriven -anyseq
delete -output
opt -keepdc -nosdff -nodffe
memory -nordff
techmap
opt -fast -keepdc -nosdff -nodffe
dffunmap
aigmap
setundef -anyseq
opt_clean
write_rtlil model.il";

pub struct Model {
    folder: TempDir,
    /// The invariants and covers, by their places among the findings.
    goals: Vec<usize>,
}

/// The Verilog of one module.
pub fn text<'a>(design: &'a Design, module: &str) -> Option<&'a str> {
    let mut files = design.files.iter();
    let file = files.find(|file| file.name.strip_suffix(".v") == Some(module))?;
    Some(&file.text)
}

/// `top` and the modules under it, less those that are cut and all under them.
pub fn modules(design: &Design, top: &str, cut: &[String]) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut queue = vec![top];
    while let Some(name) = queue.pop() {
        if let Some(text) = text(design, name)
            && !cut.iter().any(|cut| cut == name)
            && found.insert(name.to_owned())
        {
            // An instance starts with its module's name, and ends its line with an open bracket.
            let instances = text.lines().filter(|line| line.ends_with('('));
            queue.extend(instances.filter_map(|line| line.split_whitespace().next()));
        }
    }
    found
}

impl Model {
    pub fn build(design: &Design, proof: &Proof, findings: &[Finding]) -> Result<Self, BuildError> {
        let is_goal = |&goal: &usize| findings[goal].scope != Scope::Assumed;
        let model = Self {
            folder: TempDir::new().map_err(unusable)?,
            goals: (0..findings.len()).filter(is_goal).collect(),
        };
        let ram = format!("{}_ram", design.top);
        let mut verilog = String::new();
        for file in &design.files {
            let module = file.name.trim_end_matches(".v");
            if module == ram || proof.cut.iter().any(|cut| cut == module) {
                verilog += &hollowed(&file.text);
            } else {
                let goals = model.goals.iter().map(|&goal| (goal, &findings[goal]));
                let own = goals.filter(|(_, finding)| finding.property.module == module);
                verilog += &own.fold(file.text.clone(), labelled);
            }
        }
        fs::write(model.folder().join("design.v"), verilog).map_err(unusable)?;

        let top = &proof.module;
        let mut script = format!(
            "read_verilog -formal -noblackbox -DPROVE_{} design.v\n\
             hierarchy -check -top {top}\nproc\nflatten\nasync2sync\n",
            top.to_uppercase()
        );
        for &goal in &model.goals {
            script += &format!("select -assert-any {}\n", cells(goal));
        }
        for signal in &proof.free {
            script += &format!("select -assert-any w:{signal}\ncutpoint w:{signal}\n");
        }
        model.yosys(&(script + TO_GATES))?;
        Ok(model)
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Writes `goal.aig`, which asks about `goals` and takes `given` for granted.
    pub fn pose(&self, goals: &[usize], given: &[usize]) -> Result<(), BuildError> {
        let mut script = String::from("read_rtlil model.il\n");
        for other in self.goals.iter().filter(|goal| !goals.contains(goal)) {
            let change = if given.contains(other) {
                "-assert2assume"
            } else {
                "-remove"
            };
            script += &format!("chformal {change} {}\n", cells(*other));
        }
        self.yosys(
            &(script
                + "opt_clean\nwrite_rtlil goal.il\nwrite_aiger -I -B -zinit -map goal.map goal.aig"),
        )
    }

    /// Plays the inputs that ABC left in `goal.aiw`, and gives the VCD.
    pub fn replay(&self) -> Result<String, BuildError> {
        self.yosys(
            "read_rtlil goal.il\nsim -q -clock clk -r goal.aiw -map goal.map -vcd goal.vcd",
        )?;
        fs::read_to_string(self.folder().join("goal.vcd")).map_err(unusable)
    }

    fn yosys(&self, script: &str) -> Result<(), BuildError> {
        let mut yosys = Command::new("yosys");
        let script = script.replace('\n', "; ");
        run(
            yosys.current_dir(self.folder()).args(["-q", "-p", &script]),
            ADVICE,
        )
        .map(drop)
    }
}

/// A module's ports, with nothing behind them.
fn hollowed(text: &str) -> String {
    let (ports, _) = text.split_once("\n);").unwrap_or((text, ""));
    format!("{ports}\n);\nendmodule\n")
}

/// Gives a property a label that [`cells`] finds in every instance. A cover becomes the assertion
/// that it never comes about, since ABC knows only those.
fn labelled(text: String, (goal, finding): (usize, &Finding)) -> String {
    let Some((before, rest)) = text.split_once(&format!(" {}:", finding.property.name)) else {
        return text;
    };
    let rest = rest.trim_start();
    match rest
        .strip_prefix("cover ")
        .and_then(|rest| rest.split_once(';'))
    {
        Some((condition, after)) => format!("{before} goal_{goal}_: assert (!{condition});{after}"),
        None => format!("{before} goal_{goal}_: {rest}"),
    }
}

fn cells(goal: usize) -> String {
    format!("c:*goal_{goal}_")
}

fn unusable(cause: io::Error) -> BuildError {
    BuildError::Scratch {
        folder: env::temp_dir(),
        cause,
    }
}
