use super::{BusResponse, timeout_clocks};
use crate::prelude::*;

/// Waits for the memory's answer to one access, and abandons the access if none comes.
///
/// It is the only reader of the memory's signals, and deaf to them unless an access is open. So an
/// answer that comes too late cannot move another command on.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct RmapAccess {
    /// The clocks that the memory has to answer.
    #[default(timeout_clocks())]
    pub timeout_clocks: Parameter,
    /// For one clock: a read starts.
    pub read: Signal<In, bool>,
    /// For one clock: a write starts.
    pub write: Signal<In, bool>,
    /// High from the start until `done` or `abandon`. After an upset it may come with no start.
    pub is_awaited: Signal<In, bool>,
    pub memory: Signal<In, BusResponse>,
    /// For one clock: the memory has answered.
    pub done: Signal<Out, bool>,
    /// With `done`: it did not store the word.
    pub refused: Signal<Out, bool>,
    /// For one clock: it has not answered in time.
    pub abandon: OutReg<bool>,
    /// The answer to the latest read.
    pub word: OutReg<Bits<32>>,

    patience: Count<16>,
    /// The clocks since the start.
    waited: Reg<Bits<16>>,
    is_write: Reg<bool>,
    is_open: Signal<Local, bool>,
}

#[gateware]
impl Logic for RmapAccess {
    fn elaborate(&mut self) {
        self.patience.derive(self.timeout_clocks.number());
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.is_open.next =
            self.is_awaited.val() && !self.read.val() && !self.write.val() && !self.abandon.val();
        self.done.next = self.is_open.val() && self.memory.val().done;
        self.refused.next = self.done.val() && self.is_write.val() && self.memory.val().refused;
        self.abandon.next = self.is_open.val()
            && !self.memory.val().done
            && self.waited.val() == self.patience.val();

        if self.is_awaited.val() {
            self.waited.next = self.waited.val() + 1;
        } else {
            self.waited.next = 0.into();
        }
        if self.read.val() || self.write.val() {
            self.is_write.next = self.write.val();
        }
        if self.done.val() && !self.is_write.val() {
            self.word.next = self.memory.val().read_data;
        }
    }
}
