//! One run of a core's mission, with bits that flip at set clocks.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use feegate_hdl::Ports;
use feegate_sim::{Engine, Lockstep, StepError, Verilated, VerilatedModel};

use super::Target;
use crate::harness::{Core, Failure, Mission, Outcome, Run};

#[derive(Clone, Copy)]
pub struct Flip {
    pub clock: u64,
    pub target: Target,
    pub copy: usize,
}

/// What every flight of a campaign has in common.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub core: &'static Core,
    pub model: &'a VerilatedModel,
    pub seed: u64,
    pub lockstep: bool,
}

/// A core that has been reset and configured.
pub struct Flight {
    pub mission: Box<dyn Mission>,
    clock: Rc<Cell<u64>>,
}

impl Site<'_> {
    pub fn launch(self, mut flips: Vec<Flip>) -> Outcome<Flight> {
        flips.sort_by_key(|flip| std::cmp::Reverse(flip.clock));
        let clock = Rc::new(Cell::new(0));
        let verilog = Irradiated {
            verilog: self.model.start(self.seed),
            model: self.model.clone(),
            clock: clock.clone(),
            flips,
        };
        let engine: Box<dyn Engine> = match self.lockstep {
            true => Box::new(Lockstep::new(
                self.core.native_with(self.core.mission_parameters()),
                verilog,
            )),
            false => Box::new(verilog),
        };
        let mut mission = self.core.launch()(Run::unlimited(engine, self.seed))?;
        mission.configure()?;
        Ok(Flight { mission, clock })
    }

    /// Takes every step with no upset, which must all pass, and gives the clocks of the first frame.
    pub fn rehearse(self) -> Outcome<Range<u64>> {
        let rehearsal = || {
            let mut flight = self.launch(Vec::new())?;
            let start = flight.clock();
            flight.mission.frame()?;
            let first_frame = start..flight.clock();
            flight.mission.frame()?;
            flight.mission.frame()?;
            if flight.mission.has_reported() {
                return Err(Failure::Expectation("the core reports an error".into()));
            }
            flight.mission.configure()?;
            flight.mission.frame()?;
            Ok(first_frame)
        };
        rehearsal().map_err(|failure| Failure::Expectation(format!("with no upset: {failure}")))
    }
}

impl Flight {
    pub fn clock(&self) -> u64 {
        self.clock.get()
    }
}

struct Irradiated {
    verilog: Verilated,
    model: VerilatedModel,
    clock: Rc<Cell<u64>>,
    /// The next one last.
    flips: Vec<Flip>,
}

impl Engine for Irradiated {
    fn ports(&self) -> &Ports {
        self.verilog.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        let clock = self.clock.replace(self.clock.get() + 1);
        while let Some(Flip { target, copy, .. }) = self.flips.pop_if(|flip| flip.clock == clock) {
            let storage = &self.model.design().storage[target.storage];
            // An error from here would be taken for the upset's effect.
            (self.verilog.flip(storage, copy, target.bit))
                .unwrap_or_else(|error| panic!("{error}"));
        }
        self.verilog.step(reset, inputs, outputs)
    }
}
