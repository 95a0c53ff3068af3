use feegate_icd::plato::{CLOCK_HZ, FEE_ADDRESS, KEY, MAX_TRANSFER, map};

use super::control::{AREA_PAGE_BITS, AreaGuard, WriteGuard};
use crate::prelude::*;
use crate::rmap::{BusRequest, BusResponse, RmapTarget, TAILORED};
use crate::spacewire::{Character, SpwLink};

/// IF-532.
const DOWNLINK_BIT_RATE: u64 = 100_000_000;
/// A verified write is of one register.
const VERIFIED_BYTES: u64 = 4;
/// IF-578.
const CRITICAL_END: u32 = map::GENERAL.start;

/// A port with the draft's rules for writes.
pub type DraftPort<const A: usize> = Port<A, 1, 0>;
/// One with the flight interface's.
pub type FlightPort<const A: usize> = Port<A, 0, 1>;

/// A SpaceWire link to the DPU, with the RMAP target that answers on it and a way in for packets.
///
/// The DPU starts the link (IF-914). A reply leaves between two data packets, ahead of any that
/// wait.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct Port<const A: usize, const DRAFT: usize, const FLIGHT: usize> {
    pub din: Signal<In, bool>,
    pub sin: Signal<In, bool>,
    pub dout: Signal<Out, bool>,
    pub sout: Signal<Out, bool>,
    /// Sends `time_code`, if the link is running.
    pub tick: Signal<In, bool>,
    pub time_code: Signal<In, Bits<6>>,
    pub bus: Signal<Out, BusRequest>,
    pub response: Signal<In, BusResponse>,
    /// For one clock: a request was dropped or refused.
    pub request_failed: Signal<Out, bool>,
    /// From `request_failed` on, for at least five clocks; 0 if it was dropped.
    pub status: Signal<Out, Bits<4>>,
    /// Data packets.
    pub packet: Signal<In, Character>,
    pub packet_valid: Signal<In, bool>,
    pub packet_ready: Signal<Out, bool>,
    /// A data packet may start in this clock.
    pub may_start: Signal<Out, bool>,
    /// A data packet has started and not ended.
    pub in_packet: Signal<In, bool>,
    /// For one clock: all or part of a data packet was discarded.
    pub packet_dropped: OutReg<bool>,
    /// For one clock, why the link fell.
    pub causes: Signal<Out, Bits<5>>,
    pub running: Signal<Out, bool>,

    replying: Reg<bool>,
    /// A data packet's EOP is leaving. It counts only with the parity and flag bits after it.
    ending: Reg<Bits<4>>,
    ends_packet: Signal<Local, bool>,
    link: SpwLink,
    rmap: RmapTarget<TAILORED, MAX_TRANSFER>,
    #[default(std::array::from_fn(|_| Default::default()))]
    guard: [WriteGuard<A>; DRAFT],
    #[default(std::array::from_fn(|_| Default::default()))]
    areas: [AreaGuard; FLIGHT],
}

#[gateware]
impl<const A: usize, const DRAFT: usize, const FLIGHT: usize> Logic for Port<A, DRAFT, FLIGHT> {
    fn elaborate(&mut self) {
        self.link.clock_hz.set(CLOCK_HZ);
        self.link.bit_rate.set(DOWNLINK_BIT_RATE);
        self.rmap.verify_bytes.set(VERIFIED_BYTES);
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.link.spw_din.next = self.din.val();
        self.link.spw_sin.next = self.sin.val();
        self.dout.next = self.link.spw_dout.val();
        self.sout.next = self.link.spw_sout.val();
        self.link.tick_in.next = self.tick.val();
        self.link.time_in.next = bit_cast::<8, 6>(self.time_code.val());
        self.link.link.next.autostart = true;
        self.link.link.next.start = false;
        self.link.link.next.disabled = false;
        self.link.rx_ready.next = self.rmap.rx_ready.val();
        self.causes.next = self.link.causes.val();
        self.running.next = self.link.running.val();

        self.rmap.logical_address.next = FEE_ADDRESS.to_bits();
        self.rmap.key.next = KEY.to_bits();
        self.rmap.rx.next = self.link.rx.val();
        self.rmap.rx_valid.next = self.link.rx_valid.val();
        self.rmap.memory.next = self.response.val();
        self.bus.next = self.rmap.bus.val();
        self.request_failed.next = self.rmap.failed.val();
        self.status.next = self.rmap.status.val();

        for i in 0..DRAFT {
            self.guard[i].address.next = self.rmap.bus.val().address;
            self.guard[i].length.next = self.rmap.length.val();
            self.guard[i].is_verified.next = self.rmap.is_verified.val();
            self.rmap.writable.next = self.guard[i].writable.val();
        }
        for i in 0..FLIGHT {
            self.areas[i].page.next = self.rmap.bus.val().address.get_bits::<24>(AREA_PAGE_BITS);
            self.areas[i].length.next = self.rmap.length.val();
            self.areas[i].is_verified.next = self.rmap.is_verified.val();
            self.rmap.writable.next = self.areas[i].writable.val();
        }

        comment!("A packet starts only with credit, or it could keep a later reply waiting.");
        self.may_start.next =
            self.link.tx_open.val() && !self.rmap.tx_valid.val() && !self.replying.val();
        self.rmap.tx_ready.next = self.link.tx_ready.val() && self.replying.val();
        self.packet_ready.next = self.link.tx_ready.val() && !self.replying.val();
        if self.replying.val() {
            self.link.tx.next = self.rmap.tx.val();
            self.link.tx_valid.next = self.rmap.tx_valid.val();
            self.replying.next = !(self.link.tx_ready.val() && self.rmap.tx.val().is_end);
        } else {
            self.link.tx.next = self.packet.val();
            self.link.tx_valid.next = self.packet_valid.val();
            self.replying.next = self.rmap.tx_valid.val() && !self.in_packet.val();
        }

        self.ends_packet.next = self.packet_ready.val() && self.packet.val().is_end;
        self.ending.next = (self.ending.val() << 1)
            .replace_bit(0, self.ends_packet.val() && !self.link.tx_lost.val());
        self.packet_dropped.next = self.ends_packet.val() && self.link.tx_lost.val();
        if !self.link.running.val() {
            self.ending.next = 0.into();
            self.packet_dropped.next = self.ends_packet.val() || self.ending.val().any();
        }

        if self.bus.val().write && self.bus.val().address < CRITICAL_END.to_bits() {
            invariant!(
                only_a_verified_write_reaches_a_critical_register,
                self.rmap.is_verified.val()
            );
        }
        cover!(
            a_critical_register_is_written,
            self.bus.val().write && self.bus.val().address < CRITICAL_END.to_bits()
        );
    }
}
