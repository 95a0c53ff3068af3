//! A folder of Verilog files.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use feegate_hdl::VerilogFile;

/// The `.v` files in `folder`, by name.
pub fn read(folder: &Path) -> Result<Vec<VerilogFile>> {
    read_ending_in(folder, &[".v"])
}

/// The files in `folder` that have one of these endings, by name.
pub fn read_ending_in(folder: &Path, endings: &[&str]) -> Result<Vec<VerilogFile>> {
    let unreadable = |path: &Path| format!("cannot read {}", path.display());
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| unreadable(folder))? {
        let path = entry.with_context(|| unreadable(folder))?.path();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        // Editors and macOS leave hidden files with the same ending.
        if endings.iter().any(|ending| name.ends_with(ending)) && !name.starts_with('.') {
            files.push(VerilogFile {
                name,
                text: decode(&fs::read(&path).with_context(|| unreadable(&path))?),
            });
        }
    }
    files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}

/// Verilog is ASCII outside its comments, so no code page needs to be guessed.
fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n")
}
