//! From each requirement to the scenarios that check it.

use super::{Case, Core};

/// One requirement of a core's specification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement {
    /// As `IF-531`.
    pub id: String,
    /// What it asks, in our words.
    pub title: &'static str,
    /// Why no simulation can check it, if none can.
    pub outside_simulation: Option<&'static str>,
    /// Where the core, or our check, departs from its text.
    pub deviation: Option<&'static str>,
}

/// What a run showed of a requirement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// Scenarios that check it ran, and all of them passed.
    Passed,
    /// One that checks it failed.
    Failed,
    /// None that checks it ran.
    NotRun,
    /// It is electrical or mechanical.
    OutsideSimulation,
}

/// A line of the verification matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traced {
    /// The requirement.
    pub requirement: Requirement,
    /// Its result.
    pub standing: Standing,
    /// The cases that ran and check it.
    pub scenarios: Vec<String>,
}

impl Core {
    /// The verification matrix, given the cases of this core that ran and whether each passed.
    pub fn trace(&self, results: &[(&Case, bool)]) -> Vec<Traced> {
        let traced = |requirement: Requirement| {
            let checking: Vec<_> = results
                .iter()
                .filter(|(case, _)| case.checks().contains(&requirement.id))
                .collect();
            let standing = match requirement.outside_simulation {
                Some(_) => Standing::OutsideSimulation,
                None if checking.is_empty() => Standing::NotRun,
                None if checking.iter().all(|(_, passed)| *passed) => Standing::Passed,
                None => Standing::Failed,
            };
            Traced {
                requirement,
                standing,
                scenarios: checking.iter().map(|(case, _)| case.to_string()).collect(),
            }
        };
        self.requirements().into_iter().map(traced).collect()
    }
}
