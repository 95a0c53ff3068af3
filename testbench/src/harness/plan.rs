//! The lines of a test plan, for the bench `B` of any core.

use super::{Finished, Outcome, Parameters, Run, Scenario, Size};

/// What an entry may take unless it says otherwise.
const SHORT_CLOCKS: u64 = 100_000;

/// A line of a group's plan. `options` is whatever else its core's bench needs to know.
pub(crate) struct Entry<B, O = ()> {
    pub name: &'static str,
    pub procedure: fn(&mut B) -> Outcome,
    pub clocks: u64,
    pub options: O,
    size: Size,
    /// Only for a random scenario.
    runs: Option<usize>,
    checks: &'static [u16],
    parameters: Parameters,
}

/// The entry for a procedure that runs once, in lockstep, and takes up to [`SHORT_CLOCKS`].
macro_rules! entry {
    ($procedure:ident) => {
        $crate::harness::Entry::new(stringify!($procedure), $procedure)
    };
}
pub(crate) use entry;

impl<B: 'static, O: Copy + Default + Send + Sync + 'static> Entry<B, O> {
    pub fn new(name: &'static str, procedure: fn(&mut B) -> Outcome) -> Self {
        Self {
            name,
            procedure,
            clocks: SHORT_CLOCKS,
            options: O::default(),
            size: Size::Small,
            runs: None,
            checks: &[],
            parameters: &[],
        }
    }

    /// Roughly the clocks that it takes.
    pub fn clocks(self, clocks: u64) -> Self {
        Self { clocks, ..self }
    }

    pub fn size(self, size: Size) -> Self {
        Self { size, ..self }
    }

    /// It is a random scenario, and runs this many times, each with other choices.
    pub fn runs(self, runs: usize) -> Self {
        Self {
            runs: Some(runs),
            ..self
        }
    }

    /// The numbers of the requirements that it would fail on, were they broken. Those that are
    /// another core's are passed over.
    pub fn checks(self, checks: &'static [u16]) -> Self {
        Self { checks, ..self }
    }

    /// The core is built with these Verilog parameters, which the bench finds in its [`Run`].
    pub fn parameters(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }

    /// `on_bench` sets a bench up, and runs the procedure on it.
    pub fn scenarios(
        self,
        group: &str,
        on_bench: impl Fn(Run, fn(&mut B) -> Outcome) -> Finished + Copy + Send + Sync + 'static,
    ) -> impl Iterator<Item = Scenario> {
        let (procedure, runs) = (self.procedure, self.runs.unwrap_or(1));
        (1..=runs).map(move |run| Scenario {
            name: if runs == 1 {
                format!("{group}/{}", self.name)
            } else {
                format!("{group}/{}_{run:02}", self.name)
            },
            size: self.size,
            clocks: self.clocks,
            is_random: self.runs.is_some(),
            checks: (self.checks.iter().map(|number| format!("IF-{number}"))).collect(),
            parameters: self.parameters,
            procedure: Box::new(move |run| on_bench(run, procedure)),
        })
    }
}
