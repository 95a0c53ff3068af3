use super::{Character, EEP, code};
use crate::prelude::*;

const fn clocks_between_bits(clock_hz: u64, bit_rate: u64) -> u64 {
    assert!(
        clock_hz.is_multiple_of(bit_rate),
        "the bit rate must divide the clock"
    );
    clock_hz / bit_rate - 1
}

/// Sends SpaceWire characters on the data and strobe pins, at up to one bit a clock.
///
/// Priority: time-code, FCT, data or end marker, NULL (clause 8.3). The first is always a NULL.
#[derive(Default, LogicBlock, Module)]
pub struct SpwTransmitter<const CLOCK_HZ: u64, const BIT_RATE: u64> {
    /// Low brings the pins low and holds the transmitter in reset.
    pub enable: Signal<In, bool>,
    /// The link is in Run: use the full rate and accept time-codes.
    pub running: Signal<In, bool>,
    /// Sends `time_code`, which must then stay as it is for 22 bits.
    pub tick: Signal<In, bool>,
    pub time_code: Signal<In, Bits<8>>,
    /// Must fall within three clocks of `sent_fct` if no other is due.
    pub fct_due: Signal<In, bool>,
    /// Likewise for `character` and `sent_character`.
    pub character_due: Signal<In, bool>,
    pub character: Signal<In, Character>,
    pub sent_fct: OutReg<bool>,
    pub sent_character: OutReg<bool>,
    pub data_pin: OutReg<bool>,
    pub strobe_pin: OutReg<bool>,

    divider: Reg<Bits<4>>,
    bit_due: Reg<bool>,
    was_enabled: Reg<bool>,
    /// The flag and the bits of the current character, the next lowest.
    shifter: Reg<Bits<9>>,
    bits_left: Reg<Bits<4>>,
    /// The parity of the current character's bits after its flag.
    parity: Reg<bool>,
    after_escape: Reg<bool>,
    sent_null: Reg<bool>,
    time_code_due: Reg<bool>,
    choice: Signal<Local, Choice>,
    is_control: Signal<Local, bool>,
    control_code: Signal<Local, Bits<2>>,
    next_bit: Signal<Local, bool>,
}

/// The character that would be sent next.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Choice {
    Escape,
    EndOfNull,
    TimeCode,
    Fct,
    Data,
    Marker,
}

impl<const CLOCK_HZ: u64, const BIT_RATE: u64> SpwTransmitter<CLOCK_HZ, BIT_RATE> {
    /// 9 to 11 Mbit/s until the link runs (clause 6.6.5).
    const START_WAIT: u64 = clocks_between_bits(CLOCK_HZ, 10_000_000);
    const RUN_WAIT: u64 = clocks_between_bits(CLOCK_HZ, BIT_RATE);
}

#[gateware]
impl<const CLOCK_HZ: u64, const BIT_RATE: u64> Logic for SpwTransmitter<CLOCK_HZ, BIT_RATE> {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("A time-code and a NULL both start with ESC, and part only after it.");
        if self.after_escape.val() && self.time_code_due.val() && self.sent_null.val() {
            self.choice.next = Choice::TimeCode;
        } else if self.after_escape.val() {
            self.choice.next = Choice::EndOfNull;
        } else if self.time_code_due.val() || !self.sent_null.val() {
            self.choice.next = Choice::Escape;
        } else if self.fct_due.val() {
            self.choice.next = Choice::Fct;
        } else if !self.character_due.val() {
            self.choice.next = Choice::Escape;
        } else if self.character.val().is_end {
            self.choice.next = Choice::Marker;
        } else {
            self.choice.next = Choice::Data;
        }
        self.is_control.next =
            self.choice.val() != Choice::TimeCode && self.choice.val() != Choice::Data;
        if self.choice.val() == Choice::Escape {
            self.control_code.next = code::ESC.to_bits();
        } else if self.choice.val() != Choice::Marker {
            self.control_code.next = code::FCT.to_bits();
        } else if self.character.val().data.get_bits::<1>(0) == EEP {
            self.control_code.next = code::EEP.to_bits();
        } else {
            self.control_code.next = code::EOP.to_bits();
        }
        if self.bits_left.val() != 0 {
            self.next_bit.next = self.shifter.val().get_bit(0);
        } else {
            comment!("Odd parity over the previous character's bits, this bit and the new flag.");
            self.next_bit.next = self.parity.val() == self.is_control.val();
        }

        self.bit_due.next = self.divider.val() == 0;
        if self.divider.val() != 0 {
            self.divider.next = self.divider.val() - 1;
        } else if self.running.val() {
            self.divider.next = Self::RUN_WAIT.into();
        } else {
            self.divider.next = Self::START_WAIT.into();
        }

        self.was_enabled.next = self.enable.val();
        self.sent_fct.next = false;
        self.sent_character.next = false;
        if !self.enable.val() {
            self.bits_left.next = 0.into();
            self.parity.next = false;
            self.after_escape.next = false;
            self.sent_null.next = false;
            comment!(
                "Strobe falls, then data, a slow bit apart: both at once can hang a receiver."
            );
            if self.was_enabled.val() {
                self.bit_due.next = false;
                self.divider.next = Self::START_WAIT.into();
            } else if self.bit_due.val() {
                self.strobe_pin.next = false;
                self.data_pin.next = self.data_pin.val() && self.strobe_pin.val();
            }
        } else if self.bit_due.val() {
            self.data_pin.next = self.next_bit.val();
            self.strobe_pin.next =
                self.strobe_pin.val() ^ (self.next_bit.val() == self.data_pin.val());
            if self.bits_left.val() != 0 {
                self.shifter.next = self.shifter.val() >> 1;
                self.bits_left.next = self.bits_left.val() - 1;
                self.parity.next = self.parity.val() ^ self.shifter.val().get_bit(0);
            } else {
                comment!("The flag cancels out of the parity when it is shifted out.");
                self.parity.next = self.is_control.val();
                self.after_escape.next = self.choice.val() == Choice::Escape;
                self.sent_null.next = self.sent_null.val() || self.after_escape.val();
                self.sent_fct.next = self.choice.val() == Choice::Fct;
                self.sent_character.next =
                    self.choice.val() == Choice::Data || self.choice.val() == Choice::Marker;
                if self.is_control.val() {
                    self.shifter.next =
                        (bit_cast::<9, 2>(self.control_code.val()) << 1).replace_bit(0, true);
                    self.bits_left.next = 3.into();
                } else if self.after_escape.val() {
                    self.shifter.next = bit_cast::<9, 8>(self.time_code.val()) << 1;
                    self.bits_left.next = 9.into();
                    self.time_code_due.next = false;
                } else {
                    self.shifter.next = bit_cast::<9, 8>(self.character.val().data) << 1;
                    self.bits_left.next = 9.into();
                }
            }
        }
        comment!("A time-code that finds the link down is not sent later.");
        if self.tick.val() || !self.running.val() {
            self.time_code_due.next = self.running.val();
        }
    }
}
