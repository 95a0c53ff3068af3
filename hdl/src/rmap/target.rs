use feegate_icd::rmap::Status;

use super::access::RmapAccess;
use super::command::RmapCommand;
use super::decoder::RmapDecoder;
use super::reply::RmapReply;
use super::reply_path::RmapReplyPath;
use super::verify_buffer::RmapVerifyBuffer;
use super::{BusRequest, BusResponse, timeout_clocks, verify_bytes};
use crate::prelude::*;
use crate::spacewire::{Character, EEP};

/// [`Witness::header_bytes`] when three have come.
const BEFORE_THE_KEY: u64 = 0b0111;

/// What the properties know of a command.
#[derive(Default, Group, LogicBlock)]
struct Witness {
    /// A one for each of the header's first four bytes.
    header_bytes: Ghost<Bits<4>>,
    header_ended: Ghost<bool>,
    key_is_right: Ghost<bool>,
    header_crc_is_right: Ghost<bool>,
    /// With `length`, the range that the header gave.
    address: Ghost<Bits<32>>,
    length: Ghost<Bits<16>>,
    word_ended: Ghost<bool>,
    has_eop: Ghost<bool>,
    is_open: Ghost<bool>,
    has_stored: Ghost<bool>,
    memory_failed: Ghost<bool>,
}

/// An RMAP target (ECSS-E-ST-50-52C) between a SpaceWire link and a 32-bit memory bus.
///
/// It takes one command at a time: whole, any read, write or read-modify-write of aligned words;
/// cut down for PLATO, incrementing reads and writes that have a reply. It abandons an access that
/// is not answered, so that neither a silent memory nor an upset can leave it waiting for ever.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct RmapTarget<const WHOLE: usize, const MAX_LENGTH: u32> {
    /// The longest verified write: a multiple of 4.
    #[default(verify_bytes())]
    pub verify_bytes: Parameter,
    /// The clocks that the memory has to answer an access.
    #[default(timeout_clocks())]
    pub timeout_clocks: Parameter,
    /// The target's own address.
    pub logical_address: Signal<In, Bits<8>>,
    /// The key that a command must have.
    pub key: Signal<In, Bits<8>>,
    /// A character of a command.
    pub rx: Signal<In, Character>,
    /// A character is offered, and stays as it is until `rx_ready`.
    pub rx_valid: Signal<In, bool>,
    /// Takes the character.
    pub rx_ready: Signal<Out, bool>,
    /// A character of a reply.
    pub tx: Signal<Out, Character>,
    /// A character is offered, and stays as it is until `tx_ready`.
    pub tx_valid: Signal<Out, bool>,
    /// Takes the character.
    pub tx_ready: Signal<In, bool>,
    pub bus: Signal<Out, BusRequest>,
    pub memory: Signal<In, BusResponse>,
    /// The bytes that the command has left to access.
    pub length: Signal<Out, Bits<16>>,
    /// The command is a verified write or a read-modify-write.
    pub is_verified: Signal<Out, bool>,
    /// A write of this address, length and kind is allowed. It may lag by four clocks.
    pub writable: Signal<In, bool>,
    /// For one clock: a packet was dropped or refused, or a read was cut short.
    pub failed: OutReg<bool>,
    /// With `failed`: the status, or 0 if the packet was dropped.
    pub status: Signal<Out, Bits<4>>,
    /// For one clock: the open access has timed out. The memory must drop it.
    pub bus_abandon: Signal<Out, bool>,
    /// The command's address moves on with each word.
    pub is_incrementing: Signal<Out, bool>,

    command: RmapCommand<WHOLE, MAX_LENGTH>,
    decoder: RmapDecoder<WHOLE>,
    #[default(std::array::from_fn(|_| Default::default()))]
    buffer: [RmapVerifyBuffer; WHOLE],
    access: RmapAccess,
    reply: RmapReply,
    #[default(std::array::from_fn(|_| Default::default()))]
    path: [RmapReplyPath; WHOLE],
    read: Signal<Local, bool>,
    write: Signal<Local, bool>,
    buffer_awaits_memory: Signal<Local, bool>,
    /// The reply to a read-modify-write takes the word that has been read already.
    takes_old_word: Signal<Local, bool>,
    ends_word: Signal<Local, bool>,
    seen: Witness,
}

