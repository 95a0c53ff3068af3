//! Proves the properties of a module for every input and every number of clocks.
//!
//! Yosys turns the Verilog into and-gates ([`model`]), and ABC decides each goal ([`solver`]).

mod model;
mod solver;

use feegate_hdl::{Design, Property, PropertyKind};

use crate::BuildError;
use model::Model;
use solver::Solver;

/// How to prove one module of a design, with all the modules in it.
///
/// The first step proves every invariant that no later step names. Each later step takes for
/// granted all that has been proved before it, and names its invariants as `name` or `module.name`.
/// What a RAM gives may be anything.
#[derive(Clone, Debug)]
pub struct Proof {
    module: String,
    cut: Vec<String>,
    free: Vec<String>,
    first: Method,
    steps: Vec<(Method, Vec<String>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Reachability,
    Induction,
    None,
}

/// What a proof sets out to show of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// That it always holds.
    Unbounded,
    /// That a cover can come about.
    Reachable,
    /// Nothing: it is what the module expects of its inputs.
    Assumed,
    /// Nothing: it is left to simulation.
    Simulated,
}

/// What came of one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The property.
    pub property: Property,
    /// What was to be shown.
    pub scope: Scope,
    /// Whether it was.
    pub outcome: Outcome,
}

/// The answer to one question.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No inputs break the invariant, or reach the cover.
    Never,
    /// Some do.
    #[non_exhaustive]
    Found {
        /// The clocks that it takes, the reset among them.
        clocks: u32,
        /// Every signal on the way there, as a VCD file.
        waveform: String,
    },
    /// The solver gave up, or was not asked.
    Undecided,
}

impl Finding {
    /// Whether the outcome is the one that was sought.
    pub fn passed(&self) -> bool {
        match self.scope {
            Scope::Unbounded => self.outcome == Outcome::Never,
            Scope::Reachable => matches!(self.outcome, Outcome::Found { .. }),
            Scope::Assumed | Scope::Simulated => true,
        }
    }
}

impl Proof {
    /// Proves each invariant of a Verilog module on its own, by property-directed reachability.
    /// That finds its own lemmas, and suits state machines.
    pub fn by_reachability(module: &str) -> Self {
        Self {
            module: module.to_owned(),
            cut: Vec::new(),
            free: Vec::new(),
            first: Method::Reachability,
            steps: Vec::new(),
        }
    }

    /// Proves the invariants of a Verilog module together, by induction. That suits arithmetic, but
    /// they must include every lemma that it needs.
    pub fn by_induction(module: &str) -> Self {
        Self {
            first: Method::Induction,
            ..Self::by_reachability(module)
        }
    }

    /// Leaves a module out, so that its outputs may be anything. The proof is then quicker, and
    /// holds whatever that module does.
    pub fn cut(mut self, module: &str) -> Self {
        self.cut.push(module.to_owned());
        self
    }

    /// Lets a signal, named as in `u_access.waited`, be anything on every clock.
    pub fn free(mut self, signal: &str) -> Self {
        self.free.push(signal.to_owned());
        self
    }

    /// Adds a step that proves each of these by reachability.
    pub fn then_by_reachability(self, names: &[&str]) -> Self {
        self.step(Method::Reachability, names)
    }

    /// Adds a step that proves these together by induction.
    pub fn then_by_induction(self, names: &[&str]) -> Self {
        self.step(Method::Induction, names)
    }

    /// Leaves these to simulation. No step takes them for granted.
    pub fn except(self, names: &[&str]) -> Self {
        self.step(Method::None, names)
    }

    fn step(mut self, method: Method, names: &[&str]) -> Self {
        let names = names.iter().map(|&name| name.to_owned());
        self.steps.push((method, names.collect()));
        self
    }

    /// The module that it proves.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// The modules that it cuts, and then the signals that it frees.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.cut.iter().chain(&self.free).map(String::as_str)
    }

    /// Its properties, each with its scope and as yet undecided. This needs no tool.
    pub fn plan(&self, design: &Design) -> Result<Vec<Finding>, BuildError> {
        let modules = model::modules(design, &self.module, &self.cut);
        let mut named = self.cut.iter().chain([&self.module]);
        if let Some(name) = named.find(|&name| model::text(design, name).is_none()) {
            return Err(self.lacks(name));
        }
        let inside = |property: &&Property| modules.contains(&property.module);
        let undecided = |property: &Property| Finding {
            property: property.clone(),
            scope: match property.kind {
                PropertyKind::Cover => Scope::Reachable,
                PropertyKind::Assumption if property.module == self.module => Scope::Assumed,
                _ => Scope::Unbounded,
            },
            outcome: Outcome::Undecided,
        };
        let properties = design.properties.iter().filter(inside);
        let mut findings: Vec<_> = properties.map(undecided).collect();
        for (method, names) in &self.steps {
            for goal in self.goals(&findings, names)? {
                if *method == Method::None {
                    findings[goal].scope = Scope::Simulated;
                }
            }
        }
        Ok(findings)
    }

    /// Decides every property. It needs `yosys` and `yosys-abc`.
    pub fn run(&self, design: &Design) -> Result<Vec<Finding>, BuildError> {
        let mut findings = self.plan(design)?;
        let model = Model::build(design, self, &findings)?;
        let mut steps = Vec::new();
        for (method, names) in &self.steps {
            steps.push((*method, self.goals(&findings, names)?));
        }
        let is_left = |goal: &usize| {
            findings[*goal].scope == Scope::Unbounded
                && steps.iter().all(|(_, goals)| !goals.contains(goal))
        };
        let rest = (0..findings.len()).filter(is_left).collect();
        steps.insert(0, (self.first, rest));

        let mut solver = Solver::new(&model);
        for (method, goals) in steps {
            for (goal, outcome) in goals.iter().zip(solver.prove(method, &goals)?) {
                findings[*goal].outcome = outcome;
            }
        }
        for (goal, finding) in findings.iter_mut().enumerate() {
            if finding.scope == Scope::Reachable {
                finding.outcome = solver.search(goal)?;
            }
        }
        Ok(findings)
    }

    /// Looks for inputs that break the invariant `name`, as a planted fault must let some do.
    pub fn refute(&self, design: &Design, name: &str) -> Result<Finding, BuildError> {
        let mut findings = self.plan(design)?;
        let goal = self.goals(&findings, &[name.to_owned()])?[0];
        let outcome = Solver::new(&Model::build(design, self, &findings)?).search(goal)?;
        Ok(Finding {
            outcome,
            ..findings.swap_remove(goal)
        })
    }

    /// The places in `findings` of the invariants with these names.
    fn goals(&self, findings: &[Finding], names: &[String]) -> Result<Vec<usize>, BuildError> {
        let mut goals = Vec::new();
        for name in names {
            let is_named = |&goal: &usize| {
                let Finding {
                    property, scope, ..
                } = &findings[goal];
                matches!(scope, Scope::Unbounded | Scope::Simulated)
                    && (*name == property.name
                        || name.split_once('.') == Some((&property.module, &property.name)))
            };
            let before = goals.len();
            goals.extend((0..findings.len()).filter(is_named));
            if goals.len() == before {
                return Err(self.lacks(name));
            }
        }
        Ok(goals)
    }

    fn lacks(&self, name: &str) -> BuildError {
        BuildError::NotInProof {
            top: self.module.clone(),
            name: name.to_owned(),
        }
    }
}
