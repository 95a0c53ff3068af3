//! What a diagnosis can find.

use std::fmt;

use feegate_hdl::Probe;

/// The first thing inside a design in which its Verilog differs from its Rust.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A register, or a RAM's output.
    Register(Difference),
    /// No register differs; this is the innermost wire that does, when an output does.
    Wire(Difference),
    /// The design uses a word of the RAM at this path that it must not.
    UndefinedWord(String),
    /// The Verilog has none of the Rust's signals but its ports.
    NoHierarchy,
    /// It did not differ again.
    NotRepeated,
}

/// One signal's two values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The signal.
    pub probe: Probe,
    /// The number of steps before the first in which it differs.
    pub cycle: u64,
    /// Its value in Rust.
    pub rust: u64,
    /// Its value in Verilog.
    pub verilog: u64,
}

impl Cause {
    pub(super) fn cycle(&self) -> Option<u64> {
        match self {
            Self::Register(difference) | Self::Wire(difference) => Some(difference.cycle),
            _ => None,
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [rust, verilog] =
            [self.rust, self.verilog].map(|value| match self.probe.states.get(value as usize) {
                Some(variant) => format!("{value:#x} ({variant})"),
                None => format!("{value:#x}"),
            });
        let (cycle, path) = (self.cycle, self.probe.path());
        write!(
            formatter,
            "cycle {cycle}: `{path}` is {rust} in Rust and {verilog} in Verilog"
        )
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Register(difference) => write!(formatter, "first register to differ: {difference}"),
            Self::Wire(difference) => {
                write!(formatter, "no register differs; innermost wire that does: {difference}")
            }
            Self::UndefinedWord(ram) => write!(
                formatter,
                "it comes from a word of the RAM `{ram}` that was never written, or was read in the clock of its write"
            ),
            Self::NoHierarchy => formatter
                .write_str("the Verilog lacks the Rust's hierarchy, so only the ports are compared"),
            Self::NotRepeated => formatter.write_str(
                "it did not recur from other random initial values; look for a register that is not reset",
            ),
        }
    }
}