#[gateware]
impl<const WHOLE: usize, const MAX_LENGTH: u32> Logic for RmapTarget<WHOLE, MAX_LENGTH> {
    fn elaborate(&mut self) {
        self.command.verify_bytes.set(self.verify_bytes.number());
        self.access.timeout_clocks.set(self.timeout_clocks.number());
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.takes_old_word.next = self.reply.is_reading.val() && self.command.is_rmw.val();
        self.ends_word.next =
            (self.access.done.val() && !self.command.is_rmw.val()) || self.takes_old_word.val();

        self.command.logical_address.next = self.logical_address.val();
        self.command.key.next = self.key.val();
        self.command.restart.next = self.decoder.concluded.val();
        self.command.data.next = self.rx.val().data;
        self.command.data_valid.next = self.decoder.header_valid.val();
        self.command.writable.next = self.writable.val();
        self.command.advance.next = self.ends_word.val();
        self.length.next = self.command.length.val();
        self.is_verified.next = self.command.is_verified.val();
        self.is_incrementing.next = self.command.is_incrementing.val();

        self.decoder.rx.next = self.rx.val();
        self.decoder.rx_valid.next = self.rx_valid.val();
        self.rx_ready.next = self.decoder.rx_ready.val();
        self.decoder.header_at_start.next = self.command.at_start.val();
        self.decoder.header_at_crc.next = self.command.at_crc.val();
        self.decoder.header_status.next = self.command.status.val();
        self.decoder.is_command.next = self.command.is_command.val();
        self.decoder.has_data.next = self.command.is_write.val() || self.command.is_rmw.val();
        self.decoder.is_verified.next = self.command.is_verified.val();
        self.decoder.access_done.next = self.access.done.val();
        self.decoder.access_refused.next = self.access.refused.val();
        self.decoder.access_abandoned.next = self.access.abandon.val();
        self.decoder.replying.next = self.reply.busy.val();

        self.reply.start.next = self.decoder.concluded.val()
            && !self.decoder.dropped.val()
            && self.command.wants_reply.val();
        self.reply.echo.next = self.command.echo.val();
        self.reply.status.next = self.decoder.status.val();
        self.reply.length.next = self.command.length.val();
        self.reply.read_done.next = self.access.done.val() || self.takes_old_word.val();
        self.reply.read_failed.next = self.access.abandon.val();
        self.reply.read_data.next = self.access.word.val();

        // One of these two loops runs once, and the other not at all.
        for i in 0..WHOLE {
            self.buffer[i].clear.next = self.decoder.concluded.val();
            self.buffer[i].is_rmw.next = self.command.is_rmw.val();
            self.buffer[i].words.next = self.command.length.val().get_bits::<10>(2);
            self.buffer[i].hold.next = self.decoder.hold.val();
            self.buffer[i].word.next = self.decoder.word.val();
            self.buffer[i].commit.next = self.decoder.commit.val();
            self.buffer[i].done.next = self.access.done.val();
            self.buffer[i].failed.next = self.access.refused.val() || self.access.abandon.val();
            self.buffer[i].read_word.next = self.access.word.val();
            self.decoder.is_committing.next = self.buffer[i].busy.val();
            self.decoder.load.next = self.buffer[i].load.val();
            self.decoder.loaded_word.next = self.buffer[i].loaded_word.val();
            if self.command.is_verified.val() {
                self.decoder.has_words_left.next = self.buffer[i].wants_word.val();
            } else {
                self.decoder.has_words_left.next = self.command.length.val() != 0;
            }
            self.buffer_awaits_memory.next = self.buffer[i].awaits_memory.val();
            self.read.next =
                self.buffer[i].read.val() || (self.reply.read.val() && !self.command.is_rmw.val());
            self.write.next = self.buffer[i].write.val() || self.decoder.write.val();

            self.path[i].clear.next =
                self.decoder.header_valid.val() && self.command.at_start.val();
            self.path[i].data.next = self.rx.val().data;
            self.path[i].data_valid.next =
                self.decoder.header_valid.val() && self.command.path_left.val() != 0;
            self.path[i].is_last.next = self.command.path_left.val() == 1;
            self.path[i].reply.next = self.reply.tx.val();
            self.path[i].reply_valid.next = self.reply.tx_valid.val();
            self.path[i].tx_ready.next = self.tx_ready.val();
            self.reply.tx_ready.next = self.path[i].reply_ready.val();
            self.tx.next = self.path[i].tx.val();
            self.tx_valid.next = self.path[i].tx_valid.val();
        }
        for _tailored in WHOLE..1 {
            self.decoder.is_committing.next = !self.access.done.val() && !self.access.abandon.val();
            self.decoder.load.next = false;
            self.decoder.loaded_word.next = 0.into();
            self.decoder.has_words_left.next = self.command.length.val() != 0;
            self.buffer_awaits_memory.next = false;
            self.read.next = self.reply.read.val();
            self.write.next = self.decoder.write.val();

            comment!("No path is sent: the link has no router (IF-538).");
            self.reply.tx_ready.next = self.tx_ready.val();
            self.tx.next = self.reply.tx.val();
            self.tx_valid.next = self.reply.tx_valid.val();
        }

        self.access.read.next = self.read.val();
        self.access.write.next = self.write.val();
        self.access.is_awaited.next = self.decoder.is_writing.val()
            || self.buffer_awaits_memory.val()
            || (self.reply.is_reading.val() && !self.command.is_rmw.val());
        self.access.memory.next = self.memory.val();
        self.bus.next.read = self.read.val();
        self.bus.next.write = self.write.val();
        self.bus.next.address = self.command.address.val();
        self.bus.next.write_data = self.decoder.word.val();
        self.bus_abandon.next = self.access.abandon.val();

        self.status.next = self.decoder.status.val();
        self.failed.next = (self.decoder.concluded.val()
            && (self.decoder.dropped.val()
                || self.decoder.status.val() != Status::Success.to_bits()))
            || (self.access.abandon.val() && self.reply.is_reading.val());

        comment!("The witness follows each command.");
        self.seen.header_ended.next = self.decoder.header_valid.val() && self.command.at_crc.val();
        if self.decoder.header_valid.val() {
            self.seen.header_bytes.next = (self.seen.header_bytes.val() << 1) | 1;
            self.seen.header_crc_is_right.next = false;
            self.seen.has_stored.next = false;
            self.seen.memory_failed.next = false;
            if self.seen.header_bytes.val() == BEFORE_THE_KEY {
                self.seen.key_is_right.next = self.rx.val().data == self.key.val();
            }
        }
        if self.seen.header_ended.val() {
            self.seen.header_crc_is_right.next = self.decoder.crc_is_good.val();
            self.seen.address.next = self.command.address.val();
            self.seen.length.next = self.command.length.val();
        }
        if self.decoder.concluded.val() {
            self.seen.header_bytes.next = 0.into();
        }
        if self.rx_valid.val() && self.rx_ready.val() {
            self.seen.has_eop.next = self.rx.val().is_end && self.rx.val().data != EEP;
        }
        if self.read.val() || self.write.val() {
            self.seen.is_open.next = true;
            self.seen.has_stored.next = self.seen.has_stored.val() || self.write.val();
        } else if self.seen.is_open.val() && (self.bus_abandon.val() || self.memory.val().done) {
            self.seen.is_open.next = false;
            self.seen.memory_failed.next = self.seen.memory_failed.val()
                || self.bus_abandon.val()
                || (self.seen.has_stored.val() && self.memory.val().refused);
        }

        invariant!(
            only_an_open_access_is_answered,
            !self.access.done.val() || (self.seen.is_open.val() && !self.bus_abandon.val())
        );
        if self.read.val() || self.write.val() {
            invariant!(one_access_is_open_at_a_time, !self.seen.is_open.val());
            invariant!(
                no_access_follows_a_bad_header_crc,
                self.seen.header_crc_is_right.val()
            );
            invariant!(no_access_follows_a_wrong_key, self.seen.key_is_right.val());
            invariant!(every_access_has_a_word_left, self.length.val() >= 4);
        }
        self.seen.word_ended.next = self.ends_word.val();
        if self.ends_word.val() {
            invariant!(words_end_clocks_apart, !self.seen.word_ended.val());
            invariant!(
                only_a_word_of_the_command_ends,
                self.seen.header_crc_is_right.val() && self.length.val() >= 4
            );
        }
        if self.seen.header_crc_is_right.val() {
            comment!(
                "With a word left, the access at this address lies inside the command's range."
            );
            invariant!(
                the_address_stays_inside_the_command,
                self.length.val() <= self.seen.length.val()
                    && self.command.address.val() >= self.seen.address.val()
                    && self.command.address.val() - self.seen.address.val()
                        <= bit_cast::<32, 16>(self.seen.length.val() - self.length.val())
            );
        }
        if self.write.val() && self.is_verified.val() {
            invariant!(
                a_verified_write_waits_for_a_good_packet,
                self.seen.has_eop.val()
                    && self.decoder.crc_is_good.val()
                    && !self.seen.memory_failed.val()
            );
        }
        if self.decoder.concluded.val() && self.seen.has_stored.val() && self.is_verified.val() {
            invariant!(
                a_verified_write_that_stores_has_status_0,
                self.seen.memory_failed.val()
                    || (!self.decoder.dropped.val()
                        && self.status.val() == Status::Success.to_bits())
            );
        }
        cover!(
            a_verified_write_stores,
            self.write.val() && self.is_verified.val()
        );
        cover!(
            a_second_word_is_stored,
            self.write.val() && self.seen.has_stored.val()
        );
        cover!(a_word_is_read, self.read.val());
        cover!(
            an_answer_comes_too_late,
            self.bus_abandon.val() && self.memory.val().done
        );
    }
}
