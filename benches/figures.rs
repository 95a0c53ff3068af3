//! Prints a benchmark's figures against their targets, and stores them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

/// `target/bench`, made if it is missing.
pub fn folder() -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bench");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Each figure is a key, what was measured, and its target if it has one.
pub fn publish(
    file: &str,
    figures: &[(&str, f64, impl Copy + Into<Option<f64>>)],
    meets: fn(&f64, &f64) -> bool,
) -> Result<()> {
    let mut stored = serde_json::Map::new();
    for &(key, figure, target) in figures {
        let verdict = target.into().map_or(String::new(), |target| {
            let verdict = if meets(&figure, &target) {
                "met"
            } else {
                "MISSED"
            };
            format!("   target {target}, {verdict}")
        });
        println!("{key:40} {figure:>10.2}{verdict}");
        stored.insert(key.into(), figure.into());
    }
    let text = serde_json::to_string_pretty(&stored)? + "\n";
    Ok(fs::write(folder()?.join(file), text)?)
}
