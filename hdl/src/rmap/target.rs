use feegate_icd::rmap::{Status, instruction};

use super::command::RmapCommand;
use super::decoder::RmapDecoder;
use super::reply::RmapReply;
use super::{BusRequest, BusResponse};
use crate::prelude::*;
use crate::spacewire::Character;

/// An RMAP target (ECSS-E-ST-50-52C) between a SpaceWire link and a 32-bit memory bus.
///
/// It takes incrementing reads, unverified writes and verified writes of one word, one command
/// at a time. It gives up on an access after 1024 clocks, so that neither a silent memory nor an
/// upset can leave it waiting for ever.
#[derive(Default, LogicBlock, Module)]
pub struct RmapTarget<const MAX_LENGTH: u32> {
    /// The target's own address.
    pub(crate) logical_address: Signal<In, Bits<8>>,
    /// The key that a command must have.
    pub(crate) key: Signal<In, Bits<8>>,
    /// A character of a command.
    pub(crate) rx: Signal<In, Character>,
    /// A character is offered, and stays as it is until `rx_ready`.
    pub(crate) rx_valid: Signal<In, bool>,
    /// Takes the character.
    pub(crate) rx_ready: Signal<Out, bool>,
    /// A character of a reply.
    pub(crate) tx: Signal<Out, Character>,
    /// A character is offered, and stays as it is until `tx_ready`.
    pub(crate) tx_valid: Signal<Out, bool>,
    /// Takes the character.
    pub(crate) tx_ready: Signal<In, bool>,
    pub(crate) bus: Signal<Out, BusRequest>,
    pub(crate) memory: Signal<In, BusResponse>,
    /// The bytes of the command that are left.
    pub(crate) length: Signal<Out, Bits<16>>,
    /// The command is a verified write.
    pub(crate) is_verified: Signal<Out, bool>,
    /// A write of this address, length and kind is allowed. It may lag by four clocks.
    pub(crate) writable: Signal<In, bool>,
    /// For one clock: a packet was dropped or refused.
    pub(crate) failed: OutReg<bool>,
    /// With `failed`: the status, or 0 if the packet was dropped.
    pub(crate) status: Signal<Out, Bits<4>>,

    /// The clocks for which an access has been open.
    waited: Reg<Bits<10>>,
    gave_up: Reg<bool>,
    command: RmapCommand<MAX_LENGTH>,
    decoder: RmapDecoder,
    reply: RmapReply,
}

#[gateware]
impl<const MAX_LENGTH: u32> Logic for RmapTarget<MAX_LENGTH> {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_verified.next = self
            .command
            .echo
            .val()
            .instruction
            .get_bit(instruction::VERIFY_BIT);

        self.gave_up.next = self.waited.val().all();
        if self.decoder.is_writing.val() || self.reply.is_reading.val() {
            self.waited.next = self.waited.val() + 1;
        } else {
            self.waited.next = 0.into();
        }

        self.command.logical_address.next = self.logical_address.val();
        self.command.key.next = self.key.val();
        self.command.restart.next = self.decoder.concluded.val();
        self.command.data.next = self.rx.val().data;
        self.command.data_valid.next = self.decoder.header_valid.val();
        self.command.writable.next = self.writable.val();
        self.command.advance.next = self.memory.val().done;

        self.decoder.rx.next = self.rx.val();
        self.decoder.rx_valid.next = self.rx_valid.val();
        self.rx_ready.next = self.decoder.rx_ready.val();
        self.decoder.header_at_start.next = self.command.at_start.val();
        self.decoder.header_at_crc.next = self.command.at_crc.val();
        self.decoder.header_status.next = self.command.status.val();
        self.decoder.is_command.next = self.command.is_command.val();
        self.decoder.is_write.next = self
            .command
            .echo
            .val()
            .instruction
            .get_bit(instruction::WRITE_BIT);
        self.decoder.is_verified.next = self.is_verified.val();
        self.decoder.has_words_left.next = self.command.length.val() != 0;
        self.decoder.write_done.next = self.memory.val().done;
        self.decoder.write_failed.next = self.gave_up.val();
        self.decoder.write_refused.next = self.memory.val().refused;
        self.decoder.replying.next = self.reply.busy.val();

        self.reply.logical_address.next = self.logical_address.val();
        self.reply.start.next = self.decoder.concluded.val() && !self.decoder.dropped.val();
        self.reply.echo.next = self.command.echo.val();
        self.reply.status.next = self.decoder.status.val();
        self.reply.length.next = self.command.length.val();
        self.reply.read_done.next = self.memory.val().done;
        self.reply.read_failed.next = self.gave_up.val();
        self.reply.read_data.next = self.memory.val().read_data;
        self.reply.tx_ready.next = self.tx_ready.val();
        self.tx.next = self.reply.tx.val();
        self.tx_valid.next = self.reply.tx_valid.val();

        self.bus.next.read = self.reply.read.val();
        self.bus.next.write = self.decoder.write.val();
        self.bus.next.address = self.command.address.val();
        self.bus.next.write_data = self.decoder.word.val();
        self.length.next = self.command.length.val();

        self.status.next = self.decoder.status.val();
        self.failed.next = self.decoder.concluded.val()
            && (self.decoder.dropped.val()
                || self.decoder.status.val() != Status::Success.to_bits());
    }
}
