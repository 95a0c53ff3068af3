//! Writes random designs in the language of `docs/blocks.md`, and a test for each.
//!
//! A design depends only on its seed. `FUZZ_FIRST` is the first seed and `FUZZ_COUNT` the number of
//! designs; without them it is the fixed batch.

mod block;
mod dice;
mod expression;
mod statement;
mod vocabulary;

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use block::Block;
use dice::Dice;
use vocabulary::Vocabulary;

const FIXED_COUNT: u64 = 8;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=generator");
    let first = setting("FUZZ_FIRST", 1)?;
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    let mut batch = String::new();
    for (slot, seed) in (0..setting("FUZZ_COUNT", FIXED_COUNT)?).zip(first..) {
        let path = folder.join(format!("design_{slot}.rs"));
        fs::write(&path, design(seed))?;
        writeln!(
            batch,
            "#[allow(warnings, clippy::all)] mod design_{seed} {{ include!({path:?}); \
             #[test] fn agrees() {{ crate::judge::<Top>({seed}, include_str!({path:?})); }} }}"
        )?;
    }
    Ok(fs::write(folder.join("batch.rs"), batch)?)
}

fn setting(name: &str, default: u64) -> Result<u64, String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(Ok(default), |text| {
        (text.parse()).map_err(|_| format!("{name} must be a whole number, and is {text:?}"))
    })
}

/// Each block may have any of those before it as children.
fn design(seed: u64) -> String {
    let dice = Dice::new(seed);
    let vocabulary = Vocabulary::new(&dice);
    let mut blocks = Vec::new();
    for name in ["Leaf", "Twig", "Branch"]
        .iter()
        .take(dice.within(0..=3))
        .chain(&["Top"])
    {
        blocks.push(Block::new(name, &dice, &vocabulary, &blocks));
    }
    let blocks: String = blocks.iter().map(|block| &*block.source).collect();
    format!(
        "use feegate_hdl::prelude::*;\n\n{}{blocks}",
        vocabulary.declarations()
    )
}
