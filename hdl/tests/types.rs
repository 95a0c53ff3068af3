//! What a user's own traits and methods would do in Rust cannot be printed, and is refused.

use std::cmp::Ordering;

use feegate_hdl::emit;
use feegate_hdl::prelude::*;

const TAPS: [u64; 3] = [1, 2, 1];

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, LogicState, Value)]
enum Gain {
    Low,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Range {
    Fine,
    Coarse,
}

#[derive(Clone, Copy, Code)]
enum Command {
    Dump = 3,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Stamp {
    seconds: Bits<4>,
    fraction: Bits<4>,
}

impl From<Gain> for Range {
    fn from(_: Gain) -> Self {
        Self::Coarse
    }
}

impl From<Gain> for bool {
    fn from(gain: Gain) -> Self {
        gain == Gain::Low
    }
}

impl From<Bits<8>> for Stamp {
    fn from(_: Bits<8>) -> Self {
        Self::default()
    }
}

impl From<Command> for Bits<8> {
    fn from(_: Command) -> Self {
        Self::default()
    }
}

impl PartialOrd for Stamp {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.seconds.partial_cmp(&other.seconds)
    }
}

impl std::ops::Not for Stamp {
    type Output = Self;

    fn not(self) -> Self {
        self
    }
}

impl Stamp {
    fn any(self) -> bool {
        self.seconds.any()
    }
}

/// The refusal of one assignment, which must name its line.
macro_rules! refusal {
    ($this:ident, $($statement:tt)*) => {{
        #[derive(Default, LogicBlock, Module)]
        struct Faulty {
            gain: Signal<In, Gain>,
            now: Signal<In, Stamp>,
            word: Reg<Bits<8>>,
            flag: Reg<bool>,
            range: Reg<Range>,
            stamp: Reg<Stamp>,
        }

        #[gateware]
        impl Logic for Faulty {
            #[hdl_gen]
            fn update(&mut $this) {
                $($statement)*
            }
        }

        let problem = emit("demo", Faulty::default()).unwrap_err().problem;
        let (problem, place) = problem.rsplit_once(" (").unwrap();
        assert!(place.starts_with(file!()), "{place}");
        problem.to_owned()
    }};
}

#[test]
fn an_enum_or_a_struct_is_not_computed_with() {
    let of = |signal, kind| {
        format!(
            "in the value of `{signal}`, the Verilog cannot follow what the {kind} does here; use `==`, `match`, or its fields"
        )
    };
    assert_eq!(
        refusal!(self, self.flag.next = self.now.val() >= self.stamp.val();),
        of("flag", "struct `Stamp`")
    );
    assert_eq!(
        refusal!(self, self.flag.next = self.gain.val() < Gain::High;),
        of("flag", "enum `Gain`")
    );
    assert_eq!(
        refusal!(self, self.stamp.next = !self.now.val();),
        of("stamp", "struct `Stamp`")
    );
    assert_eq!(
        refusal!(self, self.flag.next = self.now.val().any();),
        of("flag", "struct `Stamp`")
    );
}

#[test]
fn only_a_derived_conversion_is_printed() {
    let to = |signal, kind| {
        format!(
            "in the value of `{signal}`, the Verilog cannot follow your own conversion to {kind}; assign in the arms of a `match`, or field by field"
        )
    };
    assert_eq!(
        refusal!(self, self.range.next = self.gain.val().into();),
        to("range", "the enum `Range`")
    );
    assert_eq!(
        refusal!(self, self.flag.next = self.gain.val().into();),
        to("flag", "`bool`")
    );
    assert_eq!(
        refusal!(self, self.stamp.next = self.word.val().into();),
        to("stamp", "the struct `Stamp`")
    );
    assert!(
        refusal!(self, self.word.next = Command::Dump.into();)
            .ends_with("write `.to_bits()` after it")
    );
}

#[test]
fn a_position_is_fixed_or_a_whole_signal() {
    assert!(
        refusal!(self, self.flag.next = self.word.val().get_bit(self.word.val().index() + 1);)
            .contains("`.index()` loses the width")
    );
    assert!(
        refusal!(self, self.word.next = self.word.val() + TAPS[self.word.val().index()];)
            .ends_with("give it a `Signal<Local, T>`")
    );
    assert!(
        refusal!(self, self.word.next = self.word.val().get_bits::<8>(9);)
            .ends_with("a value of 8 bits has no bits from 9 up")
    );
    assert!(
        refusal!(self, self.word.next = bit_cast::<8, 2>(4.into());)
            .contains("4 does not fit in 2 bits")
    );
    assert!(
        refusal!(self, self.stamp.next.seconds = bits::<4>(self.word.val().into());)
            .ends_with("write `bit_cast` round a signal")
    );
}

#[test]
fn an_equality_that_ignores_a_field_is_refused() {
    #[derive(Clone, Copy, Debug, Default, LogicStruct, Value)]
    struct Tagged {
        level: Bits<4>,
        tag: Gain,
    }

    impl PartialEq for Tagged {
        fn eq(&self, other: &Self) -> bool {
            self.level == other.level
        }
    }

    #[derive(Default, LogicBlock, Module)]
    struct Delay {
        now: Signal<In, Tagged>,
        before: OutReg<Tagged>,
    }

    #[gateware]
    impl Logic for Delay {
        #[hdl_gen]
        fn update(&mut self) {
            self.before.next = self.now.val();
        }
    }

    assert_eq!(
        emit("demo", Delay::default()).unwrap_err().problem,
        "`now_level` holds the struct `Tagged`, whose `==` does not compare just its bits; derive `PartialEq`"
    );
}

#[test]
fn a_table_is_one_case_and_a_refusal_names_its_line() {
    #[derive(Default, LogicBlock, Module)]
    struct Filter<const LAST: usize> {
        at: Signal<In, Bits<2>>,
        tap: OutReg<Bits<2>>,
    }

    const LINE: u32 = line!();
    #[gateware]
    impl<const LAST: usize> Logic for Filter<LAST> {
        #[hdl_gen]
        fn update(&mut self) {
            self.tap.next = TAPS[LAST].into();
            self.tap.next = TAPS[self.at.val().index()].into();
        }
    }

    let text = &emit("demo", Filter::<2>::default()).unwrap().files[0].text;
    let code = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(code.starts_with("`timescale 1ns / 1ps "), "{text}");
    let case = "case (at) 2'd0: tap <= 2'd1; 2'd1: tap <= 2'd2; 2'd2: tap <= 2'd1; default: tap <= 2'd1; endcase";
    assert!(code.contains(case), "{text}");
    assert_eq!(
        emit("demo", Filter::<3>::default()).unwrap_err().problem,
        format!(
            "in the value of `tap`, `TAPS` has no entry 3; the first is entry 0 ({}:{})",
            file!(),
            LINE + 5
        )
    );
}

#[test]
fn a_match_with_only_a_default_is_no_case() {
    #[derive(Default, LogicBlock, Module)]
    struct Always {
        a: Signal<In, Bits<2>>,
        y: OutReg<bool>,
    }

    #[gateware]
    #[allow(clippy::match_single_binding)]
    impl Logic for Always {
        #[hdl_gen]
        fn update(&mut self) {
            match self.a.val().signed_shr(1).index() {
                _ => self.y.next = true,
            }
        }
    }

    let design = feegate_hdl::emit("demo", Always::default()).unwrap();
    let text = &design.files[0].text;
    assert!(
        text.contains("y <= 1'b1;") && !text.contains("case"),
        "{text}"
    );
}

#[test]
fn a_net_on_two_ports_of_a_child_is_two_nets_to_icarus() {
    #[derive(Default, LogicBlock, Module)]
    struct Both {
        a: Signal<In, bool>,
        queue: feegate_hdl::parts::Fifo<bool, 2>,
    }

    #[gateware]
    impl Logic for Both {
        #[hdl_gen]
        fn update(&mut self) {
            self.queue.clear.next = false;
            self.queue.push.next = self.a.val();
            self.queue.tail.next = self.a.val();
            self.queue.head_ready.next = false;
        }
    }

    let design = feegate_hdl::emit("demo", Both::default()).unwrap();
    let text = design.files[0].text.replace(' ', "");
    assert!(text.contains(".push(a),\n.tail({a}),"), "{text}");
}
