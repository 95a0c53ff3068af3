use feegate_icd::rmap::{PROTOCOL_ID, Status, instruction};

use crate::prelude::*;

/// Where each field of a command's header ends, not counting a reply address (clause 5.3.1).
mod at {
    pub const TARGET: usize = 0;
    pub const PROTOCOL: usize = 1;
    pub const INSTRUCTION: usize = 2;
    pub const KEY: usize = 3;
    pub const INITIATOR: usize = 4;
    pub const TRANSACTION: usize = 6;
    pub const EXTENDED_ADDRESS: usize = 7;
    pub const ADDRESS: usize = 11;
    pub const LENGTH_TOP: usize = 12;
    pub const LENGTH: usize = 14;
    pub const CRC: usize = 15;
}

/// What a reply copies from its command.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Echo {
    pub initiator: Bits<8>,
    pub instruction: Bits<6>,
    pub transaction: Bits<16>,
}

/// Takes the header of an RMAP command apart, judges it, and then steps through its words.
#[derive(Default, LogicBlock, Module)]
pub struct RmapCommand<const MAX_LENGTH: u32> {
    pub logical_address: Signal<In, Bits<8>>,
    pub key: Signal<In, Bits<8>>,
    /// The next byte will be the first of a packet.
    pub restart: Signal<In, bool>,
    pub data: Signal<In, Bits<8>>,
    pub data_valid: Signal<In, bool>,
    /// The memory allows a write of this address and length.
    pub writable: Signal<In, bool>,
    /// Moves on by one word.
    pub advance: Signal<In, bool>,
    /// The next byte is the header's first.
    pub at_start: Signal<Out, bool>,
    /// The next byte is the header's last.
    pub at_crc: Signal<Out, bool>,
    /// RMAP, and a command rather than a reply.
    pub is_command: OutReg<bool>,
    /// The first reason to refuse the header, two clocks after its inputs.
    pub status: OutReg<Bits<4>>,
    pub echo: OutReg<Echo>,
    pub address: OutReg<Bits<32>>,
    /// The bytes that are left.
    pub length: OutReg<Bits<16>>,

    position: Reg<Bits<4>>,
    reply_address_left: Reg<Bits<4>>,
    wrong_target: Reg<bool>,
    wrong_instruction: Reg<bool>,
    wrong_key: Reg<bool>,
    extended: Reg<bool>,
    over_16_bits: Reg<bool>,
    too_long: Reg<bool>,
    misshapen: Reg<bool>,
    at_last_address: Reg<bool>,
}

#[gateware]
impl<const MAX_LENGTH: u32> Logic for RmapCommand<MAX_LENGTH> {
    #[hdl_gen]
    fn update(&mut self) {
        self.at_start.next = self.position.val() == at::TARGET.to_bits();
        self.at_crc.next = self.position.val() == at::CRC.to_bits();

        if self.data_valid.val() {
            self.position.next = self.position.val() + 1;
            match self.position.val().index() {
                at::TARGET => {
                    self.wrong_target.next = self.data.val() != self.logical_address.val()
                }
                at::PROTOCOL => self.is_command.next = self.data.val() == PROTOCOL_ID.to_bits(),
                at::INSTRUCTION => {
                    self.is_command.next =
                        self.is_command.val() && self.data.val().get_bit(instruction::COMMAND_BIT);
                    self.wrong_instruction.next = self.data.val() != instruction::READ.to_bits()
                        && self.data.val() != instruction::UNVERIFIED_WRITE.to_bits()
                        && self.data.val() != instruction::VERIFIED_WRITE.to_bits();
                    self.echo.next.instruction = self.data.val().get_bits::<6>(0);
                    self.reply_address_left.next =
                        bit_cast::<4, 2>(self.data.val().get_bits::<2>(0)) << 2;
                }
                at::KEY => self.wrong_key.next = self.data.val() != self.key.val(),
                at::INITIATOR => {
                    self.echo.next.initiator = self.data.val();
                    comment!("A reply address is skipped: the link has no router (IF-538).");
                    if self.reply_address_left.val() != 0 {
                        self.reply_address_left.next = self.reply_address_left.val() - 1;
                        self.position.next = at::INITIATOR.to_bits();
                    }
                }
                at::EXTENDED_ADDRESS => self.extended.next = self.data.val() != 0,
                at::LENGTH_TOP => self.over_16_bits.next = self.data.val() != 0,
                _ => {}
            }
            comment!("Each long field takes in every byte up to its own last one.");
            if self.position.val() <= at::TRANSACTION.to_bits() {
                self.echo.next.transaction =
                    (self.echo.val().transaction << 8) | bit_cast::<16, 8>(self.data.val());
            }
            if self.position.val() <= at::ADDRESS.to_bits() {
                self.address.next = (self.address.val() << 8) | bit_cast::<32, 8>(self.data.val());
            }
            if self.position.val() <= at::LENGTH.to_bits() {
                self.length.next = (self.length.val() << 8) | bit_cast::<16, 8>(self.data.val());
            }
        }
        if self.restart.val() {
            self.position.next = at::TARGET.to_bits();
        }

        comment!("A long read stays at the top of the address space rather than wrap to zero.");
        self.at_last_address.next = self.address.val().get_bits::<30>(2).all();
        if self.advance.val() {
            self.length.next = self.length.val() - 4;
            if !self.at_last_address.val() {
                self.address.next = self.address.val() + 4;
            }
        }

        self.too_long.next = self.over_16_bits.val() || self.length.val() > MAX_LENGTH.to_bits();
        self.misshapen.next = self.extended.val()
            || self.address.val().get_bits::<2>(0) != 0
            || self.length.val().get_bits::<2>(0) != 0
            || (self.echo.val().instruction.get_bit(instruction::VERIFY_BIT)
                && self.length.val() != 4)
            || (self.echo.val().instruction.get_bit(instruction::WRITE_BIT)
                && !self.writable.val());
        if self.wrong_target.val() {
            self.status.next = Status::InvalidLogicalAddress.to_bits();
        } else if self.wrong_instruction.val() {
            self.status.next = Status::UnusedCommand.to_bits();
        } else if self.wrong_key.val() {
            self.status.next = Status::InvalidKey.to_bits();
        } else if self.too_long.val() {
            self.status.next = Status::TooMuchData.to_bits();
        } else if self.misshapen.val() {
            self.status.next = Status::GeneralError.to_bits();
        } else {
            self.status.next = Status::Success.to_bits();
        }
    }
}
