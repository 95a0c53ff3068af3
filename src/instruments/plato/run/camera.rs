//! The model or a core at its pins, behind a connection that keeps all that arrives.

use std::sync::Arc;
use std::time::Duration;

use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;
use feegate_model::plato::Scene;
use feegate_sim::Engine;
use feegate_testbench::Failure;
use feegate_testbench::plato::{Connection, LinkEvent, ModelFee, Rig};

use crate::instruments::plato::scenario::Scenario;

/// Longer than any packet, so that a model that is silent for this long has finished.
const MODEL_SLICE: Duration = Duration::from_millis(5);
/// Short enough for the slowest engine to move the progress bar.
const PIN_SLICE: Duration = Duration::from_micros(20);

enum Fee {
    Model(Box<ModelFee>),
    Pins(Box<Rig>),
}

pub struct TappedCamera {
    fee: Fee,
    /// What has arrived on any link since this was last emptied.
    pub received: Vec<Message>,
}

impl TappedCamera {
    /// A camera just after reset. Without an engine it is the model.
    pub fn new(
        scenario: &Scenario,
        engine: Option<Box<dyn Engine>>,
        seed: u64,
    ) -> Result<Self, Failure> {
        let fee = match engine {
            Some(engine) => Fee::Pins(Box::new(Rig::with_profile(
                scenario.profile(),
                engine,
                seed,
            )?)),
            None => Fee::Model(Box::new(ModelFee::with_profile(scenario.profile()))),
        };
        Ok(Self {
            fee,
            received: Vec::new(),
        })
    }

    /// Sets what the CCDs hold from the next sync on.
    pub fn expose(&mut self, scene: Arc<dyn Scene>) {
        let scene = move |ccd, side, row, column| scene.pixel(ccd, side, row, column);
        match &mut self.fee {
            Fee::Model(model) => model.set_scene(scene),
            Fee::Pins(rig) => rig.set_scene(scene),
        }
    }

    pub fn sync(&mut self, major: bool) -> Result<(), Failure> {
        match &mut self.fee {
            Fee::Model(model) => model.sync(major),
            Fee::Pins(rig) => rig.sync(major)?,
        }
        Ok(())
    }

    /// How long to wait between looks at [`Self::is_idle`].
    pub fn slice(&self) -> Duration {
        match self.fee {
            Fee::Model(_) => MODEL_SLICE,
            Fee::Pins(_) => PIN_SLICE,
        }
    }

    /// How long to wait at a time when nothing is due.
    pub fn idle_slice(&self) -> Duration {
        match self.fee {
            Fee::Model(_) => Duration::MAX,
            Fee::Pins(_) => PIN_SLICE,
        }
    }

    /// Whether the readout is over, when `received` has what came in the latest slice.
    pub fn is_idle(&self) -> bool {
        match &self.fee {
            Fee::Model(_) => self.received.is_empty(),
            Fee::Pins(rig) => rig.is_settled(),
        }
    }

    /// `None` for the model.
    pub fn clocks(&self) -> Option<u64> {
        match &self.fee {
            Fee::Model(_) => None,
            Fee::Pins(rig) => Some(rig.cycle()),
        }
    }
}

impl Connection for TappedCamera {
    type Error = Failure;

    fn start(&mut self, link: usize) -> Result<(), Failure> {
        match &mut self.fee {
            Fee::Model(model) => Ok(model.start(link)?),
            Fee::Pins(rig) => rig.start(link),
        }
    }

    fn send(&mut self, link: usize, packet: Packet) -> Result<(), Failure> {
        match &mut self.fee {
            Fee::Model(model) => Ok(model.send(link, packet)?),
            Fee::Pins(rig) => rig.send(link, packet),
        }
    }

    fn now(&self) -> Duration {
        match &self.fee {
            Fee::Model(model) => model.now(),
            Fee::Pins(rig) => rig.now(),
        }
    }

    fn receive(&mut self, until: Duration) -> Result<Option<(usize, LinkEvent)>, Failure> {
        let event = match &mut self.fee {
            Fee::Model(model) => model.receive(until)?,
            Fee::Pins(rig) => rig.receive(until)?,
        };
        match &event {
            Some((_, LinkEvent::Packet(packet))) => {
                self.received.push(Message::Packet(packet.clone()))
            }
            Some((_, LinkEvent::TimeCode(value))) => {
                self.received.push(Message::GotTimeCode(*value))
            }
            _ => {}
        }
        Ok(event)
    }
}
