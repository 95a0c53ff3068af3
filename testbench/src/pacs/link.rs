//! The DPU's end of the link, and what its wires tell of times inside the core.

use feegate_icd::pacs::{BIT_RATE, CLOCK_HZ};
use feegate_icd::spacewire::{End, Packet};
use rand::Rng;

use crate::harness::{Checked, Input, Output, Pins, require};
use crate::peers::spacewire::{Arrival, BitClock, Device, Event, Peer, State, Uplink, Wires};

/// With credit, a packet's first byte has arrived so many clocks after its start in the core.
const LEAD: u64 = 600;
/// The core has checked the parity of an end marker so many clocks after it has left.
const DELIVERY: u64 = 60;

/// The peer notices a silence so many clocks after the last edge.
const SILENCE: u64 = 85;

/// The clocks between which something happened inside the core.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub earliest: u64,
    pub latest: u64,
}

pub enum Seen {
    /// A packet with bytes and an EOP has reached the core.
    Command(Vec<u8>),
    /// The first byte of one of the core's packets. Nothing was in its way if it `is_prompt`.
    FirstByte { is_prompt: bool },
    /// That packet, and when it started.
    Packet(Packet, Window),
    /// The link fell. Packets that started in this window are lost without a trace.
    Fall(Window),
}

pub struct Link {
    pub peer: Peer,
    pub seen: Vec<Seen>,
    /// Every packet from the core, with the clock of its end.
    pub packets: Vec<(u64, Packet)>,
    /// How often the core has begun to transmit.
    pub attempts: usize,
    /// The clock of the last edge before its latest silence, if it is silent.
    pub silent_since: Option<u64>,
    /// The latest clock without credit or link.
    pub hindered_at: u64,
    uplink: Uplink,
    to_core: [Input; 2],
    from_core: [Output; 2],
    is_running: bool,
    /// The core was reset, and what still arrives is from before that.
    is_stale: bool,
    hindered_since: u64,
    arriving: Option<Window>,
    ended_at: u64,
    sent_at: u64,
}

impl Link {
    pub fn new(pins: &Pins, random: &mut impl Rng) -> Self {
        let clock = BitClock {
            bits_per_second: random.random_range(BIT_RATE / 100 * 95..=BIT_RATE / 100 * 105),
            ..BitClock::random(random)
        };
        let device = Device::new(CLOCK_HZ.into(), BIT_RATE.into());
        Self {
            uplink: Uplink::new(&device),
            peer: Peer::new(device, clock, random.random()),
            seen: Vec::new(),
            packets: Vec::new(),
            attempts: 0,
            silent_since: None,
            hindered_at: 0,
            to_core: ["spw_din", "spw_sin"].map(|name| pins.input(name)),
            from_core: ["spw_dout", "spw_sout"].map(|name| pins.output(name)),
            is_running: false,
            is_stale: false,
            hindered_since: 0,
            arriving: None,
            ended_at: 0,
            sent_at: 0,
        }
    }

    pub fn reset(&mut self) {
        self.uplink.device_stopped();
        (self.is_running, self.is_stale, self.arriving) = (false, true, None);
    }

    pub fn is_up(&self) -> bool {
        self.is_running && self.peer.state() == State::Run
    }

    /// Whether something has yet to reach the core.
    pub fn is_sending(&self, now: u64) -> bool {
        self.peer.is_sending() || now < self.sent_at + DELIVERY
    }

    /// For how many clocks a packet of the core's has been arriving.
    pub fn arriving_for(&self, now: u64) -> Option<u64> {
        self.arriving.map(|window| now - window.latest)
    }

    /// For how many clocks the core could have sent a packet, and has not.
    pub fn free_for(&self, now: u64) -> u64 {
        match self.arriving {
            Some(_) => 0,
            None => now - self.ended_at.max(self.hindered_at),
        }
    }

    #[inline]
    pub fn step(&mut self, pins: &mut Pins) -> Checked {
        let now = pins.cycle();
        let [data, strobe] = self.from_core.map(|pin| pins.is(pin));
        let wires = self.peer.step(Wires { data, strobe });
        pins.set(self.to_core[0], wires.data);
        pins.set(self.to_core[1], wires.strobe);
        let mut is_cut = false;
        while let Some(event) = self.peer.poll() {
            event.note(now, 0, &meaning);
            match &event {
                Event::Packet(packet) => is_cut = packet.end == End::Eep,
                Event::DeviceSilent { .. } => is_cut = false,
                _ => {}
            }
            self.notice(event, now)?;
        }
        require!(!is_cut, "the core sent an EEP");
        let arrival = self.uplink.step(wires, &self.peer);
        match arrival.inspect(|arrival| arrival.note(now, 0, &meaning)) {
            Some(Arrival::Running) => (self.is_running, self.hindered_since) = (true, now),
            Some(Arrival::Packet(Packet { bytes, end }))
                if end == End::Eop && !bytes.is_empty() =>
            {
                self.seen.push(Seen::Command(bytes));
            }
            _ => {}
        }
        if !self.is_running || self.peer.device_credit() <= 0 {
            if self.hindered_at + 1 < now {
                self.hindered_since = now;
            }
            self.hindered_at = now;
        }
        Ok(())
    }

    fn notice(&mut self, event: Event, now: u64) -> Checked {
        match event {
            Event::PacketStarted if !self.is_stale => {
                let is_prompt = self.free_for(now) > LEAD;
                self.arriving = Some(self.window(now));
                self.seen.push(Seen::FirstByte { is_prompt });
            }
            Event::Packet(packet) => {
                require!(!packet.bytes.is_empty(), "the core sent an empty packet");
                if let Some(window) = self.arriving.take() {
                    self.seen.push(Seen::Packet(packet.clone(), window));
                }
                self.packets.push((now, packet));
                self.ended_at = now;
            }
            Event::PacketSent => self.sent_at = now,
            Event::DeviceStarted => {
                self.uplink.device_started(&self.peer);
                self.is_stale = false;
                self.attempts += 1;
                self.silent_since = None;
            }
            Event::DeviceSilent { .. } => {
                self.uplink.device_stopped();
                self.silent_since = Some(now - SILENCE);
                if self.is_running {
                    self.seen.push(Seen::Fall(self.window(now)));
                }
                self.is_running = false;
            }
            Event::TimeCode(_) => return Err("the core sent a time-code".into()),
            // A reset lowers the wires at once, which can cut a bit short.
            Event::Violation(_) if self.is_stale => {}
            Event::Violation(problem) => return Err(problem),
            _ => {}
        }
        Ok(())
    }

    /// When a packet started whose first byte arrives now. Credit comes for eight characters at a
    /// time, so only the latest want of it can have held that byte back.
    fn window(&self, now: u64) -> Window {
        let was_held = now - self.hindered_at <= LEAD;
        Window {
            earliest: if was_held { self.hindered_since } else { now }.saturating_sub(LEAD),
            latest: now,
        }
    }
}

/// Every packet starts with an identifier of 32 bits.
fn meaning(bytes: &[u8]) -> Option<String> {
    let identifier = u32::from_be_bytes(*bytes.first_chunk()?);
    Some(format!("packet with identifier {identifier:#010x}"))
}
