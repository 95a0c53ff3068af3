//! The engines, and through them the Verilog back end, on small blocks.

mod benches;
mod cache;
mod diagnosis;
mod fuzzed;
mod lockstep;
mod meanings;
mod operators;
mod parameters;
mod proofs;
mod properties;
mod redundancy;

use feegate_hdl::{Module, emit};
use feegate_sim::{Engine, Lockstep, Native, StepError, Verilated, VerilatedModel};

/// A block in lockstep with its Verilog, after `edit` has had its way with that.
fn in_lockstep<B: Module + Default>(
    seed: u64,
    edit: impl Fn(&str) -> String,
) -> Lockstep<Native<B>, Verilated> {
    let mut design = emit("demo", B::default()).unwrap();
    design
        .files
        .iter_mut()
        .for_each(|file| file.text = edit(&file.text));
    let model = VerilatedModel::build(&design).unwrap_or_else(|error| panic!("{error}"));
    Lockstep::new(Native::new(B::default()), model.start(seed))
}

fn step(engine: &mut impl Engine, reset: bool, inputs: &[u64]) -> Result<Vec<u64>, StepError> {
    let mut outputs = vec![0; engine.ports().outputs.len()];
    engine.step(reset, inputs, &mut outputs).map(|()| outputs)
}
