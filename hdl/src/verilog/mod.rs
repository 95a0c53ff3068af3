//! Prints Verilog-2005 that computes exactly what the Rust does.
//!
//! The tree that `#[gateware]` reads is lowered ([`lower`]) to a form in which every expression has a width
//! ([`expr`]). [`flow`] proves that it is free of latches and can be split into one process for
//! each signal, [`loops`] that no signal depends on itself through a child, and [`print`] lays it out.

mod expr;
mod flow;
mod loops;
mod lower;
mod module;
mod names;
mod print;
mod probe;
mod scope;
mod statement;
mod storage;
mod tmr;

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::ops::RangeInclusive;
use std::path::Path;

use heck::ToSnakeCase;

use crate::language::Module;
use crate::language::description::{Body, Content, Description, Role};
use crate::language::elaboration::elaborate;
use crate::language::property::PropertyKind;
use module::{Interface, Lowered};
pub use probe::{Probe, ProbeKind};
use statement::{Statement, flattened};
pub use storage::Storage;
use tmr::Redundancy;

/// The Verilog of one core.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Design {
    /// The name of the top module.
    pub top: String,
    /// The ports of the top module.
    pub ports: Ports,
    /// One file for each module, sorted by name.
    pub files: Vec<VerilogFile>,
    /// The parameters of the top module.
    pub parameters: Vec<TopParameter>,
    /// What each module states under `ifdef FORMAL`.
    pub properties: Vec<Property>,
    /// The signals of the top module and of every instance in it.
    pub probes: Vec<Probe>,
    /// Its registers and RAMs.
    pub storage: Vec<Storage>,
}

/// One parameter of a top module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TopParameter {
    /// Its name in the Verilog.
    pub name: String,
    /// Its value unless it is set.
    pub default: u64,
    /// The values that it may have. The block may refuse some of them.
    pub range: RangeInclusive<u64>,
    /// Its doc comment.
    pub doc: &'static str,
}

/// One invariant, assumption or cover of a module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Property {
    /// The module that states it.
    pub module: String,
    /// Its label in the Verilog.
    pub name: String,
    /// Which of the three it is.
    pub kind: PropertyKind,
}

/// One Verilog source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerilogFile {
    /// The file's name, with its extension and no folder.
    pub name: String,
    /// Its content.
    pub text: String,
}

/// A block's ports other than `clk` and `rst`, in the order of its fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ports {
    /// The inputs.
    pub inputs: Vec<Port>,
    /// The outputs.
    pub outputs: Vec<Port>,
}

/// One port of a Verilog module. A struct gives one for each field.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its name in the Verilog.
    pub name: String,
    /// Its width, from 1 to 64 bits.
    pub width: usize,
    /// Its doc comment, or else that of the struct that it is a field of.
    pub doc: &'static str,
}

/// A block that cannot be printed faithfully.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot emit block `{block}`: {problem}")]
#[non_exhaustive]
pub struct EmitError {
    /// The name of the block's Rust type.
    pub block: &'static str,
    /// What is wrong with it.
    pub problem: String,
}

/// What is wrong, before the block's name is added.
type Checked<T> = Result<T, String>;

/// Prints `block` as the module `core`, and each kind of block in it as `<core>_<block>`.
pub fn emit<B: Module>(core: &str, block: B) -> Result<Design, EmitError> {
    design(core, block, false)
}

/// Like [`emit`], with triple modular redundancy: every register, RAM and synchroniser three times
/// over, and a majority voter after it. The modules, ports and timing are the same.
pub fn emit_tmr<B: Module>(core: &str, block: B) -> Result<Design, EmitError> {
    design(core, block, true)
}

fn design<B: Module>(core: &str, mut block: B, is_tripled: bool) -> Result<Design, EmitError> {
    let refuse = |problem| EmitError {
        block: B::KIND,
        problem,
    };
    if !names::is_identifier(core) {
        return Err(refuse(format!(
            "`{core}` cannot be the name of a Verilog module"
        )));
    }
    elaborate(&mut block, &[]).map_err(|error| EmitError {
        block: error.block,
        problem: error.problem,
    })?;
    let description = Description::of(&block);
    let mut library = Library {
        core,
        is_tripled,
        modules: BTreeMap::new(),
        properties: Vec::new(),
    };
    let top = library.add(&description, true)?;
    let files = library.modules.into_iter().map(|(name, text)| VerilogFile {
        name: format!("{name}.v"),
        text,
    });
    let parameters = description
        .parameters()
        .map(|(place, parameter)| TopParameter {
            name: names::constant(&place.name),
            default: parameter.default,
            range: parameter.range.clone(),
            doc: place.doc,
        });
    Ok(Design {
        top: core.to_owned(),
        ports: Ports::described(&description),
        files: files.collect(),
        parameters: parameters.collect(),
        properties: library.properties,
        probes: Probe::described(&description),
        storage: top.storage,
    })
}

