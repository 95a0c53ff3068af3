//! How a scenario fails.

use feegate_sim::{StepError, Waveform};

/// Why a scenario failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The Verilog differs from the Rust, or Verilator gave up.
    #[error(transparent)]
    Engine(#[from] StepError),
    /// The pins showed something that the golden model or a peer does not allow.
    #[error("cycle {cycle}: {problem}")]
    #[non_exhaustive]
    Check {
        /// When it was noticed.
        cycle: u64,
        /// What it was.
        problem: String,
    },
    /// The scenario had not ended at its cycle limit.
    #[error("still running at its limit of {0} cycles")]
    Hung(u64),
    /// A step of the scenario did not give what it should.
    #[error("{0}")]
    Expectation(String),
}

impl Failure {
    /// The cycles before the failure, if they were recorded.
    pub fn waveform(&self) -> Option<&Waveform> {
        match self {
            Self::Engine(StepError::Mismatch(mismatch)) => Some(&mismatch.waveform),
            _ => None,
        }
    }
}

/// The result of a scenario, or of a step of one.
pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// The result of a check that does not know the cycle.
pub(crate) type Checked<T = ()> = Result<T, String>;

/// Ends a scenario with a failure unless the condition holds.
macro_rules! expect_that {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            let message = format!("{}:{}: {}", file!(), line!(), format_args!($($message)+));
            return Err($crate::harness::Failure::Expectation(message));
        }
    };
}

/// Ends a scenario with a failure unless the two values are equal.
macro_rules! expect_eq {
    ($actual:expr, $expected:expr) => {
        match (&$actual, &$expected) {
            (actual, expected) => $crate::harness::expect_that!(
                actual == expected,
                "`{}` is {actual:?}, not {expected:?}",
                stringify!($actual)
            ),
        }
    };
}

/// Ends a check with a problem unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

pub(crate) use {expect_eq, expect_that, require};
