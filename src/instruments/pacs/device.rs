//! The model or the core at its pins, as a DPU and a compressor use it.

use std::collections::VecDeque;
use std::time::Duration;

use feegate_icd::pacs::Subsystem;
use feegate_icd::spacewire::Packet;
use feegate_model::pacs::{Reports, Spu};
use feegate_sim::Engine;
use feegate_testbench::Failure;
use feegate_testbench::pacs::{Rig, Straps};

use super::script::Step;
use crate::job::SEED;

/// Short against a packet, so that the next step follows closely.
pub const STRIDE: Duration = Duration::from_micros(2);
/// Several of the fast seconds, each of which brings a packet.
const MOST_SILENCE: Duration = Duration::from_millis(8);

pub trait Device {
    /// Sends the step's command, or offers its entity.
    fn begin(&mut self, step: &Step) -> Result<(), Failure>;

    /// Waits for it. With nothing else to send, it is housekeeping.
    fn next_packet(&mut self) -> Result<Packet, Failure>;
}

/// Resets the core, or the model if there is no engine.
pub fn start(engine: Option<Box<dyn Engine>>, spu: Subsystem) -> Result<Box<dyn Device>, Failure> {
    let Some(engine) = engine else {
        return Ok(Box::new(Model::new(spu)));
    };
    let mut rig = fast_rig(engine, spu)?;
    rig.start_link();
    let packets = VecDeque::new();
    Ok(Box::new(Pins { rig, packets }))
}

/// The SPU with seconds of 1 ms, since a true one is 100 million clocks.
pub fn fast_rig(engine: Box<dyn Engine>, spu: Subsystem) -> Result<Rig, Failure> {
    let straps = Straps {
        fast_second: true,
        is_long_wave: spu == Subsystem::LongWave,
    };
    Rig::new(engine, SEED, straps)
}

pub struct Model {
    spu: Spu,
    responses: VecDeque<Vec<u8>>,
}

impl Model {
    pub fn new(spu: Subsystem) -> Self {
        Self {
            spu: Spu::new(spu == Subsystem::LongWave),
            responses: VecDeque::new(),
        }
    }

    pub fn take(&mut self, step: &Step) {
        match (&step.command, step.entities) {
            (Some(command), _) => self.responses.extend(self.spu.command(command)),
            (None, Some(entity)) => _ = self.spu.offer(&entity.offered()),
            (None, None) => {}
        }
    }

    /// The next response or block.
    pub fn next_waiting(&mut self) -> Option<Vec<u8>> {
        self.responses.pop_front().or_else(|| self.spu.next_block())
    }
}

impl Device for Model {
    fn begin(&mut self, step: &Step) -> Result<(), Failure> {
        self.take(step);
        Ok(())
    }

    fn next_packet(&mut self) -> Result<Packet, Failure> {
        let waiting = self.next_waiting();
        Ok(Packet::eop(waiting.unwrap_or_else(|| {
            self.spu.housekeeping(&Reports::default())
        })))
    }
}

struct Pins {
    rig: Rig,
    packets: VecDeque<Packet>,
}

impl Device for Pins {
    fn begin(&mut self, step: &Step) -> Result<(), Failure> {
        match (&step.command, step.entities) {
            (Some(command), _) => self.rig.send(Packet::eop(command.clone())),
            (None, Some(entity)) => self.rig.offer(&entity.offered())?,
            (None, None) => {}
        }
        Ok(())
    }

    fn next_packet(&mut self) -> Result<Packet, Failure> {
        let deadline = self.rig.now() + MOST_SILENCE;
        while self.packets.is_empty() && self.rig.now() < deadline {
            self.rig.run_for(STRIDE)?;
            (self.packets).extend(self.rig.take_packets().into_iter().map(|it| it.1));
        }
        (self.packets.pop_front())
            .ok_or_else(|| Failure::Expectation(format!("the core is silent for {MOST_SILENCE:?}")))
    }
}
