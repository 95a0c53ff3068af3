//! Every operator computes in Verilator what it does in Rust.

use feegate_hdl::Module;
use feegate_hdl::prelude::*;
use feegate_sim::Engine;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{in_lockstep, step};

/// Declares a block with an output for each expression.
macro_rules! expressions {
    ($block:ident $(<const $n:ident>)?, $self:ident, { $($input:ident: $input_type:ty),* } { $($output:ident: $type:ty = { $($value:tt)* })* }) => {
        #[derive(Default, LogicBlock, Module)]
        struct $block $(<const $n: usize>)? {
            $($input: Signal<In, $input_type>,)*
            $($output: Signal<Out, $type>,)*
        }

        #[gateware]
        impl $(<const $n: usize>)? Logic for $block $(<$n>)? {
            #[hdl_gen]
            fn update(&mut $self) {
                $($self.$output.next = $($value)*;)*
            }
        }
    };
}

// Rust-HDL's own printer gets each of these wrong.
expressions!(Traps, self, { a: Bits<8>, b: Bits<8> } {
    sum_equals: bool = { self.a.val() + 1 == self.b.val() }
    and_is_zero: bool = { self.a.val() & self.b.val() == 0 }
    shifted_sum: Bits<8> = { (self.a.val() + 1) >> 1 }
    widened_sum: Bits<16> = { bit_cast::<16, 8>(self.a.val() + self.b.val()) }
    widened_not: Bits<16> = { bit_cast::<16, 8>(!self.a.val()) }
});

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

expressions!(Operators<const N>, self, { a: Bits<N>, b: Bits<N>, amount: Bits<7>, position: Bits<2>, p: bool, q: bool } {
    add: Bits<N> = { self.a.val() + self.b.val() }
    add_carry: Bits<N> = { self.a.val() + self.p.val() }
    subtract: Bits<N> = { self.a.val() - self.b.val() - 3 }
    subtract_nested: Bits<N> = { 9 - (self.a.val() - self.b.val()) }
    and: Bits<N> = { self.a.val() & self.b.val() & MASK }
    or: Bits<N> = { self.a.val() | self.b.val() }
    xor: Bits<N> = { self.a.val() ^ !self.b.val() ^ TABLE[1].to_bits() }
    not: Bits<N> = { !(self.a.val() + self.b.val()) }
    mixed: Bits<N> = { (self.a.val() | self.b.val()) & (self.a.val() + 1) ^ (self.b.val() - 1) }
    shift_left: Bits<N> = { self.a.val() << self.amount.val() }
    shift_right: Bits<N> = { (self.a.val() + self.b.val()) >> self.amount.val() }
    shift_by_sum: Bits<N> = { self.a.val() << (self.position.val() + 3) }
    fixed_left: Bits<N> = { self.a.val() << 3 }
    fixed_right: Bits<N> = { (self.a.val() - self.b.val()) >> 2 }
    shifted_out: Bits<N> = { self.a.val() >> 70 }
    rotated: Bits<N> = { (self.a.val() << 2) | bit_cast::<N, 2>(self.b.val().get_bits::<2>(N - 2)) }
    overlapping: Bits<N> = { (self.a.val() << 1) | (self.b.val() >> 1) }
    equal: bool = { self.a.val() + 1 == self.b.val() }
    not_equal: bool = { !self.a.val() != self.b.val() }
    less: bool = { self.a.val() - 1 < self.b.val() }
    at_most: bool = { self.a.val() + self.a.val() <= self.b.val() }
    greater: bool = { self.a.val() << 1 > self.b.val() }
    at_least: bool = { 7 >= self.b.val() }
    any: bool = { (self.a.val() + 1).any() }
    all: bool = { (self.a.val() | self.b.val()).all() & self.b.val().all() }
    parity: bool = { (!self.a.val()).xor() ^ !self.b.val().xor() }
    logical: bool = { self.p.val() && !self.q.val() || self.q.val() && self.a.val().any() }
    flags: bool = { (self.p.val() | self.q.val()) == (self.a.val() < self.b.val()) }
    bit: bool = { (self.a.val() + self.b.val()).get_bit(N - 1) }
    moving_bit: bool = { (!self.a.val()).get_bit((self.position.val() + 1).index()) }
    slice: Bits<3> = { (self.a.val() + self.b.val()).get_bits::<3>(1) }
    slice_past_end: Bits<4> = { self.a.val().get_bits::<4>(N - 1) }
    moving_slice: Bits<4> = { self.a.val().get_bits::<4>(self.position.val().index()) }
    replaced: Bits<N> = { (self.a.val() + 1).replace_bit(2, self.p.val()).replace_bit(0, self.q.val()) }
    moving_replace: Bits<N> = { self.a.val().replace_bit(self.position.val().index(), self.p.val()) }
    narrowed: Bits<3> = { bit_cast::<3, N>(self.a.val() - self.b.val()) }
    widened: Bits<64> = { bit_cast::<64, N>(self.a.val() - self.b.val()) + bits::<64>(5) }
    from_flag: Bits<N> = { bit_cast::<N, 1>((!self.p.val()).into()) }
    product: Bits<32> = { bit_cast::<16, N>(self.a.val()) * bit_cast::<16, N>(!self.b.val()) }
});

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
