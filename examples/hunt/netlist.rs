//! The netlist in Verilator, with any of its faults switched on.

use anyhow::Result;
use feegate_hdl::{Port, Ports, VerilogFile};
use feegate_sim::{Engine, StepError, Verilated, VerilatedModel};
use feegate_testbench::{Case, Core, Verdict};

use crate::Fault;

/// The faults' switches are packed into inputs of this width.
const WORD: usize = 64;

pub struct Netlist {
    model: VerilatedModel,
    /// The core's own.
    ports: Ports,
}

/// A running netlist, behind the core's own ports.
struct Mutant {
    netlist: Verilated,
    ports: Ports,
    /// The core's inputs, and then the switches.
    inputs: Vec<u64>,
    clocks_left: u64,
}

impl Engine for Mutant {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        let is_late = || StepError::Stopped("it has run for too long".into());
        self.clocks_left = self.clocks_left.checked_sub(1).ok_or_else(is_late)?;
        self.inputs[..inputs.len()].copy_from_slice(inputs);
        self.netlist.step(reset, &self.inputs, outputs)
    }
}

impl Netlist {
    pub fn build(core: &Core, verilog: &str, planted: usize) -> Result<Self> {
        let mut design = core.emit()?;
        let ports = design.ports.clone();
        for word in 0..=planted / WORD {
            let mut switches = ports.inputs[0].clone();
            (switches.name, switches.width) = (format!("switches_{word}"), WORD);
            design.ports.inputs.push(switches);
        }
        let text = wrapper(&design.top, &design.ports, planted) + verilog;
        design.top = "mutant".into();
        design.files = vec![VerilogFile {
            name: "mutant.v".into(),
            text,
        }];
        Ok(Self {
            model: VerilatedModel::build(&design)?,
            ports,
        })
    }

    /// With all of `faults` at once. It fails after `most_clocks`, if not before.
    pub fn run(&self, case: &Case, faults: &[Fault], most_clocks: u64) -> Verdict {
        let mut inputs = vec![0; self.model.design().ports.inputs.len()];
        for fault in faults {
            inputs[self.ports.inputs.len() + fault / WORD] |= 1 << (fault % WORD);
        }
        case.run(|seed| {
            let mut mutant = Mutant {
                netlist: self.model.start(seed),
                ports: self.ports.clone(),
                inputs,
                clocks_left: most_clocks,
            };
            // This clock loads the wrapper's registers. If it fails, so does the scenario's first.
            let _ = mutant.step(false, &[], &mut vec![0; self.ports.outputs.len()]);
            Box::new(mutant)
        })
    }
}

/// Puts a register behind each switch, since Verilator evaluates what inputs feed thrice a clock.
fn wrapper(top: &str, ports: &Ports, planted: usize) -> String {
    let declare = |direction, ports: &[Port]| {
        let lines = ports
            .iter()
            .map(|port| format!(", {direction} [{}:0] {}", port.width - 1, port.name));
        lines.collect::<Vec<_>>().concat()
    };
    let register = |fault| {
        let switch = format!("switches_{}[{}]", fault / WORD, fault % WORD);
        format!("reg fault_{fault}; always @(posedge clk) fault_{fault} <= {switch};\n")
    };
    format!(
        "module mutant(input clk, input rst{}{});\n{}{top} core(.*);\nendmodule\n",
        declare("input", &ports.inputs),
        declare("output", &ports.outputs),
        (1..=planted).map(register).collect::<String>()
    )
}
