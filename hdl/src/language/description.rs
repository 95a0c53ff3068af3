//! A block as plain data: the input of the Verilog back end.

use rust_hdl::prelude::{Synth, TypeKind, Verilog};

use super::Module;
use super::parameter::{Parameter, Rule};
use super::value::Value;

/// Where a field sits in its block.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Place {
    /// As Rust-HDL's syntax tree spells it: `entry[3]$stored`.
    pub(crate) path: String,
    /// As the Verilog spells it: `geometry_stored`.
    pub(crate) name: String,
    pub(crate) doc: &'static str,
}

impl Place {
    pub fn field(&self, field: &str, doc: &'static str) -> Self {
        let under = |outer: &str, joint| match outer {
            "" => field.to_owned(),
            _ => format!("{outer}{joint}{field}"),
        };
        Self {
            path: under(&self.path, '$'),
            name: under(&self.name, '_'),
            doc,
        }
    }

    pub(crate) fn element(&self, index: usize, label: Option<String>) -> Self {
        Self {
            path: format!("{}[{index}]", self.path),
            name: label.unwrap_or_else(|| format!("{}_{index}", self.name)),
            doc: if index == 0 { self.doc } else { "" },
        }
    }
}

/// One Verilog vector of a signal. A struct has one for each field, the lowest bits first.
#[doc(hidden)]
#[derive(Clone)]
pub struct Leaf {
    pub(crate) name: String,
    pub(crate) doc: &'static str,
    pub(crate) width: usize,
    /// The reset value of a register, or the value of a constant.
    pub(crate) value: u64,
    /// The variants of an enum, as `State::Idle`, by code. Empty for plain bits.
    pub(crate) states: Vec<String>,
    /// How a constant follows from the parameters, if it does, and what it asks of them.
    pub(crate) formula: Option<String>,
    pub(crate) rule: Option<Rule>,
}

impl Leaf {
    pub(crate) fn bits(place: &Place, width: usize, value: u64) -> Self {
        Self {
            name: place.name.clone(),
            doc: place.doc,
            width,
            value,
            states: Vec::new(),
            formula: None,
            rule: None,
        }
    }

    pub fn state<T: Synth>(place: &Place, code: u64) -> Self {
        let states = match T::descriptor().kind {
            TypeKind::Enum(states) => states,
            _ => Vec::new(),
        };
        Self {
            states,
            ..Self::bits(place, T::BITS, code)
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Input,
    Output,
    Local,
    Register,
    OutputRegister,
    Ghost,
    Constant,
}

impl Role {
    pub(crate) fn is_port(self) -> bool {
        matches!(self, Self::Input | Self::Output | Self::OutputRegister)
    }
}

/// A field of a block.
#[doc(hidden)]
pub struct Member {
    pub(crate) place: Place,
    pub(crate) content: Content,
}

pub(crate) enum Content {
    Signal(Role, Vec<Leaf>),
    Parameter(Parameter),
    Child(Description),
}

impl Member {
    pub(crate) fn signal(place: Place, role: Role, value: impl Value) -> Self {
        let mut leaves = Vec::new();
        value.leaves(&place, &mut leaves);
        Self {
            place,
            content: Content::Signal(role, leaves),
        }
    }

    pub fn child(place: Place, block: &impl Module) -> Self {
        Self {
            place,
            content: Content::Child(Description::of(block)),
        }
    }
}

pub(crate) struct Description {
    /// The name of the Rust type.
    pub kind: &'static str,
    pub variant: Option<String>,
    pub doc: &'static str,
    pub members: Vec<Member>,
    pub body: Body,
}

pub(crate) enum Body {
    Logic {
        tree: Verilog,
        constants: Vec<(String, u64)>,
    },
    Ram {
        width: usize,
        address_bits: usize,
    },
}

impl Description {
    pub fn of<B: Module>(block: &B) -> Self {
        let mut members = Vec::new();
        block.describe_fields(&Place::default(), &mut members);
        Self {
            kind: B::KIND,
            variant: block.variant(),
            doc: B::DOC,
            members,
            body: Body::Logic {
                tree: block.hdl(),
                constants: B::constants(),
            },
        }
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&Place, &Parameter)> {
        self.members
            .iter()
            .filter_map(|member| match &member.content {
                Content::Parameter(parameter) => Some((&member.place, parameter)),
                _ => None,
            })
    }

    /// The ports, in the order of declaration.
    pub fn ports(&self) -> impl Iterator<Item = (&Place, Role, &[Leaf])> {
        self.members
            .iter()
            .filter_map(|member| match &member.content {
                Content::Signal(role, leaves) if role.is_port() => {
                    Some((&member.place, *role, &leaves[..]))
                }
                _ => None,
            })
    }
}
