use feegate_icd::pacs;

use crate::prelude::*;
use crate::spacewire::{Character, SpwLink};

/// Responses, housekeeping and science, in their order of priority.
pub const SOURCES: usize = 3;

/// The link to the DPU, which it starts, and gives to one source of packets at a time.
#[derive(Default, LogicBlock, Module)]
pub struct Port {
    pub din: Signal<In, bool>,
    pub sin: Signal<In, bool>,
    pub dout: Signal<Out, bool>,
    pub sout: Signal<Out, bool>,
    pub running: Signal<Out, bool>,
    pub rx: Signal<Out, Character>,
    pub rx_valid: Signal<Out, bool>,
    pub rx_ready: Signal<In, bool>,
    pub wants_link: [Signal<In, bool>; SOURCES],
    /// For one clock: the source's packet starts.
    pub starts: [OutReg<bool>; SOURCES],
    pub tx: [Signal<In, Character>; SOURCES],
    pub tx_valid: [Signal<In, bool>; SOURCES],
    pub tx_ready: [OutReg<bool>; SOURCES],

    link: SpwLink,
    in_packet: Reg<bool>,
    owner: Reg<Bits<2>>,
    /// A character on its way to the link.
    character: Reg<Character>,
    has_character: Reg<bool>,
    /// Clocks after an EOP, in which a dump asks for its next block.
    resting: Reg<Bits<4>>,
    may_start: Signal<Local, bool>,
}

#[gateware]
impl Logic for Port {
    fn elaborate(&mut self) {
        self.link.clock_hz.set(u64::from(pacs::CLOCK_HZ));
        self.link.bit_rate.set(u64::from(pacs::BIT_RATE));
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.link.spw_din.next = self.din.val();
        self.link.spw_sin.next = self.sin.val();
        self.dout.next = self.link.spw_dout.val();
        self.sout.next = self.link.spw_sout.val();
        self.link.link.next.start = true;
        self.link.link.next.autostart = false;
        self.link.link.next.disabled = false;
        self.link.tick_in.next = false;
        self.link.time_in.next = 0.into();
        self.running.next = self.link.running.val();
        self.rx.next = self.link.rx.val();
        self.rx_valid.next = self.link.rx_valid.val();
        self.link.rx_ready.next = self.rx_ready.val();
        self.link.tx.next = self.character.val();
        self.link.tx_valid.next = self.has_character.val();

        comment!("A packet starts only with credit, or it could keep a later response waiting.");
        self.may_start.next =
            !self.in_packet.val() && self.link.running.val() && self.link.tx_open.val();
        self.starts[0].next = self.may_start.val() && self.wants_link[0].val();
        self.starts[1].next =
            self.may_start.val() && self.wants_link[1].val() && !self.wants_link[0].val();
        self.starts[2].next = self.may_start.val()
            && self.wants_link[2].val()
            && !self.wants_link[1].val()
            && !self.wants_link[0].val();
        for i in 0..SOURCES {
            if self.may_start.val() && self.wants_link[i].val() {
                self.in_packet.next = true;
            }
            if self.starts[i].val() {
                self.owner.next = i.to_bits();
            }
            self.tx_ready[i].next = self.link.tx_ready.val() && self.owner.val() == i.to_bits();
            if self.owner.val() == i.to_bits() && self.tx_valid[i].val() && !self.tx_ready[i].val()
            {
                self.character.next = self.tx[i].val();
                self.has_character.next = true;
            }
        }
        if self.link.tx_ready.val() {
            self.has_character.next = false;
        }
        self.resting.next = (self.resting.val() << 1)
            .replace_bit(0, self.link.tx_ready.val() && self.character.val().is_end);
        if self.resting.val().get_bit(3) {
            self.in_packet.next = false;
        }
    }
}
