use feegate_icd::rmap::{PROTOCOL_ID, Status, instruction};

use super::verify_bytes;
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

/// Set in the packet types that are reserved (clause 5.1.4).
const RESERVED_BIT: usize = 7;
/// A read-modify-write has at most four bytes of data and four of mask (clause 5.5.1.12).
const LONGEST_RMW: u64 = 8;
/// No transfer is as long as a page, so only one in the last page can pass the last address.
const PAGE_BITS: usize = 15;
const PAGE_BYTES: u64 = 1 << PAGE_BITS;

/// What a reply copies from its command.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Echo {
    pub target: Bits<8>,
    pub initiator: Bits<8>,
    pub instruction: Bits<6>,
    pub transaction: Bits<16>,
}

/// Takes the header of an RMAP command apart, judges it, and then steps through its words.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct RmapCommand<const WHOLE: usize, const MAX_LENGTH: u32> {
    /// The longest verified write; under PLATO's rules, the only length.
    #[default(verify_bytes())]
    pub verify_bytes: Parameter,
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
    /// The reply address has this many bytes to come, and the next is one of them; or else 0.
    pub path_left: Signal<Out, Bits<4>>,
    pub is_write: Signal<Out, bool>,
    /// A verified write, or a read-modify-write.
    pub is_verified: Signal<Out, bool>,
    pub is_rmw: Signal<Out, bool>,
    pub is_incrementing: Signal<Out, bool>,
    pub wants_reply: Signal<Out, bool>,
    /// RMAP, and a command rather than a reply.
    pub is_command: OutReg<bool>,
    /// The first reason to refuse the header, two clocks after its inputs.
    pub status: OutReg<Bits<4>>,
    pub echo: OutReg<Echo>,
    pub address: OutReg<Bits<32>>,
    /// The bytes that are left to access.
    pub length: OutReg<Bits<16>>,

    verify_limit: Count<16>,
    position: Reg<Bits<4>>,
    reply_address_left: Reg<Bits<4>>,
    wrong_target: Reg<bool>,
    wrong_instruction: Reg<bool>,
    wrong_key: Reg<bool>,
    extended: Reg<bool>,
    over_16_bits: Reg<bool>,
    #[default(std::array::from_fn(|_| Default::default()))]
    wrong_rmw_length: [Reg<bool>; WHOLE],
    #[default(std::array::from_fn(|_| Default::default()))]
    overruns_buffer: [Reg<bool>; WHOLE],
    too_long: Reg<bool>,
    passes_last_address: Reg<bool>,
    misshapen: Reg<bool>,
    at_last_address: Reg<bool>,
    /// `data`, were it an instruction, is one that the target knows.
    is_known: Signal<Local, bool>,
}

impl<const WHOLE: usize, const MAX_LENGTH: u32> RmapCommand<WHOLE, MAX_LENGTH> {
    const IS_WHOLE: bool = {
        assert!((MAX_LENGTH as u64) < PAGE_BYTES);
        WHOLE == super::WHOLE
    };
    const IS_TAILORED: bool = !Self::IS_WHOLE;
}

