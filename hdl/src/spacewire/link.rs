use super::controller::SpwController;
use super::flow::SpwFlowControl;
use super::receiver::SpwReceiver;
use super::time_codes::SpwTimeCodes;
use super::transmitter::SpwTransmitter;
use super::{Character, EEP, LinkControl, bit_rate, clock_hz};
use crate::common::Fifo;
use crate::prelude::*;

/// Of the receive queue: 56 characters, two that its level has yet to show, and an EEP.
const MOST_ROOM_TAKEN: u64 = 59;

/// One end of a SpaceWire link (ECSS-E-ST-50-12C Rev.1), from packets down to the pins.
///
/// When the link falls, a half-received packet gets an EEP and the rest of a half-sent one is
/// discarded. So is any packet that starts while the link is down. An empty packet that arrives
/// is dropped.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SpwLink {
    /// The frequency of `clk`, in hertz.
    #[default(clock_hz())]
    pub clock_hz: Parameter,
    /// The bits sent in a second, in Run: CLOCK_HZ divided by a whole number.
    #[default(bit_rate())]
    pub bit_rate: Parameter,
    /// Asynchronous. Data in; edges of data and strobe must be more than a clock apart.
    pub spw_din: Signal<In, bool>,
    /// Asynchronous. Strobe in.
    pub spw_sin: Signal<In, bool>,
    /// Data out.
    pub spw_dout: Signal<Out, bool>,
    /// Strobe out.
    pub spw_sout: Signal<Out, bool>,
    pub link: Signal<In, LinkControl>,
    /// The link is in Run.
    pub running: Signal<Out, bool>,
    /// For one clock, why the link left Connecting or Run: from bit 0, disconnect, parity, escape,
    /// character sequence, credit.
    pub causes: Signal<Out, Bits<5>>,
    /// For one clock: sends `time_in`, if the link is running.
    pub tick_in: Signal<In, bool>,
    /// Taken with `tick_in`: two flags, 00 in a time-code, and a count.
    pub time_in: Signal<In, Bits<8>>,
    /// For one clock: a time-code has come whose count is one more than the last.
    pub tick_out: Signal<Out, bool>,
    /// With `tick_out` or `code_out`.
    pub time_out: Signal<Out, Bits<8>>,
    /// The character to send.
    pub tx: Signal<In, Character>,
    /// A character is offered, and stays as it is until `tx_ready`.
    pub tx_valid: Signal<In, bool>,
    /// For one clock: the character has been taken.
    pub tx_ready: Signal<Out, bool>,
    /// With `tx_ready`: the character was discarded.
    pub tx_lost: OutReg<bool>,
    /// A character offered now would not have to wait for credit.
    pub tx_open: Signal<Out, bool>,
    /// The character received.
    pub rx: Signal<Out, Character>,
    /// A character is offered, and stays as it is until `rx_ready`.
    pub rx_valid: Signal<Out, bool>,
    /// Takes the character.
    pub rx_ready: Signal<In, bool>,
    /// For one clock: a broadcast code has come, with any flags and any count.
    pub code_out: Signal<Out, bool>,

    character_due: Reg<bool>,
    in_tx_packet: Reg<bool>,
    discarding: Reg<bool>,
    in_rx_packet: Reg<bool>,
    arrival: Reg<Character>,
    arrival_valid: Reg<bool>,
    got_character: Signal<Local, bool>,
    has_just_pushed: Ghost<bool>,
    /// The characters that are queued, on their way to the queue, or promised room.
    room_taken: Signal<Local, Bits<8>>,
    controller: SpwController,
    receiver: SpwReceiver,
    transmitter: SpwTransmitter,
    time_codes: SpwTimeCodes,
    flow: SpwFlowControl,
    rx_queue: Fifo<Character, 6>,
}

#[gateware]
impl Logic for SpwLink {
    fn elaborate(&mut self) {
        self.controller.clock_hz.set(self.clock_hz.number());
        self.receiver.clock_hz.set(self.clock_hz.number());
        self.transmitter.clock_hz.set(self.clock_hz.number());
        self.transmitter.bit_rate.set(self.bit_rate.number());
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.running.next = self.controller.running.val();
        self.got_character.next = self.receiver.got.val().character && self.running.val();

        self.code_out.next = self.receiver.got.val().time_code && self.running.val();
        self.time_out.next = self.receiver.character.val().data;
        self.time_codes.got_code.next = self.code_out.val();
        self.time_codes.code.next = self.time_out.val();
        self.tick_out.next = self.time_codes.tick.val();

        self.controller.control.next = self.link.val();
        self.controller.got_null.next = self.receiver.got_null.val();
        self.controller.got.next = self.receiver.got.val();
        self.controller.has_sent_null.next = self.transmitter.has_sent_null.val();
        self.controller.has_sent_fct.next = self.transmitter.has_sent_fct.val();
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

        invariant!(
            run_follows_an_fct_sent,
            !self.running.val() || self.transmitter.has_sent_fct.val()
        );
        self.has_just_pushed.next = self.arrival_valid.val();
        self.room_taken.next = bit_cast::<8, 6>(self.flow.promised.val())
            + bit_cast::<8, 6>(self.rx_queue.level.val())
            + self.has_just_pushed.val()
            + self.arrival_valid.val();
        invariant!(
            the_queue_has_room_for_all_that_is_promised,
            self.room_taken.val() + (self.in_rx_packet.val() || self.flow.promised.val() != 0)
                <= MOST_ROOM_TAKEN
        );
        cover!(the_link_runs, self.running.val());
        cover!(the_queue_fills, self.rx_queue.level.val() >= 56);
    }
}
