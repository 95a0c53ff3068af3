//! A core with everything that its pins are wired to.

mod analog;
mod ccd;
mod sram;

use std::collections::VecDeque;
use std::sync::Arc;

use feegate_hdl::Port;
use feegate_icd::plato::packet::{Header, ModeCode};
use feegate_icd::plato::{Camera, Mode, Profile, flight, map};
use feegate_model::plato::{Drive, Scene};
use feegate_sim::{Engine, StepError};

use crate::harness::Checked;
use crate::peers::spacewire::{Arrival, BitClock, Device, Event, Peer, Uplink, Wires};
pub use analog::AnalogAdc;
use ccd::{Ccd, CcdPins};
pub use ccd::{CcdEvent, Levels};
pub use sram::Sram;
use sram::SramPins;

/// Something seen at the pins.
pub enum Observation {
    /// On a link, from the core.
    Downlink(usize, Event),
    /// On a link, to the core.
    Uplink(usize, Arrival),
}

pub struct Board {
    engine: Box<dyn Engine>,
    inputs: Vec<u64>,
    outputs: Vec<u64>,
    pins: Pins,
    profile: Profile,
    /// The number of the next clock.
    pub now: u64,
    pub in_reset: bool,
    pub peers: Vec<Peer>,
    uplinks: Vec<Uplink>,
    ccd: Ccd,
    pub sram: Sram,
    pub analog: AnalogAdc,
    pub observations: VecDeque<Observation>,
}

/// Where each pin is among the engine's inputs or outputs.
struct Pins {
    sync: usize,
    sync_major: Option<usize>,
    spw_din: usize,
    spw_sin: usize,
    /// Left and right, for each CCD that is read.
    adc: Vec<usize>,
    hk_data: usize,
    spw_dout: usize,
    spw_sout: usize,
    ccd_power: usize,
    /// The CCD select of a normal camera, or the image phases of a fast one.
    ccd_extra: usize,
    ccd: [usize; 5],
    hk: [usize; 2],
    /// The read data, and the outputs.
    sram: Option<(usize, [usize; 6])>,
}

impl Pins {
    fn of(engine: &dyn Engine, camera: Camera) -> Self {
        let find = |ports: &[Port], name: &str| {
            ports
                .iter()
                .position(|port| port.name == name)
                .unwrap_or_else(|| panic!("no pin `{name}`"))
        };
        let input = |name: &str| find(&engine.ports().inputs, name);
        let output = |name| find(&engine.ports().outputs, name);
        let is_normal = camera == Camera::Normal;
        let (suffixes, ccd_extra, parallel) = match camera {
            Camera::Normal => (&[""][..], "ccd_select", "ccd_parallel"),
            Camera::Fast => (&["_0", "_1", "_2", "_3"][..], "ccd_image", "ccd_store"),
        };
        let sram = [
            "sram_address",
            "sram_write_data",
            "sram_drive",
            "sram_ce_n",
            "sram_oe_n",
            "sram_we_n",
        ];
        Self {
            sync: input("sync"),
            sync_major: is_normal.then(|| input("sync_major")),
            spw_din: input("spw_din"),
            spw_sin: input("spw_sin"),
            adc: suffixes
                .iter()
                .flat_map(|ccd| ["left", "right"].map(|side| input(&format!("adc_{side}{ccd}"))))
                .collect(),
            hk_data: input("hk_data"),
            spw_dout: output("spw_dout"),
            spw_sout: output("spw_sout"),
            ccd_power: output("ccd_power"),
            ccd_extra: output(ccd_extra),
            ccd: [
                parallel,
                "ccd_serial",
                "ccd_reset_gate",
                "ccd_dump_gate",
                "adc_strobe",
            ]
            .map(output),
            hk: ["hk_channel", "hk_convert"].map(output),
            sram: is_normal.then(|| (input("sram_read_data"), sram.map(output))),
        }
    }
}

impl Board {
    /// A board that has just been powered. Its first clock must be one of reset.
    pub fn new(engine: Box<dyn Engine>, profile: Profile, clocks: &[BitClock], seed: u64) -> Self {
        let camera = profile.camera();
        Self {
            inputs: vec![0; engine.ports().inputs.len()],
            outputs: vec![0; engine.ports().outputs.len()],
            pins: Pins::of(&*engine, camera),
            engine,
            profile,
            now: 0,
            in_reset: true,
            peers: clocks
                .iter()
                .map(|&clock| Peer::new(Device::default(), clock, seed))
                .collect(),
            uplinks: clocks
                .iter()
                .map(|_| Uplink::new(&Device::default()))
                .collect(),
            ccd: Ccd::new(camera.links()),
            sram: Sram::new(camera),
            analog: AnalogAdc::new(match profile {
                Profile::Draft(_) => map::ANALOG_CHANNELS,
                Profile::Flight => flight::map::ANALOG_CHANNELS,
            }),
            observations: VecDeque::new(),
        }
    }

    pub fn set_sync(&mut self, sync: bool, major: bool) {
        self.inputs[self.pins.sync] = sync.into();
        if let Some(pin) = self.pins.sync_major {
            self.inputs[pin] = major.into();
        }
    }

    /// Fills the CCDs with the charge of `scene`, for clocks that go as `drive` says.
    pub fn expose(&mut self, scene: Arc<dyn Scene>, drive: Drive) {
        self.ccd.expose(scene, drive);
    }

    pub fn levels(&self) -> Levels {
        Levels {
            power: self.outputs[self.pins.ccd_power] as u8,
            ..self.ccd.levels()
        }
    }

