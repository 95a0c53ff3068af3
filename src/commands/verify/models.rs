//! One build of a core's Verilog for each set of parameters that its cases have.

use std::collections::HashMap;

use anyhow::Result;
use feegate_sim::{BuildError, VerilatedModel};
use feegate_testbench::Case;

use crate::commands::engine;

pub struct Models {
    default: VerilatedModel,
    source: String,
    /// The user's Verilog may be a netlist, which has no parameters. Ours must have them.
    may_lack_parameters: bool,
    built: HashMap<&'static [(&'static str, u64)], Option<VerilatedModel>>,
}

impl Models {
    pub fn new(default: VerilatedModel, source: String, may_lack_parameters: bool) -> Self {
        Self {
            built: HashMap::from([(&[][..], Some(default.clone()))]),
            default,
            source,
            may_lack_parameters,
        }
    }

    /// `None` if the Verilog lacks a parameter that the case sets.
    pub fn of(&mut self, case: &Case) -> Result<Option<VerilatedModel>> {
        let parameters = case.parameters();
        if !self.built.contains_key(parameters) {
            let source = format!("{} at {}", self.source, settings(case));
            let build = || self.default.with_parameters(parameters);
            let model = match engine::compile_by(&source, build) {
                Err(error) if self.may_lack_parameters && is_no_parameter(&error) => None,
                model => Some(model?),
            };
            self.built.insert(parameters, model);
        }
        Ok(self.built[parameters].clone())
    }
}

fn is_no_parameter(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(BuildError::NoParameter { .. }))
}

/// As `NAME=VALUE NAME=VALUE`.
pub fn settings(case: &Case) -> String {
    let parameters = case.parameters().iter();
    let settings = parameters.map(|(name, value)| format!("{name}={value}"));
    settings.collect::<Vec<_>>().join(" ")
}