#[gateware]
impl<const WHOLE: usize, const MAX_LENGTH: u32> Logic for RmapCommand<WHOLE, MAX_LENGTH> {
    fn elaborate(&mut self) {
        let bytes = self.verify_bytes.number();
        self.verify_bytes
            .require((bytes.clone() % 4).equals(0), "must be a multiple of 4");
        self.verify_limit.derive(bytes);
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.at_start.next = self.position.val() == at::TARGET.to_bits();
        self.at_crc.next = self.position.val() == at::CRC.to_bits();
        if self.position.val() == at::INITIATOR.to_bits() {
            self.path_left.next = self.reply_address_left.val();
        } else {
            self.path_left.next = 0.into();
        }
        self.is_write.next = self.echo.val().instruction.get_bit(instruction::WRITE_BIT);
        self.is_verified.next = self.echo.val().instruction.get_bit(instruction::VERIFY_BIT);
        self.is_rmw.next = Self::IS_WHOLE && self.is_verified.val() && !self.is_write.val();
        self.is_incrementing.next = Self::IS_TAILORED
            || self
                .echo
                .val()
                .instruction
                .get_bit(instruction::INCREMENT_BIT);
        comment!("PLATO replies whether or not it is asked to (IF-852).");
        self.wants_reply.next =
            Self::IS_TAILORED || self.echo.val().instruction.get_bit(instruction::REPLY_BIT);

        // Such a loop runs once or never, so that neither target is printed with the other's rules.
        for _whole in 0..WHOLE {
            comment!(
                "Every write is a command. Of the rest, two reads and a read-modify-write are (clause 5.1.4)."
            );
            self.is_known.next = !self.data.val().get_bit(RESERVED_BIT)
                && (self.data.val().get_bit(instruction::WRITE_BIT)
                    || (self.data.val().get_bit(instruction::REPLY_BIT)
                        && (self.data.val().get_bit(instruction::INCREMENT_BIT)
                            || !self.data.val().get_bit(instruction::VERIFY_BIT))));
        }
        for _tailored in WHOLE..1 {
            self.is_known.next = self.data.val() == instruction::READ.to_bits()
                || self.data.val() == instruction::UNVERIFIED_WRITE.to_bits()
                || self.data.val() == instruction::VERIFIED_WRITE.to_bits();
        }

        if self.data_valid.val() {
            self.position.next = self.position.val() + 1;
            match self.position.val().index() {
                at::TARGET => {
                    self.wrong_target.next = self.data.val() != self.logical_address.val();
                    for _whole in 0..WHOLE {
                        self.echo.next.target = self.data.val();
                    }
                    for _tailored in WHOLE..1 {
                        self.echo.next.target = self.logical_address.val();
                    }
                }
                at::PROTOCOL => self.is_command.next = self.data.val() == PROTOCOL_ID.to_bits(),
                at::INSTRUCTION => {
                    self.is_command.next =
                        self.is_command.val() && self.data.val().get_bit(instruction::COMMAND_BIT);
                    self.wrong_instruction.next = !self.is_known.val();
                    self.echo.next.instruction = self.data.val().get_bits::<6>(0);
                    self.reply_address_left.next =
                        bit_cast::<4, 2>(self.data.val().get_bits::<2>(0)) << 2;
                }
                at::KEY => self.wrong_key.next = self.data.val() != self.key.val(),
                at::INITIATOR => {
                    self.echo.next.initiator = self.data.val();
                    comment!("The reply address, if there is one, comes first.");
                    if self.reply_address_left.val() != 0 {
                        self.reply_address_left.next = self.reply_address_left.val() - 1;
                        self.position.next = at::INITIATOR.to_bits();
                    }
                }
                at::EXTENDED_ADDRESS => self.extended.next = self.data.val() != 0,
                at::LENGTH_TOP => self.over_16_bits.next = self.data.val() != 0,
                at::CRC => {
                    for i in 0..WHOLE {
                        self.wrong_rmw_length[i].next = self.is_rmw.val()
                            && (self.over_16_bits.val()
                                || self.length.val() > LONGEST_RMW
                                || self.length.val().get_bit(0));
                        comment!("Half of the data of a read-modify-write is its mask.");
                        if self.is_rmw.val() {
                            self.length.next = self.length.val() >> 1;
                        }
                    }
                }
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

        comment!("The address stays at the top rather than wrap to zero.");
        self.at_last_address.next = self.address.val().get_bits::<30>(2).all();
        if self.advance.val() {
            self.length.next = self.length.val() - 4;
            if self.is_incrementing.val() && !self.at_last_address.val() {
                self.address.next = self.address.val() + 4;
            }
        }

        self.too_long.next = self.over_16_bits.val() || self.length.val() > MAX_LENGTH.to_bits();
        self.passes_last_address.next = Self::IS_WHOLE
            && self.is_incrementing.val()
            && self.address.val().get_bits::<17>(PAGE_BITS).all()
            && bit_cast::<16, PAGE_BITS>(self.address.val().get_bits::<PAGE_BITS>(0))
                + self.length.val()
                > PAGE_BYTES;
        self.misshapen.next = self.extended.val()
            || self.passes_last_address.val()
            || self.address.val().get_bits::<2>(0) != 0
            || self.length.val().get_bits::<2>(0) != 0
            || (Self::IS_TAILORED
                && self.is_verified.val()
                && self.length.val() != self.verify_limit.val())
            || ((self.is_write.val() || self.is_rmw.val()) && !self.writable.val());

        comment!("A wrong target, instruction or key overrides any other reason.");
        self.status.next = Status::Success.to_bits();
        for i in 0..WHOLE {
            self.overruns_buffer[i].next = self.is_verified.val()
                && (self.over_16_bits.val() || self.length.val() > self.verify_limit.val());
            if self.wrong_rmw_length[i].val() {
                self.status.next = Status::RmwDataLength.to_bits();
            } else if self.overruns_buffer[i].val() {
                self.status.next = Status::VerifyBufferOverrun.to_bits();
            } else if self.too_long.val() || self.misshapen.val() {
                self.status.next = Status::NotAuthorised.to_bits();
            }
        }
        for _tailored in WHOLE..1 {
            if self.too_long.val() {
                self.status.next = Status::TooMuchData.to_bits();
            } else if self.misshapen.val() {
                self.status.next = Status::GeneralError.to_bits();
            }
        }
        if self.wrong_target.val() {
            self.status.next = Status::InvalidLogicalAddress.to_bits();
        } else if self.wrong_instruction.val() {
            self.status.next = Status::UnusedCommand.to_bits();
        } else if self.wrong_key.val() {
            self.status.next = Status::InvalidKey.to_bits();
        }
    }
}
