use feegate_icd::pacs::command::{Activity, DMC_MASTER, Table};

use super::Simulation;
use crate::prelude::*;

const FIRST_TEST_WORDS: u64 = 500;

/// What RAW_CHAN_TRAN_MODE has set.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct RawChannels {
    /// The observing mode of the raw channels, for the compressor.
    pub mode: Bits<2>,
    /// Their number, RCNB.
    pub count: Bits<5>,
    /// The index of their last, RCX.
    pub index: Bits<10>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Stopped,
    AutoStopped,
    Started,
    Testing,
}

/// The state that activities change (4.1.2.4).
#[derive(LogicBlock, Module, SmartDefault)]
pub struct Activities {
    /// For one clock, with the low byte of an activity or a table, whose codes differ.
    pub obeyed: Signal<In, bool>,
    pub subject: Signal<In, Bits<8>>,
    /// The bits of the parameters that can be set.
    pub first: Signal<In, Bits<16>>,
    pub second: Signal<In, Bits<15>>,
    pub third: Signal<In, Bits<32>>,
    pub fourth: Signal<In, Bits<10>>,
    /// For one clock: an entity cannot be sent.
    pub auto_stop: Signal<In, bool>,
    /// No entity is in progress.
    pub is_between_entities: Signal<In, bool>,
    /// For one clock.
    pub test_entity_begins: Signal<In, bool>,
    pub compress: OutReg<bool>,
    pub wants_test_entity: Signal<Out, bool>,
    pub tests_photometry: OutReg<bool>,
    #[default(Reg::new(Simulation { words: FIRST_TEST_WORDS.into(), seed: 0.into() }))]
    pub simulation: OutReg<Simulation>,
    /// By a command, or by itself.
    pub is_stopped: Signal<Out, bool>,
    pub is_auto_stopped: Signal<Out, bool>,
    pub peak_up: OutReg<bool>,
    pub warm_reset: OutReg<bool>,
    pub raw: OutReg<RawChannels>,
    pub dmc_connect: OutReg<bool>,
    pub dmc_master: OutReg<bool>,

    state: Reg<State>,
    #[default(Reg::new(1.into()))]
    test_entities: Reg<Bits<16>>,
    entities_left: Reg<Bits<16>>,
    following: Signal<Local, State>,
    order: Signal<Local, Bits<8>>,
}

#[gateware]
impl Logic for Activities {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_auto_stopped.next = self.state.val() == State::AutoStopped;
        self.is_stopped.next = self.state.val() == State::Stopped || self.is_auto_stopped.val();
        self.wants_test_entity.next =
            self.state.val() == State::Testing && self.entities_left.val().any();
        self.order.next = 0.into();
        if self.obeyed.val() {
            self.order.next = self.subject.val();
        }

        self.following.next = self.state.val();
        if self.test_entity_begins.val() {
            self.entities_left.next = self.entities_left.val() - 1;
        }
        if self.order.val() == Activity::Stop.to_bits()
            || self.order.val() == Activity::Reset.to_bits()
        {
            self.following.next = State::Stopped;
        } else if self.order.val() == Activity::Start.to_bits() {
            self.following.next = State::Started;
        } else if self.order.val() == Activity::TestPhotometry.to_bits()
            || self.order.val() == Activity::TestSpectroscopy.to_bits()
        {
            self.following.next = State::Testing;
            self.tests_photometry.next = self.order.val() == Activity::TestPhotometry.to_bits();
            self.entities_left.next = self.test_entities.val();
        } else if self.auto_stop.val() {
            self.following.next = State::AutoStopped;
        } else if self.state.val() == State::Testing
            && !self.entities_left.val().any()
            && self.is_between_entities.val()
        {
            self.following.next = State::Stopped;
        }
        self.state.next = self.following.val();
        self.compress.next = self.following.val() == State::Started;

        self.peak_up.next = self.order.val() == Activity::PeakUp.to_bits();
        self.warm_reset.next = self.order.val() == Activity::Reset.to_bits();
        if self.order.val() == Activity::RawChannels.to_bits() {
            self.raw.next.mode = self.second.val().get_bits::<2>(0);
            self.raw.next.count = self.third.val().get_bits::<5>(0);
            self.raw.next.index = self.fourth.val();
        }
        if self.order.val() == Activity::Connect.to_bits() {
            self.dmc_connect.next = true;
            self.dmc_master.next = self.first.val() == DMC_MASTER.to_bits();
        }
        if self.order.val() == Table::Simulation.to_bits() {
            self.test_entities.next = self.first.val();
            self.simulation.next.words = self.second.val();
            self.simulation.next.seed = self.third.val();
        }
        if self.order.val() == Activity::Reset.to_bits() {
            self.raw.next.mode = 0.into();
            self.raw.next.count = 0.into();
            self.raw.next.index = 0.into();
            self.dmc_connect.next = false;
            self.dmc_master.next = false;
        }
    }
}
