//! Every operator computes in Verilator what it does in Rust.

use feegate_hdl::Module;
use feegate_hdl::prelude::*;
use feegate_sim::Engine;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{in_lockstep, step};

/// Rust-HDL's own printer gets each of these wrong.
#[derive(Default, LogicBlock, Module)]
struct Traps {
    a: Signal<In, Bits<8>>,
    b: Signal<In, Bits<8>>,
    sum_equals: Signal<Out, bool>,
    and_is_zero: Signal<Out, bool>,
    shifted_sum: Signal<Out, Bits<8>>,
    widened_sum: Signal<Out, Bits<16>>,
    widened_not: Signal<Out, Bits<16>>,
}

#[gateware]
impl Logic for Traps {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum_equals.next = self.a.val() + 1 == self.b.val();
        self.and_is_zero.next = self.a.val() & self.b.val() == 0;
        self.shifted_sum.next = (self.a.val() + 1) >> 1;
        self.widened_sum.next = bit_cast::<16, 8>(self.a.val() + self.b.val());
        self.widened_not.next = bit_cast::<16, 8>(!self.a.val());
    }
}

#[test]
fn widths_and_precedence_are_rusts() {
    let mut engine = in_lockstep::<Traps>(1, str::to_owned);
    step(&mut engine, true, &[0, 0]).unwrap();
    let cases = [
        ([255, 0], 1),
        ([16, 1], 1),
        ([255, 0], 0),
        ([200, 100], 44),
        ([16, 0], 239),
    ];
    for (output, (inputs, expected)) in cases.into_iter().enumerate() {
        assert_eq!(
            step(&mut engine, false, &inputs).unwrap()[output],
            expected,
            "{}",
            engine.ports().outputs[output].name
        );
    }
}

const MASK: u64 = 0b10110;
const TABLE: [u8; 3] = [3, 17, 30];

#[derive(Default, LogicBlock, Module)]
struct Operators<const N: usize> {
    a: Signal<In, Bits<N>>,
    b: Signal<In, Bits<N>>,
    amount: Signal<In, Bits<7>>,
    position: Signal<In, Bits<2>>,
    p: Signal<In, bool>,
    q: Signal<In, bool>,
    add: Signal<Out, Bits<N>>,
    add_carry: Signal<Out, Bits<N>>,
    subtract: Signal<Out, Bits<N>>,
    subtract_nested: Signal<Out, Bits<N>>,
    and: Signal<Out, Bits<N>>,
    or: Signal<Out, Bits<N>>,
    xor: Signal<Out, Bits<N>>,
    not: Signal<Out, Bits<N>>,
    mixed: Signal<Out, Bits<N>>,
    shift_left: Signal<Out, Bits<N>>,
    shift_right: Signal<Out, Bits<N>>,
    shift_by_sum: Signal<Out, Bits<N>>,
    fixed_left: Signal<Out, Bits<N>>,
    fixed_right: Signal<Out, Bits<N>>,
    shifted_out: Signal<Out, Bits<N>>,
    rotated: Signal<Out, Bits<N>>,
    overlapping: Signal<Out, Bits<N>>,
    equal: Signal<Out, bool>,
    not_equal: Signal<Out, bool>,
    less: Signal<Out, bool>,
    at_most: Signal<Out, bool>,
    greater: Signal<Out, bool>,
    at_least: Signal<Out, bool>,
    any: Signal<Out, bool>,
    all: Signal<Out, bool>,
    parity: Signal<Out, bool>,
    logical: Signal<Out, bool>,
    flags: Signal<Out, bool>,
    bit: Signal<Out, bool>,
    moving_bit: Signal<Out, bool>,
    slice: Signal<Out, Bits<3>>,
    slice_past_end: Signal<Out, Bits<4>>,
    moving_slice: Signal<Out, Bits<4>>,
    replaced: Signal<Out, Bits<N>>,
    moving_replace: Signal<Out, Bits<N>>,
    narrowed: Signal<Out, Bits<3>>,
    widened: Signal<Out, Bits<64>>,
    from_flag: Signal<Out, Bits<N>>,
    product: Signal<Out, Bits<32>>,
}

