//! Arithmetic on parameters, done in Rust and spelt out in Verilog at once.

use std::ops::{Add, BitAnd, Div, Mul, RangeInclusive, Rem, Sub};

/// A Verilog `integer`.
const INTEGER: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Sum,
    Product,
    Atom,
}

/// A whole number that depends on a block's parameters. It has `+`, `-`, `*`, `/` and `%`.
///
/// Verilog computes it in 32 signed bits, and wraps without a word. So a number knows its least
/// and greatest value over the parameters' ranges, and one that could wrap, or divide by zero, is
/// refused whatever the present setting.
#[derive(Clone)]
pub struct Number {
    pub(crate) text: String,
    rank: Rank,
    pub(crate) value: i64,
    pub(crate) bounds: RangeInclusive<i64>,
    /// How far down the tree the block is whose parameters it names, if it names any.
    pub(crate) depth: Option<usize>,
    pub(crate) flaw: Option<String>,
}

/// A comparison of [`Number`]s. Join several with `&`.
#[derive(Clone)]
pub struct Condition {
    pub(crate) text: String,
    pub(crate) holds: bool,
    pub(crate) flaw: Option<String>,
}

impl Number {
    pub(crate) fn named(name: &str, value: i64, bounds: RangeInclusive<i64>) -> Self {
        Self {
            text: name.to_owned(),
            rank: Rank::Atom,
            value,
            bounds,
            depth: None,
            flaw: None,
        }
        .within_an_integer()
    }

    pub(crate) fn at_depth(mut self, depth: usize) -> Self {
        self.depth = Some(depth);
        self
    }

    pub(crate) fn flawed(flaw: String) -> Self {
        Self {
            flaw: Some(flaw),
            ..Self::from(1)
        }
    }

    /// `self <= limit`.
    pub fn at_most(self, limit: impl Into<Self>) -> Condition {
        self.compared("<=", limit.into(), i64::le)
    }

    /// `self >= limit`.
    pub fn at_least(self, limit: impl Into<Self>) -> Condition {
        self.compared(">=", limit.into(), i64::ge)
    }

    /// `self == other`.
    pub fn equals(self, other: impl Into<Self>) -> Condition {
        self.compared("==", other.into(), i64::eq)
    }

    fn compared(self, symbol: &str, other: Self, test: fn(&i64, &i64) -> bool) -> Condition {
        Condition {
            text: format!("{} {symbol} {}", self.text, other.text),
            holds: test(&self.value, &other.value),
            flaw: self.flaw.or(other.flaw),
        }
    }

    fn within_an_integer(self) -> Self {
        match [self.bounds.start(), self.bounds.end()].map(|bound| INTEGER.contains(bound)) {
            [true, true] => self,
            _ => Self::flawed(format!(
                "`{}` can pass the 32 bits of a Verilog integer; divide first, or narrow a range",
                self.text
            )),
        }
    }

    fn combined(self, symbol: char, other: Self, compute: fn(i64, i64) -> i64) -> Self {
        if let Some(flaw) = self.flaw.clone().or(other.flaw.clone()) {
            return Self::flawed(flaw);
        }
        if matches!(symbol, '/' | '%') && other.bounds.contains(&0) {
            return Self::flawed(format!("the divisor `{}` can be zero", other.text));
        }
        let rank = match symbol {
            '+' | '-' => Rank::Sum,
            _ => Rank::Product,
        };
        let ends = |number: &Self| [*number.bounds.start(), *number.bounds.end()];
        let mut extremes = if symbol == '%' {
            // A remainder has its dividend's sign, and is smaller than its divisor.
            let most = ends(&other)[0].abs().max(ends(&other)[1].abs()) - 1;
            let [low, high] = ends(&self).map(|end| end.clamp(-most, most));
            vec![0, low, high]
        } else {
            let with_each = |left| ends(&other).map(|right| compute(left, right));
            ends(&self).map(with_each).concat()
        };
        extremes.sort_unstable();
        let bracketed = |number: &Self, is_bare| match is_bare {
            true => number.text.clone(),
            false => format!("({})", number.text),
        };
        Self {
            text: format!(
                "{} {symbol} {}",
                bracketed(&self, self.rank >= rank),
                bracketed(&other, other.rank > rank)
            ),
            rank,
            value: compute(self.value, other.value),
            bounds: extremes[0]..=extremes[extremes.len() - 1],
            depth: self.depth.or(other.depth),
            flaw: None,
        }
        .within_an_integer()
    }
}

impl From<u64> for Number {
    fn from(value: u64) -> Self {
        let signed = i64::try_from(value).unwrap_or(i64::MAX);
        Self::named(&grouped(value), signed, signed..=signed)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $symbol:literal),*) => {$(
        impl<Other: Into<Number>> $operator<Other> for Number {
            type Output = Self;

            fn $method(self, other: Other) -> Self {
                self.combined($symbol, other.into(), i64::$method)
            }
        }
    )*};
}

operators!(Add add '+', Sub sub '-', Mul mul '*', Div div '/', Rem rem '%');

impl BitAnd for Condition {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self {
            text: format!("{} && {}", self.text, other.text),
            holds: self.holds && other.holds,
            flaw: self.flaw.or(other.flaw),
        }
    }
}

/// As `100_000_000`. Up to four digits stand together.
pub(crate) fn grouped(value: u64) -> String {
    match value {
        0..10_000 => value.to_string(),
        _ => in_threes(value),
    }
}

fn in_threes(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{}_{:03}", in_threes(value / 1000), value % 1000),
    }
}
