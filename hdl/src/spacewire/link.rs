use super::controller::SpwController;
use super::flow::SpwFlowControl;
use super::receiver::SpwReceiver;
use super::transmitter::SpwTransmitter;
use super::{Character, EEP, LinkControl};
use crate::common::Fifo;
use crate::prelude::*;

/// One end of a SpaceWire link (ECSS-E-ST-50-12C), from packets down to the pins.
///
/// When the link falls, a half-received packet gets an EEP and the rest of a half-sent one is
/// discarded. So is any packet that starts while the link is down. Empty packets are ignored.
#[derive(Default, LogicBlock, Module)]
pub struct SpwLink<const CLOCK_HZ: u64, const BIT_RATE: u64> {
    /// Asynchronous. Data in; edges of data and strobe must be more than a clock apart.
    pub(crate) spw_din: Signal<In, bool>,
    /// Asynchronous. Strobe in.
    pub(crate) spw_sin: Signal<In, bool>,
    /// Data out.
    pub(crate) spw_dout: Signal<Out, bool>,
    /// Strobe out.
    pub(crate) spw_sout: Signal<Out, bool>,
    pub(crate) link: Signal<In, LinkControl>,
    /// The link is in Run.
    pub(crate) running: Signal<Out, bool>,
    /// For one clock, why the link left Connecting or Run: from bit 0, disconnect, parity, escape,
    /// character sequence, credit.
    pub(crate) causes: Signal<Out, Bits<5>>,
    /// For one clock: sends `time_in`, if the link is running.
    pub(crate) tick_in: Signal<In, bool>,
    /// Must stay as it is for 22 bits after `tick_in`.
    pub(crate) time_in: Signal<In, Bits<8>>,
    /// For one clock: a time-code has come.
    pub(crate) tick_out: Signal<Out, bool>,
    /// With `tick_out`.
    pub(crate) time_out: Signal<Out, Bits<8>>,
    /// The character to send.
    pub(crate) tx: Signal<In, Character>,
    /// A character is offered, and stays as it is until `tx_ready`.
    pub(crate) tx_valid: Signal<In, bool>,
    /// For one clock: the character has been taken.
    pub(crate) tx_ready: Signal<Out, bool>,
    /// With `tx_ready`: the character was discarded.
    pub(crate) tx_lost: OutReg<bool>,
    /// A character offered now would not have to wait for credit.
    pub(crate) tx_open: Signal<Out, bool>,
    /// The character received.
    pub(crate) rx: Signal<Out, Character>,
    /// A character is offered, and stays as it is until `rx_ready`.
    pub(crate) rx_valid: Signal<Out, bool>,
    /// Takes the character.
    pub(crate) rx_ready: Signal<In, bool>,

    character_due: Reg<bool>,
    in_tx_packet: Reg<bool>,
    discarding: Reg<bool>,
    in_rx_packet: Reg<bool>,
    arrival: Reg<Character>,
    arrival_valid: Reg<bool>,
    got_character: Signal<Local, bool>,
    controller: SpwController<CLOCK_HZ>,
    receiver: SpwReceiver<CLOCK_HZ>,
    transmitter: SpwTransmitter<CLOCK_HZ, BIT_RATE>,
    flow: SpwFlowControl,
    rx_queue: Fifo<Character, 6>,
}

#[gateware]
impl<const CLOCK_HZ: u64, const BIT_RATE: u64> Logic for SpwLink<CLOCK_HZ, BIT_RATE> {
    #[hdl_gen]
    fn update(&mut self) {
        self.running.next = self.controller.running.val();
        self.got_character.next = self.receiver.got.val().character && self.running.val();

        self.tick_out.next = self.receiver.got.val().time_code && self.running.val();
        self.time_out.next = self.receiver.character.val().data;

        self.controller.control.next = self.link.val();
        self.controller.got_null.next = self.receiver.got_null.val();
        self.controller.got.next = self.receiver.got.val();
        self.controller.credit_error.next = self.flow.credit_error.val();
        self.causes.next = self.controller.causes.val();

        self.receiver.enable.next = self.controller.receiver_on.val();
        self.receiver.data_pin.next = self.spw_din.val();
        self.receiver.strobe_pin.next = self.spw_sin.val();

        self.transmitter.enable.next = self.controller.transmitter_on.val();
        self.transmitter.running.next = self.running.val();
        self.transmitter.tick.next = self.tick_in.val();
        self.transmitter.time_code.next = self.time_in.val();
        self.transmitter.fct_due.next = self.flow.fct_due.val();
        self.transmitter.character_due.next = self.character_due.val();
        self.transmitter.character.next = self.tx.val();
        self.spw_dout.next = self.transmitter.data_pin.val();
        self.spw_sout.next = self.transmitter.strobe_pin.val();

        self.flow.linking.next = self.controller.linking.val();
        self.flow.got_fct.next = self.receiver.got.val().fct;
        self.flow.got_character.next = self.got_character.val();
        self.flow.sent_fct.next = self.transmitter.sent_fct.val();
        self.flow.sent_character.next = self.transmitter.sent_character.val();
        self.flow.queued.next = self.rx_queue.level.val();

        self.rx_queue.clear.next = false;
        self.rx_queue.push.next = self.arrival_valid.val();
        self.rx_queue.tail.next = self.arrival.val();
        self.rx_queue.head_ready.next = self.rx_ready.val();
        self.rx.next = self.rx_queue.head.val();
        self.rx_valid.next = self.rx_queue.head_valid.val();

        self.tx_ready.next = self.transmitter.sent_character.val() || self.tx_lost.val();
        self.tx_open.next = self.flow.may_send.val() || !self.running.val();
        self.character_due.next = false;
        self.tx_lost.next = false;
        if self.tx_ready.val() {
            self.in_tx_packet.next = !self.tx.val().is_end;
            self.discarding.next = self.discarding.val() && !self.tx.val().is_end;
        } else if self.discarding.val() || !self.running.val() {
            self.tx_lost.next = self.tx_valid.val();
            self.discarding.next = self.tx_valid.val() || self.in_tx_packet.val();
        } else {
            self.character_due.next = self.tx_valid.val() && self.flow.may_send.val();
        }

        self.arrival.next = self.receiver.character.val();
        self.arrival_valid.next = false;
        if !self.running.val() {
            self.arrival.next.is_end = true;
            self.arrival.next.data = EEP.into();
            self.arrival_valid.next = self.in_rx_packet.val();
            self.in_rx_packet.next = false;
        } else if self.got_character.val() && self.flow.may_receive.val() {
            self.arrival_valid.next =
                self.in_rx_packet.val() || !self.receiver.character.val().is_end;
            self.in_rx_packet.next = !self.receiver.character.val().is_end;
        }
    }
}
