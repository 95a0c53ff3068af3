//! The peer, as users put it at the link of a block of their own.

use std::collections::VecDeque;

use feegate_icd::spacewire::Packet;
use feegate_sim::{Bench, BenchError};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{BitClock, Device, Event, Peer, State, Wires};

/// The far end of the SpaceWire link on a block's ports `spw_din`, `spw_sin`, `spw_dout` and
/// `spw_sout`. It starts the link, and checks the block's transmitter against ECSS-E-ST-50-12C.
///
/// It is written from the standard, and shares no logic with the codec.
pub struct SpacewirePeer {
    peer: Peer,
    packets: VecDeque<Packet>,
    time_codes: VecDeque<u8>,
}

/// Why a [`SpacewirePeer`] cannot go on. `Debug` prints what `Display` does, for a test that returns it.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum PeerError {
    /// The bench has stopped, or its block lacks one of the four ports.
    #[error(transparent)]
    Bench(#[from] BenchError),
    /// The block's transmitter broke the standard.
    #[error("the block breaks the SpaceWire standard at the peer's {0}")]
    Violation(String),
    /// No packet came in time.
    #[error("no packet came in {clocks} clocks; the link is {}", if *is_running { "running" } else { "down" })]
    #[non_exhaustive]
    Silence {
        /// How long the peer waited.
        clocks: u64,
        /// Whether the link was in Run by then.
        is_running: bool,
    },
    /// No codec can run at these rates.
    #[error(
        "a clock of {0} Hz cannot send {1} bit/s: it must be 20 to 250 MHz, and the rate from 2 Mbit/s up to the clock's"
    )]
    Rates(u32, u32),
}

impl std::fmt::Debug for PeerError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

impl SpacewirePeer {
    /// For a block with this clock, which sends at `bit_rate` in Run. The peer sends at about two
    /// fifths of the clock's rate, in a phase of its own.
    pub fn new(clock_hz: u32, bit_rate: u32) -> Result<Self, PeerError> {
        if !(20_000_000..=250_000_000).contains(&clock_hz)
            || !(2_000_000..=clock_hz).contains(&bit_rate)
        {
            return Err(PeerError::Rates(clock_hz, bit_rate));
        }
        let device = Device::new(clock_hz.into(), bit_rate.into());
        let clock = BitClock::random_for(&device, &mut ChaCha8Rng::seed_from_u64(1));
        let mut peer = Peer::new(device, clock, 1);
        peer.start();
        Ok(Self {
            peer,
            packets: VecDeque::new(),
            time_codes: VecDeque::new(),
        })
    }

    /// One clock of `bench` and of the peer. Use it in place of [`Bench::step`].
    pub fn step(&mut self, bench: &mut Bench) -> Result<(), PeerError> {
        bench.step()?;
        let to_block = self.peer.step(Wires {
            data: bench.get("spw_dout")? == 1,
            strobe: bench.get("spw_sout")? == 1,
        });
        bench.set("spw_din", to_block.data.into())?;
        bench.set("spw_sin", to_block.strobe.into())?;
        while let Some(event) = self.peer.poll() {
            match event {
                Event::Packet(packet) => self.packets.push_back(packet),
                Event::TimeCode(code) => self.time_codes.push_back(code),
                Event::Violation(violation) => return Err(PeerError::Violation(violation)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether the link is in Run.
    pub fn is_running(&self) -> bool {
        self.peer.state() == State::Run
    }

    /// Queues a packet, which leaves once the link runs and the block has given credit.
    pub fn send(&mut self, packet: Packet) {
        self.peer.send(packet);
    }

    /// Likewise, for a time-code.
    pub fn send_time_code(&mut self, code: u8) {
        self.peer.send_time_code(code);
    }

    /// The oldest packet from the block. It steps for up to `clocks` until there is one.
    pub fn receive(&mut self, bench: &mut Bench, clocks: u64) -> Result<Packet, PeerError> {
        for _ in 0..clocks {
            if !self.packets.is_empty() {
                break;
            }
            self.step(bench)?;
        }
        let is_running = self.is_running();
        (self.packets.pop_front()).ok_or(PeerError::Silence { clocks, is_running })
    }

    /// The oldest time-code from the block that has not been taken.
    pub fn take_time_code(&mut self) -> Option<u8> {
        self.time_codes.pop_front()
    }
}
