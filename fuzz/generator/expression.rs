//! Well-typed expressions, in which every bit and entry that is picked exists.

use crate::dice::{Dice, ones};
use crate::vocabulary::{Type, Vocabulary};

/// An input of every block.
pub const ENABLE: &str = "enable";
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// What an expression may name at some place in `update`.
#[derive(Clone)]
pub struct Reach<'a> {
    pub dice: &'a Dice,
    pub vocabulary: &'a Vocabulary<'a>,
    values: Vec<(String, Type)>,
    /// Each loop's index, which is a `usize`, and the end of its range.
    pub indices: Vec<(String, usize)>,
}

impl<'a> Reach<'a> {
    pub fn new(dice: &'a Dice, vocabulary: &'a Vocabulary<'a>) -> Self {
        Self {
            dice,
            vocabulary,
            values: Vec::new(),
            indices: Vec::new(),
        }
    }

    /// Lets expressions read the signal at `path`, and its fields.
    pub fn add(&mut self, path: &str, kind: Type) {
        self.add_value(format!("self.{path}.val()"), kind);
    }

    fn add_value(&mut self, value: String, kind: Type) {
        for (field, kind) in self.vocabulary.fields(kind) {
            self.add_value(format!("{value}.{field}"), kind);
        }
        self.values.push((value, kind));
    }

    pub fn signal(&self, is_wanted: impl Fn(Type) -> bool) -> Option<(String, Type)> {
        (self
            .dice
            .any(self.values.iter().filter(|(_, kind)| is_wanted(*kind))))
        .cloned()
    }

    pub fn signal_of(&self, kind: Type) -> Option<String> {
        self.signal(|other| other == kind).map(|(value, _)| value)
    }

