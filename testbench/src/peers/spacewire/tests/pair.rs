//! Two peers wired to each other.

use super::super::{BitClock, Device, Event, Peer, State, Wires};
use super::clean_clock;

pub struct Side {
    pub peer: Peer,
    pub events: Vec<Event>,
    wires: Wires,
}

impl Side {
    fn new(clock: BitClock, far_clock: BitClock, seed: u64) -> Self {
        let clock_ps = Device::default().clock_ps;
        let periods = |bits_per_second: u32| {
            let period_ps = 1_000_000_000_000 / u64::from(bits_per_second);
            let spread_ps = u64::from(far_clock.jitter_ps + far_clock.skew_ps.unsigned_abs());
            let shortest = (period_ps - spread_ps) / clock_ps;
            shortest as u32..=(period_ps + spread_ps).div_ceil(clock_ps) as u32
        };
        let expected = Device {
            clock_ps,
            start_bit: periods(far_clock.start_bits_per_second()),
            run_bit: periods(far_clock.bits_per_second),
        };
        Self {
            peer: Peer::new(expected, clock, seed),
            events: Vec::new(),
            wires: Wires::LOW,
        }
    }

    fn step(&mut self, from_far_end: Wires) {
        self.wires = self.peer.step(from_far_end);
        self.events.extend(std::iter::from_fn(|| self.peer.poll()));
    }
}

pub struct Pair {
    pub near: Side,
    pub far: Side,
}

impl Pair {
    /// Both ends in Run with full credit, and no events yet.
    pub fn running(near_clock: BitClock, far_clock: BitClock) -> Self {
        let mut pair = Self {
            near: Side::new(near_clock, far_clock, 1),
            far: Side::new(far_clock, near_clock, 2),
        };
        pair.near.peer.start();
        pair.far.peer.start();
        pair.run_until(|pair| pair.near.peer.credit() == 56 && pair.far.peer.credit() == 56);
        for side in [&mut pair.near, &mut pair.far] {
            assert_eq!(side.events, [Event::DeviceStarted, Event::Up]);
            side.events.clear();
        }
        pair
    }

    /// The far end sends at 100 Mbit/s, like the device.
    pub fn nominal() -> Self {
        Self::running(clean_clock(40_000_000), clean_clock(100_000_000))
    }

    pub fn is_up(&self) -> bool {
        self.near.peer.state() == State::Run && self.far.peer.state() == State::Run
    }

    pub fn run(&mut self, clocks: u32) {
        for _ in 0..clocks {
            let from_near = self.near.wires;
            self.near.step(self.far.wires);
            self.far.step(from_near);
        }
    }

    /// Gives the clocks that it took.
    #[track_caller]
    pub fn run_until(&mut self, is_done: impl Fn(&Self) -> bool) -> u32 {
        for clocks in 0..1_000_000 {
            if is_done(self) {
                return clocks;
            }
            self.run(1);
        }
        panic!("still waiting after 10 ms");
    }
}
