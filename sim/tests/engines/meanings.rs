//! Rust whose meaning is easy to print wrongly, each with the value that it must have.

use feegate_hdl::prelude::*;
use feegate_sim::{Engine, Native, StepError};

use crate::{in_lockstep, step};

const GAIN: u64 = 384;
const WEIGHTS: [u64; 5] = [1, 4, 6, 4, 1];

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Supply {
    S0,
    S1,
    S2,
}

#[derive(Clone, Copy, Code)]
enum Command {
    Read = 0x4C,
    Write = 0x6C,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Channel {
    supply: Supply,
    level: Bits<4>,
}

/// Its top module is `demo`, and its first ports have the names that some tool keeps for itself.
#[derive(Default, LogicBlock, Module)]
struct Meanings {
    demo: Signal<In, Bits<16>>,
    name: Signal<In, Bits<8>>,
    trace: Signal<In, Bits<64>>,
    synchronized: Signal<In, Supply>,
    input: Signal<In, Bits<3>>,
    channel: [Signal<In, Channel>; 2],
    scaled: Signal<Out, Bits<16>>,
    product: Signal<Out, Bits<32>>,
    neighbours: Signal<Out, Bits<4>>,
    is_on: Signal<Out, bool>,
    edge: Signal<Out, bool>,
    shifted: Signal<Out, Bits<8>>,
    picked: Signal<Out, Bits<4>>,
    taps: Signal<Out, bool>,
    weight: Signal<Out, Bits<3>>,
    command: Signal<Out, Bits<8>>,
    mask: Signal<Out, Bits<32>>,
    sum: Signal<Out, Bits<6>>,
    funnel: Signal<Out, Bits<8>>,
}

#[gateware]
impl Logic for Meanings {
    #[hdl_gen]
    fn update(&mut self) {
        self.scaled.next = (self.demo.val() * GAIN.to_bits()).get_bits::<16>(8);
        self.product.next = self.demo.val() * 2295.into();
        self.neighbours.next = 0.into();
        for i in 0..=3 {
            self.neighbours.next = self
                .neighbours
                .val()
                .replace_bit(i, self.name.val().get_bit((i.to_bits::<2>() + 1).index()));
        }
        match self.synchronized.val() {
            Supply::S0 => self.is_on.next = false,
            Supply::S1 => self.is_on.next = false,
            Supply::S2 => self.is_on.next = true,
        }
        self.edge.next = false;
        if self.input.val().any() && self.input.val() <= 5 {
            self.edge.next = bit_cast::<1, 1>(
                self.name
                    .val()
                    .get_bits::<5>(0)
                    .get_bit((self.input.val() - 1).index())
                    .into(),
            )
            .any();
        }
        self.shifted.next = self.name.val() << self.trace.val();
        self.picked.next = self.name.val().get_bits::<4>(self.trace.val().index());
        self.taps.next = self.trace.val().get_bit(38)
            ^ self.trace.val().get_bit(31)
            ^ self.trace.val().get_bit(38);
        self.weight.next = 0.into();
        if self.input.val() < 5 {
            self.weight.next = WEIGHTS[self.input.val().index()].into();
        }
        self.command.next = Command::Read.to_bits();
        if self.is_on.val() {
            self.command.next = Command::Write.to_bits();
        }
        self.mask.next = self.product.val() | 0xFFFF_0000;
        self.sum.next = 0.into();
        self.funnel.next = ((bit_cast::<72, 8>(self.name.val()) << 64
            | bit_cast::<72, 64>(self.trace.val()))
            >> self.demo.val())
        .get_bits::<8>(0)
            ^ b'A'.to_bits();
        for i in 0..self.channel.len() {
            if self.channel[(i + 1) % 2].val().supply == Supply::S0 {
                self.sum.next = self.sum.val() + bit_cast::<6, 4>(self.channel[i].val().level);
            }
        }
    }
}

#[test]
fn both_engines_give_what_the_rust_means() {
    let mut engine = in_lockstep::<Meanings>(1, str::to_owned);
    step(&mut engine, true, &[0; 9]).unwrap();
    let mut output = |name: &str, inputs: &[(usize, u64)]| {
        let mut values = [0; 9];
        inputs.iter().for_each(|&(at, value)| values[at] = value);
        let at = engine.ports().outputs.iter().position(|it| it.name == name);
        step(&mut engine, false, &values).unwrap()[at.unwrap()]
    };
    assert_eq!(output("scaled", &[(0, 1000)]), 1500);
    assert_eq!(output("product", &[(0, 4510)]), 10_350_450);
    // The position wraps at two bits, so bit 3 is the word's bit 0 and not its bit 4.
    assert_eq!(output("neighbours", &[(1, 0b0_0001)]), 0b1000);
    assert_eq!(output("neighbours", &[(1, 0b1_0000)]), 0);
    for (code, is_on) in [(2, 1), (3, 0), (4 + 2, 1)] {
        assert_eq!(output("is_on", &[(3, code)]), is_on, "{code}");
    }
    assert_eq!(output("edge_", &[(1, 0b100), (4, 3)]), 1);
    assert_eq!(output("shifted", &[(1, 0x81), (2, 1)]), 2);
    assert_eq!(output("shifted", &[(1, 1), (2, 1 << 60)]), 0);
    assert_eq!(output("picked", &[(1, 0xA5), (2, 6)]), 2);
    assert_eq!(output("picked", &[(1, 0xFF), (2, 1 << 32)]), 0);
    assert_eq!(output("taps", &[(2, 0x72 << 31)]), 0);
    assert_eq!(output("taps", &[(2, 0xFF << 31)]), 1);
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(|at| output("weight", &[(4, at)])),
        [1, 4, 6, 4, 1, 0]
    );
    assert_eq!(
        [0, 2].map(|code| output("command", &[(3, code)])),
        [0x4C, 0x6C]
    );
    assert_eq!(output("mask", &[(0, 1)]), 0xFFFF_08F7);
    assert_eq!(
        output("funnel", &[(0, 60), (1, 0x0F), (2, 1 << 60)]),
        0xF1 ^ 0x41
    );
    // The second channel's unused code counts as S0.
    assert_eq!(output("sum", &[(5, 1), (6, 9), (7, 3), (8, 5)]), 9);
}

