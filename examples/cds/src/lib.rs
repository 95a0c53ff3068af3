//! A correlated double sampler whose gain and offset are RMAP registers on a SpaceWire link.

mod registers;
mod sampler;

use feegate_hdl::parts::{Fifo, Synchronizer};
use feegate_hdl::prelude::*;
use feegate_hdl::{Rmap, Spacewire};
use registers::Registers;
pub use registers::{GAIN_ADDRESS, OFFSET_ADDRESS};
pub use sampler::Sampler;

pub const CLOCK_HZ: u32 = 50_000_000;
pub const BIT_RATE: u32 = 10_000_000;
pub const LOGICAL_ADDRESS: u8 = 0xFE;
pub const KEY: u8 = 0x20;
/// The queue's RAM may hold 15 words, and its level lags a clock behind a push.
const MOST_QUEUED: u64 = 13;

/// Turns a CCD's samples into a stream of pixels.
#[derive(Default, LogicBlock, Module)]
pub struct Cds {
    pub spw_din: Signal<In, bool>,
    pub spw_sin: Signal<In, bool>,
    pub spw_dout: Signal<Out, bool>,
    pub spw_sout: Signal<Out, bool>,
    /// Asynchronous. While it is high, pixels are discarded.
    pub dump: Signal<In, bool>,
    pub adc: Signal<In, Bits<16>>,
    pub is_reset_level: Signal<In, bool>,
    pub is_signal_level: Signal<In, bool>,
    pub pixel: Signal<Out, Bits<16>>,
    /// A pixel is offered, and stays as it is until `pixel_ready`.
    pub pixel_valid: Signal<Out, bool>,
    pub pixel_ready: Signal<In, bool>,
    /// Since reset, a pixel has found the queue full.
    pub has_overflowed: OutReg<bool>,

    link: Spacewire,
    rmap: Rmap,
    registers: Registers,
    dumping: Synchronizer,
    sampler: Sampler,
    queue: Fifo<Bits<16>, 4>,
}

#[gateware]
impl Logic for Cds {
    fn elaborate(&mut self) {
        self.link.clock_hz.set(u64::from(CLOCK_HZ));
        self.link.bit_rate.set(u64::from(BIT_RATE));
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.link.spw_din.next = self.spw_din.val();
        self.link.spw_sin.next = self.spw_sin.val();
        self.spw_dout.next = self.link.spw_dout.val();
        self.spw_sout.next = self.link.spw_sout.val();
        self.link.link.next.start = false;
        self.link.link.next.autostart = true;
        self.link.link.next.disabled = false;
        self.link.tick_in.next = false;
        self.link.time_in.next = 0.into();

        self.rmap.rx.next = self.link.rx.val();
        self.rmap.rx_valid.next = self.link.rx_valid.val();
        self.link.rx_ready.next = self.rmap.rx_ready.val();
        self.link.tx.next = self.rmap.tx.val();
        self.link.tx_valid.next = self.rmap.tx_valid.val();
        self.rmap.tx_ready.next = self.link.tx_ready.val();

        self.rmap.logical_address.next = LOGICAL_ADDRESS.to_bits();
        self.rmap.key.next = KEY.to_bits();
        self.rmap.writable.next = true;
        self.registers.bus.next = self.rmap.bus.val();
        self.rmap.memory.next = self.registers.response.val();

        self.sampler.adc.next = self.adc.val();
        self.sampler.is_reset_level.next = self.is_reset_level.val();
        self.sampler.is_signal_level.next = self.is_signal_level.val();
        self.sampler.gain.next = self.registers.gain.val();
        self.sampler.offset.next = self.registers.offset.val();

        self.dumping.pin.next = self.dump.val();
        self.queue.clear.next = self.dumping.level.val();
        self.queue.tail.next = self.sampler.pixel.val();
        self.queue.push.next = false;
        if self.sampler.pixel_valid.val() && !self.dumping.level.val() {
            if self.queue.level.val() <= MOST_QUEUED {
                self.queue.push.next = true;
            } else {
                self.has_overflowed.next = true;
            }
        }
        self.queue.head_ready.next = self.pixel_ready.val();
        self.pixel.next = self.queue.head.val();
        self.pixel_valid.next = self.queue.head_valid.val();
    }
}
