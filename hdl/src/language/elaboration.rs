//! Hands parameters down a tree of blocks, as a Verilog tool does before it simulates.

use super::Module;
use super::description::Place;
use super::number::grouped;
use super::parameter::Rule;

/// A setting at which a block cannot work, or an `elaborate` that Verilog could not follow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot elaborate block `{block}`: {problem}")]
#[non_exhaustive]
pub struct ParameterError {
    /// The name of the block's Rust type.
    pub block: &'static str,
    /// What is wrong.
    pub problem: String,
}

/// One of the two passes over a block's fields: before its `elaborate`, and after.
#[doc(hidden)]
pub struct Stage<'a> {
    block: &'static str,
    is_opening: bool,
    /// 0 in the top block.
    depth: usize,
    settings: &'a [(&'a str, u64)],
    /// The parameters met so far.
    names: Vec<String>,
    error: Option<ParameterError>,
}

impl Stage<'_> {
    /// The part that a child plays in its parent's stage.
    pub fn on_child(&mut self, child: &mut impl Module) {
        if !self.is_opening && self.error.is_none() {
            self.error = elaborate_block(child, self.depth + 1, &[]).err();
        }
    }

    pub(crate) fn is_opening(&self) -> bool {
        self.is_opening
    }

    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// The value given for a parameter of the top block. The last one wins, as on a command line.
    pub(crate) fn setting(&mut self, name: &str) -> Option<u64> {
        self.names.push(name.to_owned());
        let setting = self.settings.iter().rfind(|(given, _)| *given == name);
        setting.map(|&(_, value)| value)
    }

    pub(crate) fn judge(&mut self, name: &str, value: i64, rules: &[Rule]) {
        for Rule { condition, demand } in rules {
            if let Some(flaw) = &condition.flaw {
                self.refuse(flaw.clone());
            } else if !condition.holds {
                let value = u64::try_from(value).map_or(value.to_string(), grouped);
                self.refuse(format!("{name} {demand}, and is {value}"));
            }
        }
    }

    pub(crate) fn refuse(&mut self, problem: String) {
        let block = self.block;
        self.error.get_or_insert(ParameterError { block, problem });
    }
}

/// Gives the parameters of `block` their `settings`, and derives all that follows from them.
#[doc(hidden)]
pub fn elaborate<B: Module>(block: &mut B, settings: &[(&str, u64)]) -> Result<(), ParameterError> {
    elaborate_block(block, 0, settings)
}

fn elaborate_block<B: Module>(
    block: &mut B,
    depth: usize,
    settings: &[(&str, u64)],
) -> Result<(), ParameterError> {
    let mut stage = Stage {
        block: B::KIND,
        is_opening: true,
        depth,
        settings,
        names: Vec::new(),
        error: None,
    };
    block.elaborate_fields(&Place::default(), &mut stage);
    for (given, _) in settings {
        if !stage.names.iter().any(|name| name == given) {
            let known = match stage.names.join(", ") {
                names if names.is_empty() => "none".into(),
                names => names,
            };
            stage.refuse(format!("it has no parameter `{given}`; it has {known}"));
        }
    }
    // Outside its range a parameter could be a divisor of zero.
    if stage.error.is_none() {
        block.elaborate_own();
        stage.is_opening = false;
        block.elaborate_fields(&Place::default(), &mut stage);
    }
    stage.error.map_or(Ok(()), Err)
}
