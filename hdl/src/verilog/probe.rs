//! The signals inside a design, by their paths in its Verilog.

use super::names;
use crate::language::Module;
use crate::language::description::{Body, Content, Description, Role};

/// One vector in a block or in a block below it. A struct gives one for each field.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Probe {
    /// The instances that lead to it from the top module, as `u_channel.u_packetiser`.
    pub scope: String,
    /// Its name in its module.
    pub name: String,
    /// From 1 to 64 bits.
    pub width: usize,
    /// What drives it.
    pub kind: ProbeKind,
    /// The names of an enum's variants, by code. Empty for plain bits.
    pub states: Vec<String>,
    /// The Verilog vector that holds it, and its lowest bit there. Only a RAM packs a struct.
    pub vector: (String, usize),
}

/// What drives a [`Probe`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProbeKind {
    /// The module's parent.
    Input,
    /// The module's logic.
    Wire,
    /// The clock edge.
    Register,
    /// The clock edge, in the Rust only.
    Ghost,
    /// A RAM, whose registered output it is.
    RamOutput,
}

impl Probe {
    /// Those of `block` as a top module, in the order of its fields.
    pub fn of(block: &impl Module) -> Vec<Self> {
        Self::described(&Description::of(block))
    }

    /// Its scope and its name, as `u_channel.u_packetiser.state`.
    pub fn path(&self) -> String {
        joined(&self.scope, &self.name)
    }

    pub(super) fn described(top: &Description) -> Vec<Self> {
        let mut probes = Vec::new();
        gather(top, "", &mut probes);
        probes
    }
}

pub(super) fn joined(scope: &str, name: &str) -> String {
    match scope {
        "" => name.to_owned(),
        _ => format!("{scope}.{name}"),
    }
}

fn gather(block: &Description, scope: &str, probes: &mut Vec<Probe>) {
    let is_ram = matches!(block.body, Body::Ram { .. });
    for member in &block.members {
        let (role, leaves) = match &member.content {
            Content::Signal(role, leaves) => (role, leaves),
            Content::Parameter(_) => continue,
            Content::Child(child) => {
                let instance = names::instance(&member.place.name);
                gather(child, &joined(scope, &instance), probes);
                continue;
            }
        };
        let kind = match role {
            Role::Constant => continue,
            Role::Input => ProbeKind::Input,
            Role::Output if is_ram => ProbeKind::RamOutput,
            Role::Output | Role::Local => ProbeKind::Wire,
            Role::Register | Role::OutputRegister => ProbeKind::Register,
            Role::Ghost => ProbeKind::Ghost,
        };
        let mut lsb = 0;
        for leaf in leaves {
            let name = names::legal(&leaf.name);
            let variant = |state: &String| state.rsplit("::").next().unwrap_or(state).to_owned();
            probes.push(Probe {
                scope: scope.to_owned(),
                width: leaf.width,
                kind,
                states: leaf.states.iter().map(variant).collect(),
                vector: match is_ram {
                    true => (member.place.name.clone(), lsb),
                    false => (name.clone(), 0),
                },
                name,
            });
            lsb += leaf.width;
        }
    }
}
