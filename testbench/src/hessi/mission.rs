//! The ADP in use: a star passes in three RAS cycles, a SAS cycle finds limbs, and the host asks
//! for the packets.

use std::{array, mem};

use feegate_icd::hessi::memory::{
    COMMAND, Command, FIRST_THRESHOLD, HK_CYCLES, HOT_MASK, PARAMETERS, RAS_MODE, SAS_CADENCE,
    SUM_CENTRE, SUM_TIME, THRESHOLDS, WORDS,
};
use feegate_icd::hessi::packet::{self, Apid, Packet};
use feegate_icd::hessi::{Line, PIXELS, ROLL_SENSOR};
use feegate_model::hessi::Adp;

use super::Cycle;
use super::bench::{DARK, line, solar_line};
use super::host::{Host, Write};
use crate::harness::{
    Clocked, Drift, Input, Mishaps, Mission, Outcome, Output, Pins, Run, expect_that,
};
use crate::peers::stream::Sink;

/// The SAS's period at its fastest cadence, which is a frame. Each step in it passes one tick, for
/// the first 80 frames after a restart.
const PERIOD: u64 = 512;
const STEPS: [(u64, Cycle); 4] = [
    (171, Cycle::Ras),
    (341, Cycle::Ras),
    (511, Cycle::Ras),
    (PERIOD, Cycle::Sas),
];
const STAR: usize = 1000;
const MASK_WORDS: usize = 4 * PIXELS / 16;
/// Several times what a job takes.
const TIME_OUT: u64 = 50_000;

struct Pointing {
    pins: Pins,
    host: Host,
    sink: Sink,
    sensors: Sensors,
    model: Adp,
    now: u64,
    packets: Vec<Vec<u64>>,
    counts: Drift,
    /// The memory is as after reset, so only what differs need be written.
    is_fresh: bool,
    has_reported: bool,
    mishaps: Mishaps,
}

/// They give a sample of whichever sensor the core names, whenever it asks.
struct Sensors {
    outputs: [Output; 4],
    data: Input,
    lines: [Line; 4],
    /// For the next RAS cycle.
    sky: Line,
    taken: [usize; 4],
    started: Option<Cycle>,
}

impl Sensors {
    fn step(&mut self, pins: &mut Pins) {
        let [sas_start, ras_start, is_ready, sensor] =
            self.outputs.map(|pin| pins.get(pin) as usize);
        self.taken[sensor] += is_ready;
        if sas_start + ras_start > 0 {
            self.started = Some(Cycle::ALL[ras_start]);
            (self.lines[ROLL_SENSOR], self.taken) = (self.sky, [0; 4]);
        }
        pins.set(self.data, self.lines[sensor][self.taken[sensor] % PIXELS]);
    }
}

pub fn launch(run: Run) -> Outcome<Box<dyn Mission>> {
    let mut pins = Pins::new(run);
    pins.reset()?;
    pins.set(pins.input("ccd_valid"), true);
    let sun = |sensor| solar_line(&[(500 + 100 * sensor, &[200; 700])]);
    Ok(Box::new(Pointing {
        host: Host::new(&pins),
        sink: Sink::new(&pins, "packet"),
        sensors: Sensors {
            outputs: ["sas_start", "ras_start", "ccd_ready", "ccd_sensor"]
                .map(|pin| pins.output(pin)),
            data: pins.input("ccd_data"),
            lines: array::from_fn(sun),
            sky: DARK,
            taken: [0; 4],
            started: None,
        },
        pins,
        model: Adp::new(),
        now: 0,
        packets: Vec::new(),
        counts: Drift::default(),
        is_fresh: true,
        has_reported: false,
        mishaps: Mishaps::default(),
    }))
}

impl Clocked for Pointing {
    fn step(&mut self) -> Outcome {
        let pins = &mut self.pins;
        self.host.drive(pins, 0);
        self.sink.drive(pins, true);
        pins.step()?;
        self.sensors.step(pins);
        match self.host.observe(pins).and(self.sink.observe(pins)) {
            Ok(packet) => self.packets.extend(packet),
            Err(problem) => self.mishaps.add(problem),
        }
        Ok(())
    }
}

