//! Bits to data-strobe edges, in picoseconds.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Device, NEVER, PS_PER_SECOND};

/// The levels of one direction of a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wires {
    pub data: bool,
    pub strobe: bool,
}

impl Wires {
    pub(crate) const LOW: Self = Self {
        data: false,
        strobe: false,
    };
}

/// The timing of the peer's transmitter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitClock {
    /// The rate in Run.
    pub bits_per_second: u32,
    /// How long after an edge of the device's clock a transmission starts.
    pub phase_ps: u32,
    /// Peak to peak, drawn anew for each edge.
    pub jitter_ps: u32,
    /// How much later strobe arrives than data.
    pub skew_ps: i32,
}

impl BitClock {
    /// 40 Mbit/s ± 5 %, at any phase.
    pub fn random(random: &mut impl Rng) -> Self {
        Self::random_for(&Device::default(), random)
    }

    /// Two bits in five of the device's clocks ± 5 %, at any phase.
    pub fn random_for(device: &Device, random: &mut impl Rng) -> Self {
        let percent = (PS_PER_SECOND / device.clock_ps / 100) as u32;
        Self {
            bits_per_second: random.random_range(38 * percent..=42 * percent),
            phase_ps: random.random_range(0..device.clock_ps as u32),
            jitter_ps: 0,
            skew_ps: 0,
        }
    }

    /// The rate before Run. One oscillator makes both, so it is 10 Mbit/s when the run rate is 40.
    pub(super) fn start_bits_per_second(self) -> u32 {
        // The standard allows 10 Mbit/s ± 10 %.
        (self.bits_per_second / 4).clamp(9_000_000, 11_000_000)
    }
}

/// Reset edges are a bit period apart, but no more than 100 ns; the standard allows up to 500 ns.
const MAX_RESET_GAP_PS: u64 = 100_000;

#[derive(Clone, Copy)]
struct Edge {
    at_ps: u64,
    on_data: bool,
}

pub(super) struct Line {
    clock: BitClock,
    random: ChaCha8Rng,
    period_ps: u64,
    next_bit_ps: u64,
    /// When the latest edge was due, before jitter and skew.
    last_edge_ps: u64,
    /// The levels before jitter and skew.
    coded: Wires,
    /// The edges that jitter and skew still delay, in no order.
    delayed: Vec<Edge>,
    next_edge_ps: u64,
    driven: Wires,
}

impl Line {
    pub fn new(clock: BitClock, seed: u64) -> Self {
        Self {
            clock,
            random: ChaCha8Rng::seed_from_u64(seed),
            period_ps: 0,
            next_bit_ps: NEVER,
            last_edge_ps: 0,
            coded: Wires::LOW,
            delayed: Vec::new(),
            next_edge_ps: NEVER,
            driven: Wires::LOW,
        }
    }

    pub fn wires(&self) -> Wires {
        self.driven
    }

    pub fn clock(&self) -> BitClock {
        self.clock
    }

    pub fn last_edge_ps(&self) -> u64 {
        self.last_edge_ps
    }

    /// When a bit or an edge is next due.
    pub fn due_ps(&self) -> u64 {
        self.next_bit_ps.min(self.next_edge_ps)
    }

    pub fn wants_bit(&self, now_ps: u64) -> bool {
        self.next_bit_ps <= now_ps
    }

    /// Whether every edge has reached the wires.
    pub fn is_settled(&self) -> bool {
        self.next_edge_ps == NEVER
    }

    /// A change of phase stretches one bit, since a shortened one might be too short to sample. An
    /// earlier phase is met a clock later, not a bit later, which at 2 Mbit/s is a disconnect.
    pub fn set_clock(&mut self, clock: BitClock, device_clock_ps: u64) {
        if self.next_bit_ps != NEVER {
            let shift = i64::from(clock.phase_ps) - i64::from(self.clock.phase_ps);
            self.next_bit_ps += shift.max(shift.rem_euclid(device_clock_ps as i64)) as u64;
        }
        self.clock = clock;
    }

    /// Makes the bit now on the wires last this long, if that is longer.
    pub fn stretch_bit(&mut self, length_ps: u64) {
        self.next_bit_ps = self.next_bit_ps.max(self.last_edge_ps + length_ps);
    }

    /// The bit now on the wires keeps its length.
    pub fn set_rate(&mut self, bits_per_second: u32) {
        assert!(bits_per_second > 0, "a bit rate must be above zero");
        let rate = u64::from(bits_per_second);
        self.period_ps = (PS_PER_SECOND + rate / 2) / rate;
    }

    /// Starts the bit clock, after any reset that is still under way.
    pub fn start(&mut self, now_ps: u64, bits_per_second: u32) {
        let idle_ps = self.last_edge_ps + self.reset_gap_ps();
        self.set_rate(bits_per_second);
        self.next_bit_ps = now_ps.max(idle_ps) + u64::from(self.clock.phase_ps) % self.period_ps;
    }

    /// Stops the bit clock and lowers strobe and then data, never both at once.
    pub fn reset(&mut self, now_ps: u64) {
        self.next_bit_ps = NEVER;
        for (on_data, is_high) in [(false, self.coded.strobe), (true, self.coded.data)] {
            if is_high {
                let due_ps = now_ps.max(self.last_edge_ps + self.reset_gap_ps());
                let edge = self.make_edge(due_ps, on_data);
                self.delay(edge);
            }
        }
    }

    /// Sends the bit that is due: data carries it, and strobe changes whenever data does not.
    #[inline]
    pub fn put(&mut self, now_ps: u64, bit: bool) {
        let edge = self.make_edge(self.next_bit_ps, bit != self.coded.data);
        self.next_bit_ps += self.period_ps;
        if edge.at_ps <= now_ps {
            toggle(&mut self.driven, edge.on_data);
        } else {
            self.delay(edge);
        }
    }

    /// Lets the delayed edges whose time has come onto the wires.
    #[inline]
    pub fn advance(&mut self, now_ps: u64) {
        if now_ps < self.next_edge_ps {
            return;
        }
        self.next_edge_ps = NEVER;
        self.delayed.retain(|edge| {
            let is_delayed = edge.at_ps > now_ps;
            if is_delayed {
                self.next_edge_ps = self.next_edge_ps.min(edge.at_ps);
            } else {
                toggle(&mut self.driven, edge.on_data);
            }
            is_delayed
        });
    }

    fn reset_gap_ps(&self) -> u64 {
        self.period_ps.min(MAX_RESET_GAP_PS)
    }

    /// Jitter and skew only ever delay an edge, so that no bit has to be chosen ahead of its time.
    #[inline]
    fn make_edge(&mut self, due_ps: u64, on_data: bool) -> Edge {
        toggle(&mut self.coded, on_data);
        self.last_edge_ps = due_ps;
        let is_late_wire = on_data == (self.clock.skew_ps < 0);
        let skew_ps = u32::from(is_late_wire) * self.clock.skew_ps.unsigned_abs();
        let jitter_ps = match self.clock.jitter_ps {
            0 => 0,
            peak_to_peak => self.random.random_range(0..=peak_to_peak),
        };
        Edge {
            at_ps: due_ps + u64::from(skew_ps) + u64::from(jitter_ps),
            on_data,
        }
    }

    fn delay(&mut self, edge: Edge) {
        self.next_edge_ps = self.next_edge_ps.min(edge.at_ps);
        self.delayed.push(edge);
    }
}

fn toggle(wires: &mut Wires, on_data: bool) {
    wires.data ^= on_data;
    wires.strobe ^= !on_data;
}
