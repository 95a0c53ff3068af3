use super::{Character, EEP, bit_rate, clock_hz, code};
use crate::prelude::*;

/// Until it runs, a link sends 10 ± 1 Mbit/s (clause 5.4.10.1).
const START_RATE: u64 = 10_000_000;
const START_TOLERANCE: u64 = 1_000_000;

/// Sends SpaceWire characters on the data and strobe pins, at up to one bit a clock.
///
/// Priority: time-code, FCT, data or end marker, NULL (clause 5.5.6). The first is always a NULL.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SpwTransmitter {
    /// The frequency of `clk`.
    #[default(clock_hz())]
    pub clock_hz: Parameter,
    /// The bits sent in a second, in Run.
    #[default(bit_rate())]
    pub bit_rate: Parameter,
    /// Low brings the pins low and holds the transmitter in reset.
    pub enable: Signal<In, bool>,
    /// The link is in Run: use the full rate and accept time-codes.
    pub running: Signal<In, bool>,
    /// Takes `time_code`, in place of one that has not started to leave.
    pub tick: Signal<In, bool>,
    pub time_code: Signal<In, Bits<8>>,
    /// Must fall within three clocks of `sent_fct` if no other is due.
    pub fct_due: Signal<In, bool>,
    /// Likewise for `character` and `sent_character`.
    pub character_due: Signal<In, bool>,
    pub character: Signal<In, Character>,
    pub sent_fct: OutReg<bool>,
    pub sent_character: OutReg<bool>,
    /// The last bit of a NULL has left since `enable` rose.
    pub has_sent_null: OutReg<bool>,
    /// Likewise for an FCT.
    pub has_sent_fct: OutReg<bool>,
    pub data_pin: OutReg<bool>,
    pub strobe_pin: OutReg<bool>,

    /// The clocks of a bit, less one, before Run.
    start_wait: Count<7>,
    /// Likewise in Run.
    run_wait: Count<7>,
    divider: Reg<Bits<7>>,
    bit_due: Reg<bool>,
    was_enabled: Reg<bool>,
    /// The flag and the bits of the current character, the next lowest.
    shifter: Reg<Bits<9>>,
    bits_left: Reg<Bits<4>>,
    /// The parity of the current character's bits after its flag.
    parity: Reg<bool>,
    after_escape: Reg<bool>,
    /// The second half of a NULL has started since `enable` rose.
    began_null: Reg<bool>,
    began_fct: Reg<bool>,
    time_code_due: Reg<bool>,
    due_code: Reg<Bits<8>>,
    choice: Signal<Local, Choice>,
    is_control: Signal<Local, bool>,
    control_code: Signal<Local, Bits<2>>,
    next_bit: Signal<Local, bool>,
    data_before: Ghost<bool>,
    strobe_before: Ghost<bool>,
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

#[gateware]
impl Logic for SpwTransmitter {
    fn elaborate(&mut self) {
        let (clock_hz, bit_rate) = (self.clock_hz.number(), self.bit_rate.number());
        let start_clocks = (clock_hz.clone() + START_RATE / 2) / START_RATE;
        let start_rate = |rate: u64| start_clocks.clone() * rate;
        self.clock_hz.require(
            clock_hz
                .clone()
                .at_least(start_rate(START_RATE - START_TOLERANCE))
                & clock_hz
                    .clone()
                    .at_most(start_rate(START_RATE + START_TOLERANCE)),
            "must be a whole multiple of a start rate of 9 to 11 MHz",
        );
        self.start_wait.derive(start_clocks - 1);

        // A clock such as 66.67 MHz is stated rounded, so a thousandth either way is let pass.
        let rounded_up = clock_hz.clone() + clock_hz.clone() / 1000;
        self.bit_rate.require(
            (rounded_up.clone() % bit_rate.clone()).at_most(clock_hz / 500),
            "must be CLOCK_HZ divided by a whole number",
        );
        self.run_wait.derive(rounded_up / bit_rate - 1);
    }

    #[hdl_gen]
    fn update(&mut self) {
        comment!("A time-code and a NULL both start with ESC, and part only after it.");
        if self.after_escape.val() && self.time_code_due.val() && self.began_null.val() {
            self.choice.next = Choice::TimeCode;
        } else if self.after_escape.val() {
            self.choice.next = Choice::EndOfNull;
        } else if self.time_code_due.val() || !self.began_null.val() {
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
            self.divider.next = self.run_wait.val();
        } else {
            self.divider.next = self.start_wait.val();
        }

        self.was_enabled.next = self.enable.val();
        self.sent_fct.next = false;
        self.sent_character.next = false;
        if !self.enable.val() {
            self.bits_left.next = 0.into();
            self.parity.next = false;
            self.after_escape.next = false;
            self.began_null.next = false;
            self.began_fct.next = false;
            self.has_sent_null.next = false;
            self.has_sent_fct.next = false;
            comment!(
                "Strobe falls, then data, a slow bit apart: both at once can hang a receiver."
            );
            if self.was_enabled.val() {
                self.bit_due.next = false;
                self.divider.next = self.start_wait.val();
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
                if self.bits_left.val() == 1 {
                    self.has_sent_null.next = self.began_null.val();
                    self.has_sent_fct.next = self.began_fct.val();
                }
            } else {
                comment!("The flag cancels out of the parity when it is shifted out.");
                self.parity.next = self.is_control.val();
                self.after_escape.next = self.choice.val() == Choice::Escape;
                self.began_null.next = self.began_null.val() || self.after_escape.val();
                self.began_fct.next = self.began_fct.val() || self.choice.val() == Choice::Fct;
                self.sent_fct.next = self.choice.val() == Choice::Fct;
                self.sent_character.next =
                    self.choice.val() == Choice::Data || self.choice.val() == Choice::Marker;
                if self.is_control.val() {
                    self.shifter.next =
                        (bit_cast::<9, 2>(self.control_code.val()) << 1).replace_bit(0, true);
                    self.bits_left.next = 3.into();
                } else if self.after_escape.val() {
                    self.shifter.next = bit_cast::<9, 8>(self.due_code.val()) << 1;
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
            self.due_code.next = self.time_code.val();
        }

        self.data_before.next = self.data_pin.val();
        self.strobe_before.next = self.strobe_pin.val();
        invariant!(
            data_and_strobe_never_change_together,
            self.data_pin.val() == self.data_before.val()
                || self.strobe_pin.val() == self.strobe_before.val()
        );
        invariant!(
            the_first_null_ends_before_the_first_fct,
            (self.has_sent_null.val() || !self.began_fct.val())
                && (self.has_sent_null.val()
                    || !self.began_null.val()
                    || self.bits_left.val() != 0)
                && (self.began_null.val() || !self.has_sent_null.val())
                && (self.began_fct.val() || !self.has_sent_fct.val())
        );
        cover!(
            both_pins_must_fall,
            !self.enable.val() && self.data_pin.val() && self.strobe_pin.val()
        );
        if self.enable.val() && self.bit_due.val() && self.bits_left.val() == 0 {
            invariant!(
                a_null_comes_first,
                self.has_sent_null.val()
                    || self.choice.val() == Choice::Escape
                    || self.choice.val() == Choice::EndOfNull
            );
            assumption!(
                nothing_is_sent_before_the_first_fct,
                self.has_sent_fct.val()
                    || (self.is_control.val() && self.choice.val() != Choice::Marker)
            );
            cover!(a_time_code_is_sent, self.choice.val() == Choice::TimeCode);
            cover!(a_byte_is_sent, self.choice.val() == Choice::Data);
        }
    }
}
