//! What a block promises, and what it relies on.

use std::fmt;

/// The kinds of statement that `update` can make about its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// It holds on every clock.
    Invariant,
    /// The block's parent must make it hold on every clock.
    Assumption,
    /// It can come about.
    Cover,
}

impl fmt::Display for PropertyKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Invariant => "invariant",
            Self::Assumption => "assumption",
            Self::Cover => "cover",
        })
    }
}

/// An invariant or assumption that does not hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {kind} `{name}` of block `{block}` does not hold{}", at(path))]
#[non_exhaustive]
pub struct BrokenProperty {
    /// Which of the two it is.
    pub kind: PropertyKind,
    /// Its name in `update`.
    pub name: &'static str,
    /// The name of its block's Rust type.
    pub block: &'static str,
    /// The fields that lead from the top block to that one, as `port[2].link`.
    pub path: String,
}

fn at(path: &str) -> String {
    match path {
        "" => String::new(),
        _ => format!(" in `{path}`"),
    }
}

impl BrokenProperty {
    #[cold]
    pub(super) fn of(kind: PropertyKind, name: &'static str, block: &'static str) -> Box<Self> {
        Box::new(Self {
            kind,
            name,
            block,
            path: String::new(),
        })
    }

    #[cold]
    pub(super) fn under_element(self: Box<Self>, index: usize) -> Box<Self> {
        self.under(&format!("[{index}]"))
    }

    /// As seen from the owner of `field`, which is a name, or an index in brackets.
    #[doc(hidden)]
    #[cold]
    pub fn under(mut self: Box<Self>, field: &str) -> Box<Self> {
        let is_name = !self.path.is_empty() && !self.path.starts_with('[');
        self.path = format!("{field}{}{}", if is_name { "." } else { "" }, self.path);
        self
    }
}

/// The first property that does not hold, if there is one.
#[doc(hidden)]
pub type Checked = Result<(), Box<BrokenProperty>>;