#[derive(Default, LogicBlock, Module)]
struct Sampler {
    video: Signal<In, Bits<12>>,
    reference: Signal<In, Bits<12>>,
    gain: Signal<In, Bits<5>>,
    difference: Signal<Out, Bits<13>>,
    order: Signal<Out, Bits<4>>,
    wide: Signal<Out, Bits<64>>,
    quarter: Signal<Out, Bits<13>>,
    divided: Signal<Out, Bits<13>>,
    signed_product: Signal<Out, Bits<18>>,
    unsigned_product: Signal<Out, Bits<17>>,
    scaled: Signal<Out, Bits<10>>,
}

#[gateware]
impl Logic for Sampler {
    #[hdl_gen]
    fn update(&mut self) {
        self.difference.next =
            self.video.val().sign_extended::<13>() - self.reference.val().sign_extended::<13>();
        self.order.next = bits::<4>(0)
            .replace_bit(0, self.video.val().signed_lt(self.reference.val()))
            .replace_bit(1, self.video.val().signed_le(self.reference.val()))
            .replace_bit(2, !self.video.val().signed_gt(0.into()))
            .replace_bit(3, (self.video.val() + 1).signed_ge(self.reference.val()));
        self.wide.next = (self.video.val() ^ self.reference.val()).sign_extended::<64>();
        self.quarter.next = self.difference.val().signed_shr(2) + 1;
        self.divided.next = self.difference.val().signed_shr(self.gain.val());
        self.signed_product.next = self.difference.val().signed_times::<18>(self.gain.val());
        self.unsigned_product.next = self.video.val().times::<17>(self.gain.val());
        self.scaled.next = self.video.val().times::<10>(GAIN);
    }
}

#[test]
fn signed_arithmetic_and_products_are_those_of_integers() {
    let mut engine = in_lockstep::<Sampler>(1, str::to_owned);
    step(&mut engine, true, &[0; 3]).unwrap();
    let levels = [-2048_i64, -2047, -700, -1, 0, 1, 333, 2047];
    for (video, reference) in levels
        .iter()
        .flat_map(|&one| levels.map(|other| (one, other)))
    {
        for gain in -16..16_i64 {
            let difference = video - reference;
            let wrapped = if video == 2047 { -2048 } else { video + 1 };
            let order = [
                video < reference,
                video <= reference,
                video <= 0,
                wrapped >= reference,
            ];
            let expected = [
                (difference, 13),
                (
                    order
                        .iter()
                        .rev()
                        .fold(0, |bits, &bit| 2 * bits + i64::from(bit)),
                    4,
                ),
                (video ^ reference, 64),
                (difference.div_euclid(4) + 1, 13),
                (difference.div_euclid(1 << (gain & 31)), 13),
                (difference * gain, 18),
                ((video & 0xFFF) * (gain & 31), 17),
                (video * 384, 10),
            ];
            let expected = expected.map(|(value, width)| value as u64 & u64::MAX >> (64 - width));
            let inputs = [video, reference, gain].map(|value| value as u64);
            assert_eq!(
                step(&mut engine, false, &inputs).unwrap(),
                expected,
                "{video} {reference} {gain}"
            );
        }
    }
}

#[derive(Default, LogicBlock, Module)]
struct Picker {
    job: Signal<In, Bits<2>>,
    at: Signal<In, Bits<4>>,
    result: Signal<Out, Bits<12>>,
    is_armed: Reg<bool>,
}

