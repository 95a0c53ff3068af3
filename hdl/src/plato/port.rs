use feegate_icd::plato::CLOCK_HZ;

use crate::prelude::*;
use crate::spacewire::{Character, SpwLink};

/// IF-532.
const DOWNLINK_BIT_RATE: u64 = 100_000_000;

/// A SpaceWire link that RMAP replies and data packets share.
///
/// A reply leaves between two data packets, ahead of any that wait.
#[derive(Default, LogicBlock, Module)]
pub struct Port {
    pub din: Signal<In, bool>,
    pub sin: Signal<In, bool>,
    pub dout: Signal<Out, bool>,
    pub sout: Signal<Out, bool>,
    /// Sends `time_code`, if the link is running.
    pub tick: Signal<In, bool>,
    pub time_code: Signal<In, Bits<6>>,
    /// RMAP commands.
    pub command: Signal<Out, Character>,
    pub command_valid: Signal<Out, bool>,
    pub command_ready: Signal<In, bool>,
    /// RMAP replies.
    pub reply: Signal<In, Character>,
    pub reply_valid: Signal<In, bool>,
    pub reply_ready: Signal<Out, bool>,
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

    replying: Reg<bool>,
    /// A data packet's EOP is leaving. It counts only with the parity and flag bits after it.
    ending: Reg<Bits<4>>,
    ends_packet: Signal<Local, bool>,
    link: SpwLink<CLOCK_HZ, DOWNLINK_BIT_RATE>,
}

#[gateware]
impl Logic for Port {
    #[hdl_gen]
    fn update(&mut self) {
        self.link.din.next = self.din.val();
        self.link.sin.next = self.sin.val();
        self.dout.next = self.link.dout.val();
        self.sout.next = self.link.sout.val();
        self.link.tick.next = self.tick.val();
        self.link.time_code.next = self.time_code.val();
        self.command.next = self.link.rx.val();
        self.command_valid.next = self.link.rx_valid.val();
        self.link.rx_ready.next = self.command_ready.val();
        self.causes.next = self.link.causes.val();

        comment!("A packet starts only with credit, or it could keep a later reply waiting.");
        self.may_start.next =
            self.link.tx_open.val() && !self.reply_valid.val() && !self.replying.val();
        self.reply_ready.next = self.link.tx_ready.val() && self.replying.val();
        self.packet_ready.next = self.link.tx_ready.val() && !self.replying.val();
        if self.replying.val() {
            self.link.tx.next = self.reply.val();
            self.link.tx_valid.next = self.reply_valid.val();
            self.replying.next = !(self.link.tx_ready.val() && self.reply.val().is_end);
        } else {
            self.link.tx.next = self.packet.val();
            self.link.tx_valid.next = self.packet_valid.val();
            self.replying.next = self.reply_valid.val() && !self.in_packet.val();
        }

        self.ends_packet.next = self.packet_ready.val() && self.packet.val().is_end;
        self.ending.next = (self.ending.val() << 1)
            .replace_bit(0, self.ends_packet.val() && !self.link.tx_lost.val());
        self.packet_dropped.next = self.ends_packet.val() && self.link.tx_lost.val();
        if !self.link.running.val() {
            self.ending.next = 0.into();
            self.packet_dropped.next = self.ends_packet.val() || self.ending.val().any();
        }
    }
}
