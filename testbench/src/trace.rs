//! From each requirement to the scenarios that check it.

use crate::{Case, Core};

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CORES, Regression};

    fn standings(
        core: &'static Core,
        passes: impl Fn(&str) -> Option<bool>,
    ) -> Vec<(String, Standing)> {
        let cases = Regression::default().cases(core);
        let results: Vec<_> = cases
            .iter()
            .filter_map(|case| Some((case, passes(&case.name())?)))
            .collect();
        let trace = core
            .trace(&results)
            .into_iter()
            .filter(|traced| traced.standing != Standing::Passed);
        trace
            .map(|traced| (traced.requirement.id, traced.standing))
            .collect()
    }

    #[test]
    fn the_default_run_reaches_every_requirement_that_can_be_simulated() {
        for core in CORES {
            let mut open = standings(core, |_| Some(true));
            open.retain(|(_, standing)| *standing != Standing::OutsideSimulation);
            assert_eq!(open, [], "{}", core.name());
        }
    }

    #[test]
    fn a_failed_or_missing_scenario_shows_in_its_requirements() {
        let standings = standings(&CORES[0], |name| {
            (!name.ends_with("wrong_protocol")).then_some(!name.ends_with("parity_error"))
        });
        let expected = [
            ("IF-529", Standing::OutsideSimulation),
            ("IF-530", Standing::OutsideSimulation),
            ("IF-850", Standing::NotRun),
            ("IF-927", Standing::Failed),
        ];
        assert_eq!(
            standings,
            expected.map(|(id, standing)| (id.to_owned(), standing))
        );
    }
}