impl Pointing {
    fn write(&mut self, address: usize, word: u16) -> Outcome {
        let offered_at = self.pins.cycle();
        self.host.pending = Some(Write {
            address,
            word,
            offered_at,
        });
        self.run_until(TIME_OUT, |it| it.host.pending.is_none())?;
        expect_that!(self.host.pending.is_none(), "a write is not taken");
        Ok(())
    }

    fn judge(&mut self, due: &[Packet]) -> Outcome {
        let parse = |words: Vec<u64>| {
            let words: [u64; packet::WORDS] = words.try_into().ok()?;
            Packet::parse(&words.map(|word| word as u16)).ok()
        };
        let packets = Vec::from_iter(mem::take(&mut self.packets).into_iter().map(parse));
        let is_flagged = |packet: &Packet| packet.limb_missing || packet.cycle_missing;
        self.has_reported |= packets.iter().flatten().any(is_flagged);
        let mut packets: Vec<_> = (packets.into_iter().collect::<Option<_>>()).unwrap_or_default();

        let mut ahead = Vec::new();
        let mut level = |count: &mut u16, due: u16| {
            ahead.push(i64::from(mem::replace(count, due).wrapping_sub(due)));
        };
        for (packet, due) in packets.iter_mut().zip(due) {
            level(&mut packet.sequence, due.sequence);
            if due.apid == Apid::Housekeeping {
                let counts = packet.data.iter_mut().zip(&due.data);
                (counts.take(packet::HOUSEKEEPING_WORDS - 1)).for_each(|(it, &due)| level(it, due));
            }
        }
        let is_right = packets == due;
        self.mishaps
            .bear(self.counts.follow(is_right.then_some(ahead), 0))?;
        self.mishaps.check()?;
        expect_that!(is_right, "wrong packets");
        Ok(())
    }
}

impl Mission for Pointing {
    fn configure(&mut self) -> Outcome {
        let parameters = [
            (SAS_CADENCE, 4),
            (RAS_MODE, 1),
            (SUM_CENTRE, 0),
            (SUM_TIME, 0),
            (HK_CYCLES, 3),
        ];
        let mut settings = Vec::from_iter(parameters.map(|(it, value)| (it.word, value)));
        settings.extend([(THRESHOLDS + STAR, 100), (HOT_MASK + 7, 1)]);
        let mut defaults = Vec::new();
        if !mem::take(&mut self.is_fresh) {
            defaults.extend(PARAMETERS.iter().map(|it| (it.word, it.reset)));
            defaults.extend((HOT_MASK..).take(MASK_WORDS).map(|address| (address, 0)));
            defaults.extend((THRESHOLDS..WORDS).map(|address| (address, FIRST_THRESHOLD)));
        }
        self.model = Adp::new();
        self.counts = Drift::default();
        for &(address, word) in &settings {
            self.model.write(address, word);
        }
        settings.push((COMMAND, Command::Flush as u16));
        let mut writes = defaults.into_iter().chain(settings);
        writes.try_for_each(|(address, word)| self.write(address, word))
    }

    fn frame(&mut self) -> Outcome {
        self.mishaps.clear();
        self.packets.clear();
        let (start, mut due) = (self.now, Vec::new());
        for (number, (step, cycle)) in STEPS.into_iter().enumerate() {
            self.now = start + step;
            self.sensors.sky = if number == 1 {
                line(&[(STAR, &[700, 90])])
            } else {
                DARK
            };
            self.sensors.started = None;
            self.pins.set(self.pins.input("now"), self.now);
            self.run_until(TIME_OUT, |it| it.sensors.started == Some(cycle))?;
            let [solar @ .., _] = &self.sensors.lines;
            due.extend(match cycle {
                Cycle::Sas => self.model.sas_cycle(self.now, 0, solar),
                Cycle::Ras => self.model.ras_cycle(self.now, 0, &self.sensors.sky),
            });
        }
        due.extend(self.model.write(COMMAND, Command::Flush as u16));
        self.write(COMMAND, Command::Flush as u16)?;
        self.judge(&due)
    }

    fn has_reported(&self) -> bool {
        self.has_reported
    }

    /// The longest job is a dump.
    fn patience(&self) -> u64 {
        500_000
    }
}
