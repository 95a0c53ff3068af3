//! Single-event upsets: a stored bit that flips between two clock edges.

use std::collections::BTreeSet;

use feegate_hdl::{Design, Storage, VerilogFile};

use super::{Verilated, VerilatedModel, wrapper};
use crate::BuildError;

/// A bit that [`Verilated::flip`] cannot find.
#[derive(Debug, thiserror::Error)]
#[error("the model has no bit {bit} in copy {copy} of `{path}`, or was not built for upsets")]
#[non_exhaustive]
pub struct NoSuchBit {
    /// The storage's path.
    pub path: String,
    /// Counted from 0.
    pub copy: usize,
    /// Counted from the lowest.
    pub bit: usize,
}

impl VerilatedModel {
    /// Like [`build`](Self::build), so that [`Verilated::flip`] reaches all of the design's
    /// [storage](Design::storage). The other parameters keep their defaults.
    pub fn build_for_upsets(
        design: &Design,
        parameters: &[(&str, u64)],
    ) -> Result<Self, BuildError> {
        let copies = design.storage.iter().flat_map(|storage| &storage.copies);
        let names: BTreeSet<_> = copies.map(|path| split(path).1).collect();
        let mut text = String::from("`verilator_config\n");
        for name in names.into_iter().chain(["read_address"]) {
            text += &format!("public_flat_rw -module \"*\" -var \"{name}\"\n");
        }
        let name = "upsets.vlt".into();
        let mut design = design.clone();
        design.files.insert(0, VerilogFile { name, text });
        Self::load(design.into(), parameters, None)
    }
}

impl Verilated {
    /// Inverts one bit of one copy, until the design next loads it. In a RAM it hits the word at
    /// the read address, since most others would never be used.
    pub fn flip(&mut self, storage: &Storage, copy: usize, bit: usize) -> Result<(), NoSuchBit> {
        if let Some((scope, name)) = storage.copies.get(copy).map(|path| split(path))
            && bit < storage.width
        {
            let scope = format!("{}.{scope}", wrapper::top_scope(&self.design));
            if self.instance.flip(scope.trim_end_matches('.'), name, bit) {
                return Ok(());
            }
        }
        let path = storage.path.clone();
        Err(NoSuchBit { path, copy, bit })
    }
}

/// Into the instances and the name.
fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("", path))
}
