//! The model or the core at its pins, as a host and the sensors use it.

use feegate_icd::hessi::packet::Packet;
use feegate_icd::hessi::{Line, SOLAR_SENSORS};
use feegate_model::hessi::Adp;
use feegate_testbench::Failure;
use feegate_testbench::hessi::{Cycle, Rig};

use super::settings::{Settings, Write};

pub type Sent = Result<Vec<Packet>, Failure>;

/// Each job gives the packets that it sends.
pub trait Device {
    fn write(&mut self, write: Write) -> Sent;

    /// With its time. `None` if all sensors are off.
    fn next_cycle(&self) -> Option<(Cycle, u64)>;

    fn sas_cycle(&mut self, lines: &[Line; SOLAR_SENSORS]) -> Sent;

    fn ras_cycle(&mut self, line: &Line) -> Sent;
}

impl Device for Rig {
    fn write(&mut self, (address, word): Write) -> Sent {
        Rig::write(self, address, word)?;
        sent(self)
    }

    fn next_cycle(&self) -> Option<(Cycle, u64)> {
        Rig::next_cycle(self)
    }

    fn sas_cycle(&mut self, lines: &[Line; SOLAR_SENSORS]) -> Sent {
        Rig::sas_cycle(self, lines)?;
        sent(self)
    }

    fn ras_cycle(&mut self, line: &Line) -> Sent {
        Rig::ras_cycle(self, line)?;
        sent(self)
    }
}

fn sent(rig: &mut Rig) -> Sent {
    let packets: Result<_, _> = rig.take_packets().iter().map(Packet::parse).collect();
    packets.map_err(|error| Failure::Expectation(format!("a packet is damaged: {error}")))
}

/// It is restarted only at time 0, and misses no cycle.
pub struct Model {
    adp: Adp,
    /// By [`Cycle`], like the times of the latest cycles.
    periods: [u64; 2],
    times: [u64; 2],
}

impl Model {
    pub fn new(settings: &Settings) -> Self {
        Self {
            adp: Adp::new(),
            periods: [settings.sas_period(), settings.ras_period()],
            times: [0; 2],
        }
    }

    fn next_time(&self, cycle: Cycle) -> u64 {
        self.times[cycle as usize] + self.periods[cycle as usize]
    }

    fn tick(&mut self, cycle: Cycle) -> u64 {
        self.times[cycle as usize] = self.next_time(cycle);
        self.times[cycle as usize]
    }
}

impl Device for Model {
    fn write(&mut self, (address, word): Write) -> Sent {
        Ok(self.adp.write(address, word))
    }

    fn next_cycle(&self) -> Option<(Cycle, u64)> {
        let sensors = [
            (Cycle::Sas, self.adp.is_sas_on()),
            (Cycle::Ras, self.adp.is_ras_on()),
        ];
        (sensors.into_iter().filter(|it| it.1))
            .map(|(cycle, _)| (cycle, self.next_time(cycle)))
            .min_by_key(|&(cycle, time)| (time, cycle))
    }

    fn sas_cycle(&mut self, lines: &[Line; SOLAR_SENSORS]) -> Sent {
        let time = self.tick(Cycle::Sas);
        Ok(self.adp.sas_cycle(time, 0, lines))
    }

    fn ras_cycle(&mut self, line: &Line) -> Sent {
        let time = self.tick(Cycle::Ras);
        Ok(self.adp.ras_cycle(time, 0, line))
    }
}