#[gateware]
impl Logic for Picker {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_armed.next = true;
        self.result.next = 0.into();
        if self.is_armed.val() {
            match self.job.val().index() {
                0 => {
                    self.result.next =
                        bit_cast::<12, 1>(bits::<12>(5).get_bit(self.at.val().index()).into())
                }
                1 => self.result.next = bits::<12>(0).replace_bit(self.at.val().index(), true),
                2 => self.result.next = WEIGHTS[self.at.val().index()].into(),
                _ => assert!(self.at.val() < 12, "too far"),
            }
        }
    }
}

/// Its child arms itself in the clock in which the position that it is given comes into range.
#[derive(SmartDefault, LogicBlock, Module)]
struct Delayed {
    job: Signal<In, Bits<2>>,
    at: Signal<In, Bits<4>>,
    result: Signal<Out, Bits<12>>,
    #[default(Reg::new(15.into()))]
    held: Reg<Bits<4>>,
    picker: Picker,
}

#[gateware]
impl Logic for Delayed {
    #[hdl_gen]
    fn update(&mut self) {
        self.held.next = self.at.val();
        self.picker.job.next = self.job.val();
        self.picker.at.next = self.held.val();
        self.result.next = self.picker.result.val();
    }
}

#[test]
fn a_value_out_of_range_is_an_error_only_once_it_has_settled() {
    for (job, result, problem) in [
        (0, 1, "uses bit 13 of a value of 12 bits"),
        (1, 4, "uses bit 13 of a value of 12 bits"),
        (2, 6, "looks up entry 13 of a table of 5"),
        (3, 0, "fails the `assert!`"),
    ] {
        let mut engine = Native::new(Delayed::default());
        step(&mut engine, true, &[job, 2]).unwrap();
        step(&mut engine, false, &[job, 2]).unwrap();
        assert_eq!(step(&mut engine, false, &[job, 13]).unwrap(), [result]);
        let message = step(&mut engine, false, &[job, 2]).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("cycle 3: block `Picker` {problem}")),
            "{message}"
        );
        let line: usize = message.rsplit(' ').next().unwrap().parse().unwrap();
        let source = include_str!("meanings.rs").lines().skip(line - 1).take(6);
        assert!(
            source.collect::<String>().contains("self.at.val()"),
            "{message}"
        );
        assert_eq!(step(&mut engine, false, &[job, 2]).unwrap(), [result]);
    }
}

#[derive(Default, LogicBlock, Module)]
struct Inverter {
    a: Signal<In, bool>,
    y: Signal<Out, bool>,
}

#[gateware]
impl Logic for Inverter {
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = !self.a.val();
    }
}

#[test]
fn a_loop_through_a_child_is_an_error_and_is_not_printed() {
    #[derive(Default, LogicBlock, Module)]
    struct Oscillator {
        inverter: Inverter,
    }

    #[gateware]
    impl Logic for Oscillator {
        #[hdl_gen]
        fn update(&mut self) {
            self.inverter.a.next = self.inverter.y.val();
        }
    }

    let error = step(&mut Native::new(Oscillator::default()), false, &[]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "cycle 0: block `Oscillator` has a combinational loop through its children"
    );
    assert_eq!(
        feegate_hdl::emit("demo", Oscillator::default())
            .unwrap_err()
            .problem,
        "`inverter_a` depends on itself within a clock, through `inverter_y`; put a `Reg` in that loop"
    );
}

#[test]
fn a_word_read_in_the_clock_of_its_write_fails_lockstep() {
    #[derive(Default, LogicBlock, Module)]
    struct Memory {
        write: Signal<In, bool>,
        show: Signal<In, bool>,
        word: Signal<Out, Bits<8>>,
        ram: Ram<Bits<8>, 2>,
    }

    #[gateware]
    impl Logic for Memory {
        #[hdl_gen]
        fn update(&mut self) {
            self.ram.write_enable.next = self.write.val();
            self.ram.write_address.next = 1.into();
            self.ram.write_data.next = 0x3C.into();
            self.ram.read_address.next = 1.into();
            self.word.next = 0.into();
            if self.show.val() {
                self.word.next = self.ram.read_data.val();
            }
        }
    }

    let mut engine = in_lockstep::<Memory>(1, str::to_owned);
    step(&mut engine, true, &[1, 0]).unwrap();
    step(&mut engine, false, &[0, 0]).unwrap();
    assert_eq!(step(&mut engine, false, &[1, 1]).unwrap(), [0x3C]);
    let Err(StepError::Mismatch(mismatch)) = step(&mut engine, false, &[0, 1]) else {
        panic!("the word was not spoilt");
    };
    // Neither engine has the old word or the new, which are the same here.
    let text = mismatch.to_string().to_lowercase();
    assert!(text.contains("0x96") && text.contains("0xc3"), "{text}");
}
