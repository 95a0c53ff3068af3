//! The table of cores.

use feegate_hdl::acis::AcisFep;
use feegate_hdl::epic::EpicEdu;
use feegate_hdl::hessi::HessiAdp;
use feegate_hdl::pacs::PacsSpu;
use feegate_hdl::plato::{Ffee, Nfee, NfeeFlight};
use feegate_hdl::{Rmap, Spacewire};
use feegate_icd::plato::{Camera, Profile};

use crate::harness::Core;
use crate::{acis, epic, hessi, pacs, plato, rmap, spacewire};

/// Every core.
pub static CORES: &[Core] = &[
    Core::of::<Nfee>("nfee", plato::NORMAL),
    Core::of::<Ffee>("ffee", plato::FAST),
    Core::of::<EpicEdu>("epic-edu", epic::SUITE),
    Core::of::<AcisFep>("acis-fep", acis::SUITE),
    Core::of::<HessiAdp>("hessi-adp", hessi::SUITE),
    Core::of::<PacsSpu>("pacs-spu", pacs::SUITE),
    Core::of::<Spacewire>("spacewire", spacewire::SUITE),
    Core::of::<Rmap>("rmap", rmap::SUITE),
    Core::of::<NfeeFlight>("nfee-flight", plato::FLIGHT),
];

impl Core {
    /// The core called `name`, if there is one.
    pub fn named(name: &str) -> Option<&'static Self> {
        CORES.iter().find(|core| core.name() == name)
    }

    /// Which PLATO interface it has, if it has one.
    pub fn profile(&self) -> Option<Profile> {
        match self.name() {
            "nfee" => Some(Camera::Normal.into()),
            "ffee" => Some(Camera::Fast.into()),
            "nfee-flight" => Some(Profile::Flight),
            _ => None,
        }
    }

    /// Which PLATO camera it is, if it is one with the draft's interface.
    pub fn camera(&self) -> Option<Camera> {
        match self.profile()? {
            Profile::Draft(camera) => Some(camera),
            Profile::Flight => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harness::{Case, Failure, Regression, Run, Standing};

    #[test]
    fn each_name_is_a_filter_for_just_its_case() {
        let everything = Regression {
            long: true,
            parameters: true,
            ..Regression::default()
        };
        let names: Vec<_> = CORES
            .iter()
            .flat_map(|core| everything.cases(core))
            .map(|case| case.name())
            .collect();
        for name in &names {
            let matches: Vec<_> = names.iter().filter(|other| other.contains(name)).collect();
            assert_eq!(matches, [name]);
        }
    }

    #[test]
    fn each_mission_passes_with_no_upset() -> Result<(), Failure> {
        for core in CORES {
            let engine = core.native_with(core.mission_parameters());
            let mut mission = core.launch()(Run::unlimited(engine, 1))?;
            for _ in 0..2 {
                mission.configure()?;
                mission.frame()?;
                mission.frame()?;
                assert!(!mission.has_reported(), "{}", core.name());
            }
        }
        Ok(())
    }

    #[test]
    fn a_case_with_parameters_comes_only_on_request() {
        for core in CORES {
            for case in Regression::default().cases(core) {
                assert_eq!(case.parameters(), [], "{case}");
            }
        }
    }

    #[test]
    fn only_random_scenarios_are_repeated() {
        let labels = |filter: &str| {
            let regression = Regression {
                filter: filter.into(),
                seed: u64::MAX,
                seeds: 3,
                ..Regression::default()
            };
            let cases = regression.cases(&CORES[0]);
            cases.iter().map(Case::to_string).collect::<Vec<_>>()
        };
        assert_eq!(labels("wrong_key"), ["nfee/refusals/wrong_key"]);
        assert_eq!(
            labels("requests_01"),
            ["", "@0", "@1"].map(|seed| format!("nfee/random/requests_01{seed}"))
        );
    }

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
