//! Triple modular redundancy: what a module has three times over, and under which names.
//!
//! A register's copies are all loaded from their majority. A RAM or a synchroniser is instantiated
//! three times instead, and its parent votes on the outputs.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::expr::Net;
use super::module::Lowered;
use super::statement::Statement;
use super::storage::Storage;

/// How a module is printed.
pub enum Redundancy {
    None,
    /// As without redundancy, but marked so that synthesis keeps its three instances apart.
    Replica,
    /// The names of the copies of each register, replicated instance, and output of such an instance.
    Voted(BTreeMap<String, [String; 3]>),
}

impl Redundancy {
    pub fn tripling(module: &mut Lowered) -> Self {
        if !module.is_top && is_chain(module) {
            module.interface.is_replica = true;
            return Self::Replica;
        }
        let mut names: Vec<_> = module
            .hardware
            .registers()
            .map(|net| net.name.clone())
            .collect();
        for instance in (module.instances.iter()).filter(|it| it.interface.is_replica) {
            names.push(instance.name.clone());
            names.extend(instance.outputs().iter().map(|net| net.name.clone()));
        }
        let copies = |name: String| {
            let copies = module.scope.claim_copies(&name);
            (name, copies)
        };
        Self::Voted(names.into_iter().map(copies).collect())
    }

    pub fn copies(&self, name: &str) -> Option<&[String; 3]> {
        match self {
            Self::Voted(copies) => copies.get(name),
            Self::None | Self::Replica => None,
        }
    }

    /// The names under which the Verilog has `name`: its copies, or else itself.
    pub fn printed(&self, name: &str) -> Vec<String> {
        self.copies(name)
            .map_or_else(|| vec![name.to_owned()], |copies| copies.to_vec())
    }

    /// What `module` and its children store, with the copies of each.
    pub fn storage(&self, module: &Lowered) -> Vec<Storage> {
        let own = module.hardware.registers().map(|net| Storage {
            path: net.name.clone(),
            width: net.width,
            words: None,
            copies: self.printed(&net.name),
        });
        let below = module.instances.iter().flat_map(|instance| {
            let scopes = self.printed(&instance.name);
            (instance.interface.storage.iter()).map(move |it| it.inside(&instance.name, &scopes))
        });
        own.chain(below).collect()
    }
}

/// Whether its registers only pass inputs along, through two stages or more, as a synchroniser's do.
///
/// A voter between such stages would take from the time that a metastable flip-flop has to settle.
/// None is needed, since an upset leaves by the chain's end.
fn is_chain(module: &Lowered) -> bool {
    let mut sources = BTreeMap::new();
    for statement in &module.hardware.clocked {
        match statement {
            Statement::Comment(_) => {}
            Statement::Assign(stage, value) => {
                sources.insert(&stage.name, value.as_net());
            }
            _ => return false,
        }
    }
    // A register that keeps its value, or a ring of them, never leads back to an input.
    let depth = |register: &Rc<Net>| {
        let source = |net: &&Rc<Net>| *sources.get(&net.name)?;
        let mut stages = std::iter::successors(Some(register), source).take(sources.len() + 1);
        stages.position(|net| net.is_input())
    };
    let depths: Option<Vec<_>> = module.hardware.registers().map(depth).collect();
    module.instances.is_empty() && depths.is_some_and(|depths| depths.iter().any(|&it| it >= 2))
}
