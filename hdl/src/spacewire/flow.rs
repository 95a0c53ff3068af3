use crate::prelude::*;

/// An FCT is worth eight characters, and credit may not pass 56 (clause 5.5.4).
const FCT_CREDIT: u64 = 8;
const MOST_CREDIT: u64 = 56;
const MOST_BEFORE_FCT: u64 = MOST_CREDIT - FCT_CREDIT;

/// Counts SpaceWire credit in both directions.
#[derive(Default, LogicBlock, Module)]
pub struct SpwFlowControl {
    /// Low clears both counts, and no FCT is due.
    pub linking: Signal<In, bool>,
    pub got_fct: Signal<In, bool>,
    /// A character arrived in Run.
    pub got_character: Signal<In, bool>,
    pub sent_fct: Signal<In, bool>,
    pub sent_character: Signal<In, bool>,
    /// The characters in the receive queue, which has room for 63.
    pub queued: Signal<In, Bits<6>>,
    pub may_send: Signal<Out, bool>,
    pub may_receive: Signal<Out, bool>,
    pub fct_due: OutReg<bool>,
    pub credit_error: OutReg<bool>,
    /// Characters that we have promised room for.
    pub promised: OutReg<Bits<6>>,

    /// Characters that the other end has room for.
    credit: Reg<Bits<6>>,
    gains_credit: Signal<Local, bool>,
}

#[gateware]
impl Logic for SpwFlowControl {
    #[hdl_gen]
    fn update(&mut self) {
        self.may_send.next = self.credit.val() != 0;
        self.may_receive.next = self.promised.val() != 0;

        self.gains_credit.next = self.got_fct.val() && self.credit.val() <= MOST_BEFORE_FCT;
        if self.gains_credit.val() && self.sent_character.val() {
            self.credit.next = self.credit.val() + 7;
        } else if self.gains_credit.val() {
            self.credit.next = self.credit.val() + FCT_CREDIT;
        } else if self.sent_character.val() {
            self.credit.next = self.credit.val() - 1;
        }
        if self.sent_fct.val() && self.got_character.val() {
            self.promised.next = self.promised.val() + 7;
        } else if self.sent_fct.val() {
            self.promised.next = self.promised.val() + FCT_CREDIT;
        } else if self.got_character.val() && self.may_receive.val() {
            self.promised.next = self.promised.val() - 1;
        }
        self.fct_due.next = self.promised.val() + self.queued.val() <= MOST_BEFORE_FCT;
        self.credit_error.next = (self.got_fct.val() && !self.gains_credit.val())
            || (self.got_character.val() && !self.may_receive.val());
        if !self.linking.val() {
            self.credit.next = 0.into();
            self.promised.next = 0.into();
            self.fct_due.next = false;
        }

        invariant!(credit_is_at_most_56, self.credit.val() <= MOST_CREDIT);
        invariant!(at_most_56_are_promised, self.promised.val() <= MOST_CREDIT);
        assumption!(
            nothing_is_sent_without_credit,
            !self.sent_character.val() || self.may_send.val()
        );
        assumption!(
            an_fct_is_sent_only_when_due,
            !self.sent_fct.val() || self.promised.val() <= MOST_BEFORE_FCT
        );
        cover!(
            all_credit_is_granted,
            self.credit.val() == MOST_CREDIT && self.credit_error.val()
        );
        cover!(all_room_is_promised, self.promised.val() == MOST_CREDIT);
    }
}
