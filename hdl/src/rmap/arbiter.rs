use super::{BusRequest, BusResponse};
use crate::prelude::*;

const TARGETS: usize = 4;

/// One target's place at the arbiter: it remembers an access until its turn, and the result after.
#[derive(Default, LogicBlock, Module)]
pub struct BusSeat {
    pub request: Signal<In, BusRequest>,
    pub response: OutReg<BusResponse>,
    /// The access, with `read` or `write` high until it is done.
    pub waiting: Signal<Out, BusRequest>,
    pub is_waiting: Signal<Out, bool>,
    pub has_turn: Signal<In, bool>,
    pub memory: Signal<In, BusResponse>,

    wants_read: Reg<bool>,
    wants_write: Reg<bool>,
}

#[gateware]
impl Logic for BusSeat {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_waiting.next = self.wants_read.val() || self.wants_write.val();
        self.waiting.next.read = self.wants_read.val();
        self.waiting.next.write = self.wants_write.val();
        self.waiting.next.address = self.request.val().address;
        self.waiting.next.write_data = self.request.val().write_data;

        if self.has_turn.val() && self.memory.val().done {
            self.response.next = self.memory.val();
            self.wants_read.next = false;
            self.wants_write.next = false;
        } else {
            self.response.next.done = false;
            self.wants_read.next = self.wants_read.val() || self.request.val().read;
            self.wants_write.next = self.wants_write.val() || self.request.val().write;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Choose,
    /// The address settles for two clocks.
    Address,
    Start,
    Wait,
}

/// Lets four RMAP targets take turns at one memory bus, a word at a time.
///
/// A target whose link has stalled holds up no other.
#[derive(Default, LogicBlock, Module)]
pub struct BusArbiter {
    pub request: [Signal<In, BusRequest>; TARGETS],
    pub response: [Signal<Out, BusResponse>; TARGETS],
    pub bus: OutReg<BusRequest>,
    pub memory: Signal<In, BusResponse>,

    state: Reg<State>,
    turn: Reg<Bits<2>>,
    /// The clocks in `Wait`. An access takes fewer than it can count, unless an upset lost it.
    waited: Reg<Bits<8>>,
    chosen: Signal<Local, BusRequest>,
    any_waiting: Signal<Local, bool>,
    seat: [BusSeat; TARGETS],
}

#[gateware]
impl Logic for BusArbiter {
    #[hdl_gen]
    fn update(&mut self) {
        self.chosen.next = self.seat[0].waiting.val();
        self.any_waiting.next = false;
        for i in 0..TARGETS {
            self.any_waiting.next = self.any_waiting.val() || self.seat[i].is_waiting.val();
            self.seat[i].request.next = self.request[i].val();
            self.seat[i].has_turn.next = self.turn.val() == i.to_bits();
            self.seat[i].memory.next = self.memory.val();
            self.response[i].next = self.seat[i].response.val();
            if self.turn.val() == i.to_bits() {
                self.chosen.next = self.seat[i].waiting.val();
            }
        }

        self.waited.next = 0.into();
        self.bus.next.read = false;
        self.bus.next.write = false;
        match self.state.val() {
            State::Choose => {
                if self.chosen.val().read || self.chosen.val().write {
                    self.bus.next.address = self.chosen.val().address;
                    self.bus.next.write_data = self.chosen.val().write_data;
                    self.state.next = State::Address;
                } else if self.any_waiting.val() {
                    self.turn.next = self.turn.val() + 1;
                }
            }
            State::Address => self.state.next = State::Start,
            State::Start => {
                self.bus.next.read = self.chosen.val().read;
                self.bus.next.write = self.chosen.val().write;
                self.state.next = State::Wait;
            }
            State::Wait => {
                self.waited.next = self.waited.val() + 1;
                if self.memory.val().done || self.waited.val().all() {
                    self.turn.next = self.turn.val() + 1;
                    self.state.next = State::Choose;
                }
            }
        }
    }
}