    /// The wires of `link` to the core, and from it.
    pub fn wires(&self, link: usize) -> [Wires; 2] {
        let Self {
            pins,
            inputs,
            outputs,
            ..
        } = self;
        [
            wires(inputs[pins.spw_din], inputs[pins.spw_sin], link),
            wires(outputs[pins.spw_dout], outputs[pins.spw_sout], link),
        ]
    }

    /// Adds to the traffic beside a failure.
    pub fn note(&self, observation: &Observation, cycle: u64) {
        let meaning = |bytes: &[u8]| match self.profile {
            Profile::Draft(_) => data_packet::<Mode>(bytes),
            Profile::Flight => data_packet::<flight::Mode>(bytes),
        };
        match observation {
            Observation::Downlink(link, event) => event.note(cycle, *link, &meaning),
            Observation::Uplink(link, arrival) => arrival.note(cycle, *link, &|_| None),
        }
    }

    /// Runs one clock. Each model sees the core's outputs, and sets its inputs for the next.
    #[inline]
    pub fn step(&mut self) -> Result<Checked<Option<CcdEvent>>, StepError> {
        self.engine
            .step(self.in_reset, &self.inputs, &mut self.outputs)?;
        self.now += 1;
        if self.now == 1 {
            // The outputs were random, and the peers keep time by counting.
            self.outputs.fill(0);
            self.step_links();
            return Ok(Ok(None));
        }
        self.step_links();
        Ok(self.step_devices())
    }

    #[inline(always)]
    fn step_links(&mut self) {
        let (data, strobe) = (
            self.outputs[self.pins.spw_dout],
            self.outputs[self.pins.spw_sout],
        );
        let (mut data_in, mut strobe_in) = (0, 0);
        for (link, (peer, uplink)) in self.peers.iter_mut().zip(&mut self.uplinks).enumerate() {
            let wires = peer.step(wires(data, strobe, link));
            data_in |= u64::from(wires.data) << link;
            strobe_in |= u64::from(wires.strobe) << link;
            while let Some(event) = peer.poll() {
                match event {
                    Event::DeviceStarted => uplink.device_started(peer),
                    Event::DeviceSilent { .. } => uplink.device_stopped(),
                    _ => {}
                }
                self.observations
                    .push_back(Observation::Downlink(link, event));
            }
            if self.in_reset {
                uplink.device_stopped();
            }
            if let Some(arrival) = uplink.step(wires, peer) {
                self.observations
                    .push_back(Observation::Uplink(link, arrival));
            }
        }
        self.inputs[self.pins.spw_din] = data_in;
        self.inputs[self.pins.spw_sin] = strobe_in;
    }

    #[inline]
    fn step_devices(&mut self) -> Checked<Option<CcdEvent>> {
        let Self {
            pins,
            inputs,
            outputs,
            ..
        } = self;
        // Written out, since `array::map` is not inlined and costs more than the models.
        let is_high = |pin: usize| outputs[pin] != 0;
        let [channel, convert] = pins.hk;
        // A rule that is broken at one device does not keep the clock from the others.
        let level = (self.analog).step(outputs[channel] as usize, is_high(convert), self.in_reset);
        let mut checked = level.map(|level| inputs[pins.hk_data] = level.into());

        if let Some((read_data, [address, write_data, drive, ce_n, oe_n, we_n])) = pins.sram {
            let sram = SramPins {
                address: outputs[address] as u32,
                write_data: outputs[write_data] as u32,
                drive: is_high(drive),
                selected: !is_high(ce_n),
                reading: !is_high(oe_n),
                writing: !is_high(we_n),
            };
            let word = self.sram.step(sram, self.in_reset);
            checked = checked.and(word.map(|word| inputs[read_data] = word.into()));
        }

        let [parallel, serial, reset_gate, dump_gate, strobe] = pins.ccd;
        let mut clocks = CcdPins {
            parallel: outputs[parallel] as u8,
            serial: outputs[serial] as u8,
            reset_gate: is_high(reset_gate),
            dump_gate: is_high(dump_gate),
            strobe: is_high(strobe),
            ..CcdPins::at_rest(0)
        };
        let extra = outputs[pins.ccd_extra] as u8;
        match self.profile {
            Profile::Draft(Camera::Normal) => clocks.select = extra,
            Profile::Draft(Camera::Fast) => clocks.image = extra,
            Profile::Flight => {
                (clocks.select, clocks.power) = (extra, outputs[pins.ccd_power] as u8)
            }
        }
        let was_converting = self.ccd.is_converting();
        let event = self.ccd.step(clocks);
        if was_converting != self.ccd.is_converting() {
            for (&pin, value) in pins.adc.iter().zip(self.ccd.adc()) {
                inputs[pin] = value.into();
            }
        }
        checked.and(event)
    }
}

fn data_packet<M: ModeCode + std::fmt::Debug>(bytes: &[u8]) -> Option<String> {
    let it = Header::<M>::decode(bytes)?;
    let last = if it.last { ", the last" } else { "" };
    Some(format!(
        "{:?} packet {}{last}, of frame {} in {:?}, CCD {} {:?}",
        it.kind, it.sequence, it.frame_counter, it.mode, it.ccd, it.side
    ))
}

#[inline]
fn wires(data: u64, strobe: u64, link: usize) -> Wires {
    Wires {
        data: data >> link & 1 == 1,
        strobe: strobe >> link & 1 == 1,
    }
}
