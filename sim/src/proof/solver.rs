//! Puts questions to ABC, and reads its answers.

use std::process::Command;

use super::model::{ADVICE, Model};
use super::{Method, Outcome};
use crate::tool::{BuildError, run};

/// Makes the assumptions part of the circuit, and all goals one output.
const READ: &str = "read_aiger goal.aig; fold; strash; orpos";
/// The clocks over which an induction may look back.
const INDUCTION_DEPTH: u32 = 12;
/// Far more than any of our questions takes, so that a slow machine gives the same answers.
const SECONDS: u32 = 240;
/// For each goal of an induction that has failed already.
const GLANCE_SECONDS: u32 = 20;
const EXHAUSTED: &str = "Explored all reachable states";

pub struct Solver<'a> {
    model: &'a Model,
    proved: Vec<usize>,
}

impl<'a> Solver<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            proved: Vec::new(),
        }
    }

    /// An outcome for each goal.
    pub fn prove(&mut self, method: Method, goals: &[usize]) -> Result<Vec<Outcome>, BuildError> {
        match method {
            Method::Reachability => {
                let given = self.proved.clone();
                goals.iter().map(|&goal| self.reach(goal, &given)).collect()
            }
            Method::Induction if self.is_inductive(goals)? => {
                self.proved.extend(goals);
                Ok(vec![Outcome::Never; goals.len()])
            }
            // An induction that fails does not say which goal is false, or even that one is.
            Method::Induction => {
                let nearby = format!("-F {} -T {GLANCE_SECONDS}", 4 * INDUCTION_DEPTH);
                let outcomes = goals.iter().map(|&goal| self.search_with(goal, &nearby));
                outcomes.collect()
            }
            Method::None => Ok(vec![Outcome::Undecided; goals.len()]),
        }
    }

    /// The shortest way to break an invariant or reach a cover.
    pub fn search(&self, goal: usize) -> Result<Outcome, BuildError> {
        self.search_with(goal, &format!("-T {SECONDS}"))
    }

    fn search_with(&self, goal: usize, limits: &str) -> Result<Outcome, BuildError> {
        self.model.pose(&[goal], &[])?;
        let answer = self.ask(&format!("bmc3 {limits}; write_cex -a goal.aiw"))?;
        Ok(match failing_clock(&answer) {
            Some(clock) => Outcome::Found {
                clocks: clock + 1,
                waveform: self.model.replay()?,
            },
            None if answer.contains(EXHAUSTED) => Outcome::Never,
            None => Outcome::Undecided,
        })
    }

    fn reach(&mut self, goal: usize, given: &[usize]) -> Result<Outcome, BuildError> {
        self.model.pose(&[goal], given)?;
        // `-t` starts from few flip-flops. It is quicker unless lemmas draw in all the others.
        let abstraction = if given.is_empty() { "-t" } else { "" };
        let answer = self.ask(&format!("pdr {abstraction} -T {SECONDS}"))?;
        if answer.contains("Property proved") {
            self.proved.push(goal);
            Ok(Outcome::Never)
        } else if failing_clock(&answer).is_some() {
            self.search(goal)
        } else {
            Ok(Outcome::Undecided)
        }
    }

    fn is_inductive(&self, goals: &[usize]) -> Result<bool, BuildError> {
        self.model.pose(goals, &self.proved)?;
        let base = self.ask(&format!("bmc3 -F {INDUCTION_DEPTH} -T {SECONDS}"))?;
        if !holds_for(&base, INDUCTION_DEPTH) {
            return Ok(false);
        }
        // Merging equal signals supplies lemmas that some proofs need, but drops others.
        for merge in ["", "scorr;"] {
            let step = self.ask(&format!("{merge} ind -F {INDUCTION_DEPTH}"))?;
            if step.contains("Networks are equivalent") {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn ask(&self, commands: &str) -> Result<String, BuildError> {
        let mut abc = Command::new("yosys-abc");
        abc.current_dir(self.model.folder());
        run(abc.args(["-c", &format!("{READ}; {commands}")]), ADVICE)
    }
}

/// Counted from 0.
fn failing_clock(answer: &str) -> Option<u32> {
    number_after(answer, "was asserted in frame ")
}

fn holds_for(answer: &str, clocks: u32) -> bool {
    answer.contains(EXHAUSTED)
        || number_after(answer, "No output asserted in ").is_some_and(|frames| frames >= clocks)
}

fn number_after(answer: &str, words: &str) -> Option<u32> {
    let (_, rest) = answer.split_once(words)?;
    rest.split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}
