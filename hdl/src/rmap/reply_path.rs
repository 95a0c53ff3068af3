use crate::common::Fifo;
use crate::prelude::*;
use crate::spacewire::Character;

/// Keeps a command's reply address, less its leading zeros, and sends it ahead of the reply.
///
/// An address of nothing but zeros leaves one (clause 5.1.6).
#[derive(Default, LogicBlock, Module)]
pub struct RmapReplyPath {
    /// Forgets the path of a command that had no reply.
    pub clear: Signal<In, bool>,
    pub data: Signal<In, Bits<8>>,
    /// `data` is a byte of the reply address.
    pub data_valid: Signal<In, bool>,
    pub is_last: Signal<In, bool>,
    pub reply: Signal<In, Character>,
    pub reply_valid: Signal<In, bool>,
    pub reply_ready: Signal<Out, bool>,
    pub tx: Signal<Out, Character>,
    pub tx_valid: Signal<Out, bool>,
    pub tx_ready: Signal<In, bool>,

    /// A byte other than zero has come.
    has_begun: Reg<bool>,
    keeps_byte: Signal<Local, bool>,
    path: Fifo<Bits<8>, 4>,
}

#[gateware]
impl Logic for RmapReplyPath {
    #[hdl_gen]
    fn update(&mut self) {
        self.keeps_byte.next = self.data_valid.val()
            && (self.has_begun.val() || self.data.val() != 0 || self.is_last.val());
        self.has_begun.next = !self.clear.val() && (self.has_begun.val() || self.keeps_byte.val());
        self.path.clear.next = self.clear.val();
        self.path.push.next = self.keeps_byte.val();
        self.path.tail.next = self.data.val();
        self.path.head_ready.next = self.reply_valid.val() && self.tx_ready.val();

        if self.path.head_valid.val() || self.path.level.val() != 0 {
            self.tx.next.data = self.path.head.val();
            self.tx.next.is_end = false;
            self.tx_valid.next = self.reply_valid.val() && self.path.head_valid.val();
            self.reply_ready.next = false;
        } else {
            self.tx.next = self.reply.val();
            self.tx_valid.next = self.reply_valid.val();
            self.reply_ready.next = self.tx_ready.val();
        }
    }
}
