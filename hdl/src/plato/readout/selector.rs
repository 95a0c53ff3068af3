use feegate_icd::plato::packet::Kind;

use crate::plato::control::Report;
use crate::prelude::*;

/// The clock after the strobe's first in which the ADC's result is taken.
const CONVERSION: usize = 3;
/// The clocks after the strobe in which each step is taken, one event for each side. Left goes
/// before right, and both finish after both have pushed (IF-886).
const PUSH: [usize; 2] = [CONVERSION + 1, CONVERSION + 2];
const FINISH: [usize; 2] = [CONVERSION + 3, CONVERSION + 4];

/// Takes each pixel from the ADCs or the pattern, and passes on those that the mode sends.
///
/// The housekeeping report travels as the left side's first packet.
#[derive(Default, LogicBlock, Module)]
pub struct PixelSelector<const SENDS_WHOLE_OVERSCAN: bool> {
    pub stop: Signal<In, bool>,
    pub has_windows: Signal<In, bool>,
    pub uses_pattern: Signal<In, bool>,
    /// The sides to send when there are no windows.
    pub sends_left: Signal<In, bool>,
    pub sends_right: Signal<In, bool>,
    /// For one clock, the first of the ADC strobe.
    pub strobed: Signal<In, bool>,
    pub section_ended: Signal<In, bool>,
    pub is_overscan: Signal<In, bool>,
    pub adc: [Signal<In, Bits<16>>; 2],
    pub pattern: [Signal<In, Bits<16>>; 2],
    pub advance_mask: Signal<Out, bool>,
    pub covered: [Signal<In, bool>; 2],
    pub report: Signal<In, Report>,
    /// Appends `word` to that side's packets.
    pub push: [OutReg<bool>; 2],
    pub word: [OutReg<Bits<16>>; 2],
    /// The packet type of `word`.
    pub kind: OutReg<Bits<2>>,
    /// No more words of this kind follow on that side.
    pub finish: [OutReg<bool>; 2],

    /// Bit n is set n + 1 clocks after `strobed`.
    since_strobe: Reg<Bits<5>>,
    /// Likewise for `section_ended`.
    since_end: Reg<Bits<7>>,
    sample: [Reg<Bits<16>>; 2],
    is_sent: [Signal<Local, bool>; 2],
}

#[gateware]
impl<const SENDS_WHOLE_OVERSCAN: bool> Logic for PixelSelector<SENDS_WHOLE_OVERSCAN> {
    #[hdl_gen]
    fn update(&mut self) {
        self.advance_mask.next =
            self.since_strobe.val().get_bit(CONVERSION - 1) && self.has_windows.val();
        if self.has_windows.val() {
            self.is_sent[0].next =
                self.covered[0].val() || (SENDS_WHOLE_OVERSCAN && self.is_overscan.val());
            self.is_sent[1].next =
                self.covered[1].val() || (SENDS_WHOLE_OVERSCAN && self.is_overscan.val());
        } else {
            self.is_sent[0].next = self.sends_left.val();
            self.is_sent[1].next = self.sends_right.val();
        }

        self.since_strobe.next = (self.since_strobe.val() << 1).replace_bit(0, self.strobed.val());
        self.since_end.next = (self.since_end.val() << 1).replace_bit(0, self.section_ended.val());
        if self.stop.val() {
            self.since_strobe.next = 0.into();
            self.since_end.next = 0.into();
        }
        for i in 0..2 {
            if self.since_strobe.val().get_bit(CONVERSION - 1) {
                self.sample[i].next = self.adc[i].val();
            }
            self.push[i].next =
                self.since_strobe.val().get_bit(PUSH[i] - 1) && self.is_sent[i].val();
            self.finish[i].next = self.since_end.val().get_bit(FINISH[i] - 1);
            if self.uses_pattern.val() {
                self.word[i].next = self.pattern[i].val();
            } else {
                self.word[i].next = self.sample[i].val();
            }
        }
        if self.is_overscan.val() {
            self.kind.next = Kind::Overscan.to_bits();
        } else {
            self.kind.next = Kind::Image.to_bits();
        }
        if self.report.val().valid {
            self.push[0].next = true;
            self.word[0].next = self.report.val().word;
            self.kind.next = Kind::Housekeeping.to_bits();
        }
        if self.report.val().done {
            self.finish[0].next = true;
        }
    }
}
