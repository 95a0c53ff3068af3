use super::WordAccess;
use crate::common::{CheckedWord, CodeWord, SecdedDecoder, SecdedEncoder};
use crate::prelude::*;

/// The control and write side of an asynchronous SRAM of 512 Ki words of 22 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct SramPins {
    /// In words.
    pub address: Bits<19>,
    /// A list word in bits 15:0, and its check bits.
    pub write_data: Bits<22>,
    /// Drive `write_data` onto the data bus.
    pub drive: bool,
    /// Chip enable, active low.
    pub ce_n: bool,
    /// Output enable, active low.
    pub oe_n: bool,
    /// Write enable, active low.
    pub we_n: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    /// Idle, or the hold time of the access before.
    Choose,
    SetUp,
    Strobe,
    Finish,
}

/// Shares the list SRAM between RMAP and the list walker, and corrects what it reads.
///
/// An access takes four clocks. The address is steady for one before the strobe, which lasts two,
/// and for one after it. RMAP goes first: the uplink is too slow for it to starve the walker.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SramPort {
    #[default(Reg::new(SramPins { ce_n: true, oe_n: true, we_n: true, ..SramPins::default() }))]
    pub pins: OutReg<SramPins>,
    /// Taken at the end of the strobe.
    pub read_data: Signal<In, Bits<22>>,
    pub rmap: Signal<In, WordAccess>,
    pub rmap_address: Signal<In, Bits<19>>,
    pub rmap_ready: Signal<Out, bool>,
    pub walker_valid: Signal<In, bool>,
    pub walker_address: Signal<In, Bits<19>>,
    pub walker_ready: Signal<Out, bool>,
    /// The result of a read, six clocks after it was accepted.
    pub word: Signal<Out, CheckedWord>,
    pub word_for_rmap: OutReg<bool>,
    pub word_for_walker: OutReg<bool>,

    state: Reg<State>,
    is_rmap: Reg<bool>,
    captured: Reg<CodeWord>,
    /// A read on its way through `captured` and the decoder.
    returning: Reg<Bits<2>>,
    returning_to_rmap: Reg<bool>,
    encoder: SecdedEncoder,
    decoder: SecdedDecoder,
}

#[gateware]
impl Logic for SramPort {
    #[hdl_gen]
    fn update(&mut self) {
        self.rmap_ready.next = self.state.val() == State::Choose;
        self.walker_ready.next = self.state.val() == State::Choose && !self.rmap.val().valid;
        self.encoder.data.next = self.rmap.val().data;
        self.decoder.stored.next = self.captured.val();
        self.word.next = self.decoder.word.val();

        self.returning.next = self.returning.val() << 1;
        match self.state.val() {
            State::Choose => {
                self.is_rmap.next = self.rmap.val().valid;
                self.pins.next.drive = self.rmap.val().valid && self.rmap.val().is_write;
                self.pins.next.ce_n = !self.rmap.val().valid && !self.walker_valid.val();
                if self.rmap.val().valid {
                    self.pins.next.address = self.rmap_address.val();
                    self.pins.next.write_data = (bit_cast::<22, 6>(self.encoder.check.val()) << 16)
                        | bit_cast::<22, 16>(self.rmap.val().data);
                    self.state.next = State::SetUp;
                } else if self.walker_valid.val() {
                    self.pins.next.address = self.walker_address.val();
                    self.state.next = State::SetUp;
                }
            }
            State::SetUp => {
                self.pins.next.we_n = !self.pins.val().drive;
                self.pins.next.oe_n = self.pins.val().drive;
                self.state.next = State::Strobe;
            }
            State::Strobe => self.state.next = State::Finish,
            State::Finish => {
                self.pins.next.we_n = true;
                self.pins.next.oe_n = true;
                self.captured.next.data = self.read_data.val().get_bits::<16>(0);
                self.captured.next.check = self.read_data.val().get_bits::<6>(16);
                self.returning.next = bit_cast::<2, 1>((!self.pins.val().drive).into());
                self.returning_to_rmap.next = self.is_rmap.val();
                self.state.next = State::Choose;
            }
        }
        self.word_for_rmap.next = self.returning.val().get_bit(1) && self.returning_to_rmap.val();
        self.word_for_walker.next =
            self.returning.val().get_bit(1) && !self.returning_to_rmap.val();
    }
}