#[gateware]
impl<const N: usize> Logic for Operators<N> {
    #[hdl_gen]
    fn update(&mut self) {
        self.add.next = self.a.val() + self.b.val();
        self.add_carry.next = self.a.val() + self.p.val();
        self.subtract.next = self.a.val() - self.b.val() - 3;
        self.subtract_nested.next = 9 - (self.a.val() - self.b.val());
        self.and.next = self.a.val() & self.b.val() & MASK;
        self.or.next = self.a.val() | self.b.val();
        self.xor.next = self.a.val() ^ !self.b.val() ^ TABLE[1].to_bits();
        self.not.next = !(self.a.val() + self.b.val());
        self.mixed.next = (self.a.val() | self.b.val()) & (self.a.val() + 1) ^ (self.b.val() - 1);
        self.shift_left.next = self.a.val() << self.amount.val();
        self.shift_right.next = (self.a.val() + self.b.val()) >> self.amount.val();
        self.shift_by_sum.next = self.a.val() << (self.position.val() + 3);
        self.fixed_left.next = self.a.val() << 3;
        self.fixed_right.next = (self.a.val() - self.b.val()) >> 2;
        self.shifted_out.next = self.a.val() >> 70;
        self.rotated.next =
            (self.a.val() << 2) | bit_cast::<N, 2>(self.b.val().get_bits::<2>(N - 2));
        self.overlapping.next = (self.a.val() << 1) | (self.b.val() >> 1);
        self.equal.next = self.a.val() + 1 == self.b.val();
        self.not_equal.next = !self.a.val() != self.b.val();
        self.less.next = self.a.val() - 1 < self.b.val();
        self.at_most.next = self.a.val() + self.a.val() <= self.b.val();
        self.greater.next = self.a.val() << 1 > self.b.val();
        self.at_least.next = 7 >= self.b.val();
        self.any.next = (self.a.val() + 1).any();
        self.all.next = (self.a.val() | self.b.val()).all() & self.b.val().all();
        self.parity.next = (!self.a.val()).xor() ^ !self.b.val().xor();
        self.logical.next = self.p.val() && !self.q.val() || self.q.val() && self.a.val().any();
        self.flags.next = (self.p.val() | self.q.val()) == (self.a.val() < self.b.val());
        self.bit.next = (self.a.val() + self.b.val()).get_bit(N - 1);
        self.moving_bit.next = (!self.a.val()).get_bit((self.position.val() + 1).index());
        self.slice.next = (self.a.val() + self.b.val()).get_bits::<3>(1);
        self.slice_past_end.next = self.a.val().get_bits::<4>(N - 1);
        self.moving_slice.next = self.a.val().get_bits::<4>(self.position.val().index());
        self.replaced.next = (self.a.val() + 1)
            .replace_bit(2, self.p.val())
            .replace_bit(0, self.q.val());
        self.moving_replace.next = self
            .a
            .val()
            .replace_bit(self.position.val().index(), self.p.val());
        self.narrowed.next = bit_cast::<3, N>(self.a.val() - self.b.val());
        self.widened.next = bit_cast::<64, N>(self.a.val() - self.b.val()) + bits::<64>(5);
        self.from_flag.next = bit_cast::<N, 1>((!self.p.val()).into());
        self.product.next = bit_cast::<16, N>(self.a.val()) * bit_cast::<16, N>(!self.b.val());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Colour {
    Red,
    Green,
    Blue,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Pixel {
    level: Bits<5>,
    is_hot: bool,
}

/// Every kind of statement, on wires, registers and a RAM.
#[derive(Default, LogicBlock, Module)]
struct Statements {
    pixel: Signal<In, Pixel>,
    code: Signal<In, Bits<2>>,
    chosen: Signal<Out, Bits<5>>,
    ones: Signal<Out, Bits<3>>,
    is_same: Signal<Out, bool>,
    colour: OutReg<Colour>,
    kept: OutReg<Pixel>,
    recalled: OutReg<Pixel>,
    written: Reg<Bits<4>>,
    was_safe: Reg<bool>,
    ram: Ram<Pixel, 2>,
}

#[gateware]
impl Logic for Statements {
    #[hdl_gen]
    fn update(&mut self) {
        self.chosen.next = 31.into();
        match self.code.val().index() {
            0 => {}
            0b01 => self.chosen.next = self.pixel.val().level,
            _ => {
                if !self.pixel.val().is_hot {
                    self.kept.next = self.pixel.val();
                } else {
                    self.chosen.next = self.chosen.val() - self.kept.val().level;
                }
            }
        }
        self.ones.next = 0.into();
        for i in 0..5 {
            if self.chosen.val().get_bit(i) {
                self.ones.next = self.ones.val() + 1;
            }
        }
        self.is_same.next = self.pixel.val() == self.kept.val();
        match self.colour.val() {
            Colour::Red => self.colour.next = Colour::Green,
            Colour::Green => {
                if self.ones.val() > 2 {
                    self.colour.next = Colour::Blue;
                }
            }
            Colour::Blue => {
                self.kept.next.is_hot = true;
                self.colour.next = Colour::Red;
            }
        }

        self.ram.write_enable.next = self.pixel.val().is_hot;
        self.ram.write_address.next = self.code.val();
        self.ram.write_data.next = self.pixel.val();
        self.ram.read_address.next = self.code.val() + 1;
        if self.pixel.val().is_hot {
            self.written.next = self
                .written
                .val()
                .replace_bit(self.code.val().index(), true);
        }
        self.was_safe.next = self.written.val().all();
        if self.was_safe.val() {
            self.recalled.next = self.ram.read_data.val();
        }
    }
}

/// Random operands, half of them at the edges where carries and comparisons turn.
fn agrees_on_random_operands<B: Module + Default>(seed: u64) {
    let mut engine = in_lockstep::<B>(seed, str::to_owned);
    let widths: Vec<_> = engine
        .ports()
        .inputs
        .iter()
        .map(|port| port.width)
        .collect();
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut first_outputs = Vec::new();
    let mut has_moved = vec![false; engine.ports().outputs.len()];
    for cycle in 0..5000 {
        let mut operand = |&width: &usize| {
            let (most, any) = (u64::MAX >> (64 - width), random.random::<u64>());
            *[0, 1, most, most - 1, most / 2, any, any, any, any, any]
                .choose(&mut random)
                .unwrap()
                & most
        };
        let inputs: Vec<_> = widths.iter().map(&mut operand).collect();
        let outputs = step(&mut engine, cycle % 1000 == 0, &inputs)
            .unwrap_or_else(|error| panic!("{error}, with the inputs {inputs:x?}"));
        if first_outputs.is_empty() {
            first_outputs.clone_from(&outputs);
        }
        for (index, moved) in has_moved.iter_mut().enumerate() {
            *moved |= outputs[index] != first_outputs[index];
        }
    }
    for (port, moved) in engine.ports().outputs.iter().zip(has_moved) {
        assert_eq!(
            moved,
            port.name != "shifted_out",
            "`{}` was not exercised",
            port.name
        );
    }
}

#[test]
fn operators_on_5_bits() {
    agrees_on_random_operands::<Operators<5>>(5);
}

#[test]
fn operators_on_8_bits() {
    agrees_on_random_operands::<Operators<8>>(8);
}

#[test]
fn operators_on_32_bits() {
    agrees_on_random_operands::<Operators<32>>(32);
}

#[test]
fn operators_on_41_bits() {
    agrees_on_random_operands::<Operators<41>>(41);
}

#[test]
fn operators_on_64_bits() {
    agrees_on_random_operands::<Operators<64>>(64);
}

#[test]
fn statements() {
    agrees_on_random_operands::<Statements>(1);
}
