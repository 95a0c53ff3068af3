//! A block as plain data: the input of the Verilog back end.

use std::any::type_name;
use std::fmt;

use rust_hdl::prelude::{Synth, TypeKind};

use super::Module;
use super::code::Known;
use super::parameter::{Parameter, Rule};
use super::tree::Tree;
use super::value::{Value, compares_bits};

/// Where a field sits in its block.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Place {
    /// As the back end looks it up: `entry[3]$stored`.
    pub(crate) path: String,
    /// As the Verilog spells it: `geometry_stored`.
    pub(crate) name: String,
    pub(crate) doc: &'static str,
    /// Inside a signal: each struct on the way to it, and the field taken.
    fields: Vec<(Type, &'static str)>,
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
            fields: self.fields.clone(),
        }
    }

    /// A field of the struct `T`, which a signal holds.
    pub fn member<T>(&self, field: &'static str, doc: &'static str) -> Self {
        let mut place = self.field(field, doc);
        place.fields.push((Type::Struct(type_name::<T>()), field));
        place
    }

    pub(crate) fn element(&self, index: usize, label: Option<String>) -> Self {
        Self {
            path: format!("{}[{index}]", self.path),
            name: label.unwrap_or_else(|| format!("{}_{index}", self.name)),
            doc: if index == 0 { self.doc } else { "" },
            fields: Vec::new(),
        }
    }
}

/// The Rust type of a value. An enum or a struct is known by its full name.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Type {
    #[default]
    Bits,
    Bool,
    Enum(&'static str),
    Struct(&'static str),
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (kind, name) = match self {
            Self::Bits => return formatter.write_str("`Bits`"),
            Self::Bool => return formatter.write_str("`bool`"),
            Self::Enum(name) => ("enum", name),
            Self::Struct(name) => ("struct", name),
        };
        write!(
            formatter,
            "the {kind} `{}`",
            name.rsplit("::").next().unwrap_or(name)
        )
    }
}

/// The type of a vector, and where it lies in its signal.
#[derive(Clone, Default)]
pub(crate) struct Shape {
    pub kind: Type,
    fields: Vec<(Type, &'static str)>,
}

impl Shape {
    /// The type of what holds the vector, `depth` fields down in its signal.
    pub fn type_at(&self, depth: usize) -> Type {
        self.fields
            .get(depth)
            .map_or(self.kind, |&(owner, _)| owner)
    }

    pub fn is_in(&self, depth: usize, field: &str) -> bool {
        self.fields
            .get(depth)
            .is_some_and(|&(_, name)| name == field)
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
    pub(crate) shape: Shape,
    /// The type of its signal, if that has a `PartialEq` that the Verilog would not follow.
    pub(crate) has_own_equality: Option<Type>,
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
            shape: Shape {
                kind: Type::Bits,
                fields: place.fields.clone(),
            },
            has_own_equality: None,
        }
    }

    pub(crate) fn of_type(mut self, kind: Type) -> Self {
        self.shape.kind = kind;
        self
    }

    pub fn state<T: Synth>(place: &Place, code: u64) -> Self {
        let states = match T::descriptor().kind {
            TypeKind::Enum(states) => states,
            _ => Vec::new(),
        };
        Self {
            states,
            ..Self::bits(place, T::BITS, code).of_type(Type::Enum(type_name::<T>()))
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
    pub(crate) fn signal<T: Value>(place: Place, role: Role, value: T) -> Self {
        let mut leaves = Vec::new();
        value.leaves(&place, &mut leaves);
        if !compares_bits::<T>(&leaves) {
            leaves[0].has_own_equality = Some(leaves[0].shape.type_at(0));
        }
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
        /// `None` if `update` is not marked as hardware.
        tree: Option<Tree>,
        constants: Vec<(&'static str, Known)>,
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
                tree: B::TREE,
                constants: block.constants(),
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
