use feegate_icd::spacewire::LinkError;

use super::receiver::Received;
use super::{LinkControl, clock_hz, clocks};
use crate::prelude::*;

const DISCONNECT: usize = LinkError::Disconnect as usize;
const PARITY: usize = LinkError::Parity as usize;
const ESCAPE: usize = LinkError::Escape as usize;
const SEQUENCE: usize = LinkError::Sequence as usize;
const CREDIT: usize = LinkError::Credit as usize;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    ErrorReset,
    ErrorWait,
    Ready,
    Started,
    Connecting,
    Run,
}

/// The SpaceWire link state machine (ECSS-E-ST-50-12C Rev.1, clause 5.5.7).
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SpwController {
    /// The frequency of `clk`.
    #[default(clock_hz())]
    pub clock_hz: Parameter,
    pub control: Signal<In, LinkControl>,
    pub got_null: Signal<In, bool>,
    pub got: Signal<In, Received>,
    /// A whole NULL has left since the transmitter was turned on.
    pub has_sent_null: Signal<In, bool>,
    /// So has a whole FCT.
    pub has_sent_fct: Signal<In, bool>,
    pub credit_error: Signal<In, bool>,
    pub receiver_on: Signal<Out, bool>,
    pub transmitter_on: Signal<Out, bool>,
    /// In Connecting or Run, where FCTs are exchanged.
    pub linking: Signal<Out, bool>,
    pub running: Signal<Out, bool>,
    /// For one clock, why it left Connecting or Run: from bit 0, disconnect, parity, escape,
    /// character sequence, credit.
    pub causes: OutReg<Bits<5>>,

    /// 6.4 µs; clause 5.5.7.1 allows 5.82 to 7.22 µs.
    reset_clocks: Count<12>,
    /// 12.8 µs; clause 5.5.7.1 allows 11.64 to 14.33 µs.
    wait_clocks: Count<12>,
    state: Reg<State>,
    /// Clocks in this state.
    timer: Reg<Bits<12>>,
    /// An FCT has come in Connecting.
    has_got_fct: Reg<bool>,
    out_of_sequence: Signal<Local, bool>,
    errors: Signal<Local, Bits<5>>,
}

#[gateware]
impl Logic for SpwController {
    fn elaborate(&mut self) {
        self.reset_clocks.derive(clocks(&self.clock_hz, 6_400));
        self.wait_clocks.derive(clocks(&self.clock_hz, 12_800));
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.running.next = self.state.val() == State::Run;
        self.linking.next = self.running.val() || self.state.val() == State::Connecting;
        self.transmitter_on.next = self.linking.val() || self.state.val() == State::Started;
        self.receiver_on.next = self.state.val() != State::ErrorReset;

        self.out_of_sequence.next = (self.got.val().fct && !self.linking.val())
            || ((self.got.val().character || self.got.val().time_code) && !self.running.val());
        self.errors.next = bits::<5>(0)
            .replace_bit(DISCONNECT, self.got.val().disconnect)
            .replace_bit(PARITY, self.got.val().parity_error)
            .replace_bit(ESCAPE, self.got.val().escape_error)
            .replace_bit(SEQUENCE, self.out_of_sequence.val())
            .replace_bit(CREDIT, self.credit_error.val());

        self.has_got_fct.next =
            self.linking.val() && (self.has_got_fct.val() || self.got.val().fct);
        self.timer.next = self.timer.val() + 1;
        match self.state.val() {
            State::ErrorReset => {
                if self.timer.val() == self.reset_clocks.val() {
                    self.timer.next = self.timer.val();
                }
                if self.timer.val() == self.reset_clocks.val() && !self.control.val().disabled {
                    self.state.next = State::ErrorWait;
                    self.timer.next = 0.into();
                }
            }
            State::ErrorWait => {
                if self.timer.val() == self.wait_clocks.val() {
                    self.state.next = State::Ready;
                }
            }
            State::Ready => {
                self.timer.next = 0.into();
                if self.control.val().start || (self.control.val().autostart && self.got_null.val())
                {
                    self.state.next = State::Started;
                }
            }
            State::Started => {
                if self.got_null.val() && self.has_sent_null.val() {
                    self.state.next = State::Connecting;
                    self.timer.next = 0.into();
                } else if self.timer.val() == self.wait_clocks.val() {
                    self.state.next = State::ErrorReset;
                    self.timer.next = 0.into();
                }
            }
            State::Connecting => {
                if self.has_got_fct.val() && self.has_sent_fct.val() {
                    self.state.next = State::Run;
                } else if self.timer.val() == self.wait_clocks.val() {
                    self.state.next = State::ErrorReset;
                    self.timer.next = 0.into();
                }
            }
            State::Run => self.timer.next = 0.into(),
        }
        if self.errors.val().any() || (self.control.val().disabled && self.receiver_on.val()) {
            self.state.next = State::ErrorReset;
            self.timer.next = 0.into();
        }
        if self.linking.val() {
            self.causes.next = self.errors.val();
        } else {
            self.causes.next = 0.into();
        }

        invariant!(
            run_follows_an_fct_received,
            self.has_got_fct.val() || !self.running.val()
        );
    }
}
