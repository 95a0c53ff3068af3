//! Which cases a run holds.

use std::fmt;

use anyhow::{Result, bail, ensure};
use feegate_testbench::{Case, Core, Regression, Shard};

/// More would not finish in a day.
pub const MOST_SEEDS: u64 = 1000;

pub struct Plan {
    /// In the order of the table of cores.
    pub cores: Vec<&'static Core>,
    pub regression: Regression,
    pub shard: Shard,
}

impl Plan {
    /// The cases of `shard`, which need not be this plan's own.
    pub fn cases_of(&self, shard: Shard) -> Vec<Case> {
        self.regression
            .shard(self.matching(&self.regression), shard)
    }

    /// Whether no scenario is left out, so that every requirement must have a passing one.
    pub fn is_full_run(&self) -> bool {
        self.regression.filter.is_empty() && !self.regression.quick && self.shard == Shard::WHOLE
    }

    /// One shard may be empty, but not all of them.
    pub fn check_filter(&self) -> Result<()> {
        if !self.matching(&self.regression).is_empty() {
            return Ok(());
        }
        let mut with_long = self.regression.clone();
        (with_long.long, with_long.quick) = (true, false);
        let filter = &self.regression.filter;
        ensure!(
            self.matching(&with_long).is_empty(),
            "only longer scenarios match {filter:?}; add --long, and leave out --quick"
        );
        bail!("no scenario's name contains {filter:?}; names look like nfee/refusals/wrong_key");
    }

    fn matching(&self, regression: &Regression) -> Vec<Case> {
        self.cores
            .iter()
            .flat_map(|core| regression.cases(core))
            .collect()
    }
}

/// Its seeds and its shard.
impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Regression { seed, seeds, .. } = self.regression;
        match seeds {
            1 => write!(formatter, "seed {seed}")?,
            _ => write!(
                formatter,
                "seeds {seed} to {}",
                seed.wrapping_add(seeds - 1)
            )?,
        }
        if self.shard != Shard::WHOLE {
            write!(formatter, ", in shard {}", self.shard)?;
        }
        Ok(())
    }
}