impl Design {
    /// Writes the files into `folder`, which must exist.
    pub fn write_to(&self, folder: &Path) -> io::Result<()> {
        self.files
            .iter()
            .try_for_each(|file| fs::write(folder.join(&file.name), &file.text))
    }
}

impl VerilogFile {
    /// Whether [`emit`] wrote this file, going by its header.
    pub fn is_generated(&self) -> bool {
        self.text.contains(print::GENERATED)
    }
}

impl Ports {
    /// The ports that `block` has as a top module.
    pub fn of(block: &impl Module) -> Self {
        Self::described(&Description::of(block))
    }

    fn described(description: &Description) -> Self {
        let mut ports = Self::default();
        for (place, role, leaves) in description.ports() {
            let side = if role == Role::Input {
                &mut ports.inputs
            } else {
                &mut ports.outputs
            };
            side.extend(leaves.iter().map(|leaf| Port {
                name: names::legal(&leaf.name),
                width: leaf.width,
                doc: if leaf.doc.is_empty() {
                    place.doc
                } else {
                    leaf.doc
                },
            }));
        }
        ports
    }
}

/// The modules printed so far, by name.
struct Library<'a> {
    core: &'a str,
    is_tripled: bool,
    modules: BTreeMap<String, String>,
    properties: Vec<Property>,
}

impl Library<'_> {
    fn add(&mut self, block: &Description, is_top: bool) -> Result<Interface, EmitError> {
        let refuse = |problem| EmitError {
            block: block.kind,
            problem,
        };
        let mut name = self.core.to_owned();
        if !is_top {
            name += &format!("_{}", block.kind.to_snake_case());
            name.extend(block.variant.iter().map(|variant| format!("_{variant}")));
        }
        if !names::is_identifier(&name) {
            return Err(refuse(format!(
                "`{name}` cannot be the name of a Verilog module"
            )));
        }
        let mut children = Vec::new();
        for member in &block.members {
            if let Content::Child(child) = &member.content {
                children.push(self.add(child, false)?);
            }
        }
        // A user cannot tell two of our FIFOs apart that have one size and different types.
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        for name in [name.clone()].into_iter().chain(numbered) {
            let (interface, text) = self
                .print(&name, block, &children, is_top)
                .map_err(refuse)?;
            if *self.modules.entry(name).or_insert_with(|| text.clone()) == text {
                return Ok(interface);
            } else if block.variant.is_none() {
                break;
            }
        }
        Err(refuse(format!(
            "two different blocks would both be the module `{name}`; tell them apart with `#[module(variant = ...)]`"
        )))
    }

    fn print(
        &mut self,
        name: &str,
        block: &Description,
        children: &[Interface],
        is_top: bool,
    ) -> Checked<(Interface, String)> {
        Ok(match &block.body {
            Body::Ram {
                width,
                address_bits,
            } => (
                Interface::ram(name, *width, *address_bits, self.is_tripled),
                print::ram(name, self.is_tripled),
            ),
            Body::Logic { tree, constants } => {
                let mut module =
                    Lowered::new(name, block, *tree, constants, children.into(), is_top)?;
                if !self.modules.contains_key(name) {
                    self.list_properties(&module);
                }
                let redundancy = match self.is_tripled {
                    true => Redundancy::tripling(&mut module),
                    false => Redundancy::None,
                };
                module.interface.storage = redundancy.storage(&module);
                let text = print::module(&module, &redundancy);
                (module.interface, text)
            }
        })
    }

    fn list_properties(&mut self, module: &Lowered) {
        for statement in flattened(&module.properties) {
            if let Statement::Property(kind, name, _) = statement {
                self.properties.push(Property {
                    module: module.interface.name.clone(),
                    name: name.clone(),
                    kind: *kind,
                });
            }
        }
    }
}
