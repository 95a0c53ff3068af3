use super::{Character, EEP, EOP, clock_hz, clocks, code};
use crate::common::Synchronizer;
use crate::prelude::*;

/// All but the last two zeros of the first NULL, the first bit lowest (clause 5.4.6).
const FIRST_NULL: u64 = 0b010_1110;

/// What the receiver saw. Each is high for one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Received {
    pub fct: bool,
    pub character: bool,
    /// ESC and a data character: a time-code, or another broadcast code.
    pub time_code: bool,
    pub disconnect: bool,
    pub parity_error: bool,
    pub escape_error: bool,
}

/// Recovers SpaceWire characters from the data and strobe pins.
///
/// It samples, and takes a bit on every clock if need be, so edges must be more than one clock
/// apart. A character is passed on only after its parity, which comes with the next one.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SpwReceiver {
    /// The frequency of `clk`.
    #[default(clock_hz())]
    pub clock_hz: Parameter,
    /// Low holds the receiver in reset.
    pub enable: Signal<In, bool>,
    pub data_pin: Signal<In, bool>,
    pub strobe_pin: Signal<In, bool>,
    /// High from the first NULL on.
    pub got_null: OutReg<bool>,
    /// Each is high for one clock.
    pub got: OutReg<Received>,
    /// Valid with `got_character`.
    pub character: OutReg<Character>,

    /// With the clocks of the pipeline, 850 ns; clause 5.4.8 allows 727 ns to 1 µs.
    disconnect_clocks: Count<8>,
    /// Data XOR strobe, which changes once for each bit.
    bit_clock: Reg<bool>,
    new_bit: Reg<bool>,
    bit_valid: Reg<bool>,
    /// The last eight bits before `parity_bit`, the newest highest.
    window: Reg<Bits<8>>,
    /// The bit before `new_bit`; a parity bit when `new_bit` is a flag.
    parity_bit: Reg<bool>,
    /// Bits to come before the next data-control flag.
    bits_left: Reg<Bits<4>>,
    /// The parity of the bits since the last flag.
    parity: Reg<bool>,
    is_control: Reg<bool>,
    after_escape: Reg<bool>,
    /// A bit has arrived, so silence is a disconnect.
    connected: Reg<bool>,
    silence: Reg<Bits<8>>,
    data: Synchronizer,
    strobe: Synchronizer,
}

#[gateware]
impl Logic for SpwReceiver {
    fn elaborate(&mut self) {
        self.disconnect_clocks
            .derive(clocks(&self.clock_hz, 850) - 3);
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.data.pin.next = self.data_pin.val();
        self.strobe.pin.next = self.strobe_pin.val();
        self.bit_clock.next = self.data.level.val() ^ self.strobe.level.val();
        self.bit_valid.next =
            self.data.level.val() ^ self.strobe.level.val() ^ self.bit_clock.val();
        self.new_bit.next = self.data.level.val();

        self.got.next.fct = false;
        self.got.next.character = false;
        self.got.next.time_code = false;
        self.got.next.parity_error = false;
        self.got.next.escape_error = false;
        self.got.next.disconnect =
            self.silence.val() == self.disconnect_clocks.val() && !self.bit_valid.val();

        if !self.enable.val() {
            self.got_null.next = false;
            self.connected.next = false;
            self.silence.next = 0.into();
            comment!("Ones cannot be the start of a NULL.");
            self.window.next = 0xFF.into();
            self.parity_bit.next = true;
        } else if !self.bit_valid.val() {
            self.silence.next = self.silence.val() + self.connected.val();
        } else {
            self.connected.next = true;
            self.silence.next = 0.into();
            self.parity_bit.next = self.new_bit.val();
            self.window.next = (self.window.val() >> 1).replace_bit(7, self.parity_bit.val());
            if !self.got_null.val() {
                comment!("The first NULL ends with the parity bit of the character after it.");
                self.got_null.next = self.window.val().get_bits::<7>(1) == FIRST_NULL
                    && !self.parity_bit.val()
                    && !self.new_bit.val();
                self.bits_left.next = 0.into();
                self.parity.next = false;
                self.is_control.next = true;
                self.after_escape.next = true;
            } else if self.bits_left.val() != 0 {
                self.bits_left.next = self.bits_left.val() - 1;
                self.parity.next = self.parity.val() ^ self.new_bit.val();
            } else {
                comment!("This bit is a flag. It completes the parity of the character before.");
                if self.new_bit.val() {
                    self.bits_left.next = 3.into();
                } else {
                    self.bits_left.next = 9.into();
                }
                self.is_control.next = self.new_bit.val();
                self.parity.next = false;
                self.after_escape.next = false;
                if self.parity.val() == self.new_bit.val() {
                    self.got.next.parity_error = true;
                } else if !self.is_control.val() {
                    self.got.next.time_code = self.after_escape.val();
                    self.got.next.character = !self.after_escape.val();
                } else if self.window.val().get_bits::<2>(6) == code::FCT.to_bits() {
                    self.got.next.fct = !self.after_escape.val();
                } else if self.after_escape.val() {
                    self.got.next.escape_error = true;
                } else if self.window.val().get_bits::<2>(6) == code::ESC.to_bits() {
                    self.after_escape.next = true;
                } else {
                    self.got.next.character = true;
                }
            }
        }

        self.character.next.is_end = self.is_control.val();
        if !self.is_control.val() {
            self.character.next.data = self.window.val();
        } else if self.window.val().get_bits::<2>(6) == code::EEP.to_bits() {
            self.character.next.data = EEP.into();
        } else {
            self.character.next.data = EOP.into();
        }
    }
}