    /// Of type `Bits<width>`.
    pub fn bits(&self, width: usize, depth: usize) -> String {
        let dice = self.dice;
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf(width);
        };
        let other = self.vocabulary.any_width();
        let (same, any) = (|| self.bits(width, depth), || self.bits(other, depth));
        let operator = dice.pick(&["+", "-", "&", "|", "^"]);
        let shift = dice.pick(&["<<", ">>"]);
        match dice.below(20) {
            0..3 => format!("({} {operator} {})", same(), same()),
            3 => format!(
                "({} {operator} {} {} {})",
                same(),
                same(),
                dice.pick(&["+", "-", "&", "|", "^"]),
                same()
            ),
            4 => format!("({} {operator} {})", same(), self.operand(width)),
            5 => format!("({} {operator} {})", self.named_number(width), same()),
            6 => format!("({} + {})", same(), self.condition(depth)),
            7 => format!("(!{})", same()),
            8 => format!("({} {shift} {})", same(), self.amount(width, depth)),
            9 => format!("{}.signed_shr({})", same(), self.amount(width, depth)),
            10 => format!("bit_cast::<{width}, {other}>({})", any()),
            11 => format!("{}.get_bits::<{width}>({})", any(), self.fixed(other + 1)),
            12 => format!(
                "{}.get_bits::<{width}>({}.index())",
                any(),
                self.varying(dice.within(1..=7), depth)
            ),
            13 => format!(
                "{}.replace_bit({}, {})",
                same(),
                self.position(width, depth),
                self.condition(depth)
            ),
            14 => format!("{}.sign_extended::<{width}>()", any()),
            15 => format!(
                "{}.{}::<{width}>({})",
                any(),
                dice.pick(&["times", "signed_times"]),
                self.bits(dice.width(), depth)
            ),
            16 => format!("{}.times::<{width}>({})", any(), self.named_number(width)),
            17 => {
                let factor = match dice.below(3) {
                    0 => self.bits(16, depth),
                    _ => self.converted(16),
                };
                format!(
                    "bit_cast::<{width}, 32>({} * {factor})",
                    self.bits(16, depth)
                )
            }
            18 => {
                let (low, at) = (dice.within(1..=width), dice.below(width + 1));
                format!(
                    "(bit_cast::<{width}, {low}>({}) | (bit_cast::<{width}, {other}>({}) << {at}))",
                    self.bits(low, depth),
                    any()
                )
            }
            _ => self.leaf(width),
        }
    }

    /// Likewise, where `emit` would take a constant for a mistake.
    fn varying(&self, width: usize, depth: usize) -> String {
        format!("({} + self.{ENABLE}.val())", self.bits(width, depth))
    }

    /// Of type `bool`.
    pub fn condition(&self, depth: usize) -> String {
        let dice = self.dice;
        let Some(depth) = depth.checked_sub(1) else {
            return match self.signal_of(Type::Bool).filter(|_| !dice.one_in(6)) {
                Some(signal) => signal,
                None => self.fixed_value(Type::Bool),
            };
        };
        // Wide values are seldom equal.
        let width = dice.pick(&[self.vocabulary.any_width(), dice.within(1..=4)]);
        let (bits, condition) = (|| self.bits(width, depth), || self.condition(depth));
        let (comparison, equality) = (dice.pick(&COMPARISONS), dice.pick(&COMPARISONS[..2]));
        let logic = || dice.pick(&["&&", "||", "&", "|", "^"]);
        match dice.below(13) {
            0 => format!("({} {comparison} {})", bits(), bits()),
            1 => format!("({} {comparison} {})", bits(), self.operand(width)),
            2 => format!("({} {comparison} {})", self.named_number(width), bits()),
            3 => format!(
                "{}.signed_{}({})",
                bits(),
                dice.pick(&["lt", "le", "gt", "ge"]),
                self.value(Type::Bits(width), depth)
            ),
            4 => format!("{}.{}()", bits(), dice.pick(&["any", "all", "xor"])),
            5 | 6 => format!("{}.get_bit({})", bits(), self.position(width, depth)),
            7 => {
                let at = self.bits(7, 0);
                match at.contains("self") {
                    true => format!("({at} < {width} && {}.get_bit({at}.index()))", bits()),
                    false => condition(),
                }
            }
            8 => format!(
                "({} {} {} {} {})",
                condition(),
                logic(),
                condition(),
                logic(),
                condition()
            ),
            9 => format!("({} {comparison} {})", condition(), condition()),
            10 => format!("(!{})", condition()),
            11 => match self.signal(|kind| matches!(kind, Type::Enum(_) | Type::Struct(_))) {
                Some((signal, kind)) => format!("({signal} {equality} {})", self.value(kind, 0)),
                None => condition(),
            },
            _ => self.condition(0),
        }
    }

    /// For a place that has this type, and so can infer one. A struct must be within reach.
    pub fn value(&self, kind: Type, depth: usize) -> String {
        match kind {
            Type::Bool => self.condition(depth),
            Type::Bits(width) if self.dice.one_in(8) => self.converted(width),
            Type::Bits(1) if self.dice.one_in(4) => format!("{}.into()", self.condition(depth)),
            Type::Bits(width) => self.bits(width, depth),
            Type::Enum(_) => (self.signal_of(kind).filter(|_| self.dice.one_in(2)))
                .unwrap_or_else(|| self.fixed_value(kind)),
            Type::Struct(_) => self.signal_of(kind).expect("a struct within reach"),
        }
    }

    /// A table's entry that a signal picks, which can only be assigned.
    pub fn lookup(&self, kind: Type) -> String {
        let width = self.dice.within(1..=3);
        let entries = 0..(1 << width) + self.dice.below(2);
        let position = self.varying(width, 1);
        let (table, conversion) = match kind {
            Type::Bits(width) => {
                let entries: Vec<_> = entries
                    .map(|_| self.dice.number(width).to_string())
                    .collect();
                (
                    self.vocabulary.table("u64", &entries),
                    self.dice.pick(&[".into()", ".to_bits()"]),
                )
            }
            _ => {
                let entries: Vec<_> = entries.map(|_| self.vocabulary.value(kind)).collect();
                (self.vocabulary.table(kind, &entries), "")
            }
        };
        format!("{table}[{position}.index()]{conversion}")
    }

    /// A `usize` below `end`, made of constants and loop indices.
    pub fn fixed(&self, end: usize) -> String {
        let (dice, value) = (self.dice, self.dice.below(end));
        match (dice.below(5), dice.any(&self.indices)) {
            (0, Some((index, _))) => {
                format!("({index} * {} + {value}) % {end}", dice.within(1..=9))
            }
            (1, Some((index, last))) if *last <= end => format!("{} - {index}", end - 1),
            (2, Some((index, ..=4))) if end >= 4 => format!("({index}.to_bits::<2>() - 3).index()"),
            (0, None) => format!("{} / 3", self.vocabulary.constant("usize", 3 * value + 2)),
            (3, _) => self.vocabulary.constant("usize", value),
            _ => value.to_string(),
        }
    }

    /// Of a bit that a value of `width` bits has.
    fn position(&self, width: usize, depth: usize) -> String {
        match width.ilog2() as usize {
            most @ 1.. if self.dice.one_in(2) => {
                format!("{}.index()", self.bits(self.dice.within(1..=most), depth))
            }
            _ => self.fixed(width),
        }
    }

    fn amount(&self, width: usize, depth: usize) -> String {
        match self.dice.below(6) {
            0 => self.dice.below(width + 3).to_string(),
            1 => self.vocabulary.constant("u64", self.dice.below(width + 3)),
            2 => self.bits(self.dice.width(), depth),
            _ => self.bits(self.dice.within(1..=width.ilog2() as usize + 1), depth),
        }
    }

    fn leaf(&self, width: usize) -> String {
        let dice = self.dice;
        let signal = self
            .signal_of(Type::Bits(width))
            .filter(|_| !dice.one_in(4));
        match (dice.below(7), signal, self.signal(|_| true)) {
            (0, ..) | (_, _, None) => match dice.one_in(2) {
                true => format!("bits::<{width}>({})", self.number(width)),
                false => format!("{}.to_bits::<{width}>()", self.integer(width)),
            },
            (_, Some(signal), _) => signal,
            (_, None, Some((signal, Type::Bits(from)))) => {
                format!("bit_cast::<{width}, {from}>({signal})")
            }
            (_, None, Some((signal, kind))) => {
                let from = self.vocabulary.width_of(kind);
                format!("bit_cast::<{width}, {from}>({signal}.into())")
            }
        }
    }

    /// A constant on the right of an operator.
    fn operand(&self, width: usize) -> String {
        match self.dice.one_in(3) {
            true => format!("{}.to_bits()", self.integer(width)),
            false => self.number(width),
        }
    }

    /// A constant whose width is left to the compiler.
    fn converted(&self, width: usize) -> String {
        match self.dice.below(3) {
            0 => format!("{}.into()", self.number(width)),
            1 => format!("bits({})", self.number(width)),
            _ => format!("{}.to_bits()", self.integer(width)),
        }
    }

    /// A `u64`.
    fn number(&self, width: usize) -> String {
        match self.dice.below(3) {
            0 => self.dice.number(width).to_string(),
            1 => format!("{:#X}", self.dice.number(width)),
            _ => self.named_number(width),
        }
    }

    /// One whose type needs no context.
    fn named_number(&self, width: usize) -> String {
        let number = || self.dice.number(width).to_string();
        match self.dice.below(4) {
            0 => number() + "_u64",
            1 => format!(
                "{}[{}]",
                self.vocabulary.table("u64", &[number(), number()]),
                self.fixed(2)
            ),
            _ => self.vocabulary.constant("u64", number()),
        }
    }

    /// Anything that has `to_bits`.
    fn integer(&self, width: usize) -> String {
        let (kind, most) = self.dice.pick(&[
            ("u8", 8),
            ("u16", 16),
            ("u32", 32),
            ("usize", 32),
            ("u64", 64),
        ]);
        let fits = |(_, end): &&(String, usize)| *end as u64 - 1 <= ones(width);
        match (
            self.dice.below(4),
            self.dice.any(self.indices.iter().filter(fits)),
        ) {
            (0 | 1, Some((index, _))) => index.clone(),
            (2, _) => self.vocabulary.code(self.dice.number(width)),
            _ => self
                .vocabulary
                .constant(kind, self.dice.number(width.min(most))),
        }
    }

    /// Of a `bool` or an enum.
    fn fixed_value(&self, kind: Type) -> String {
        let value = self.vocabulary.value(kind);
        match self.dice.one_in(3) {
            true => self.vocabulary.constant(kind, value),
            false => value,
        }
    }
}
