//! `feegate emit`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use feegate_hdl::VerilogFile;

use super::cores::{Cores, Redundancy};
use crate::files::new_file::save;
use crate::files::output::say;
use crate::files::rtl;
use crate::job::Status;

/// Write the Verilog of cores
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    #[command(flatten)]
    redundancy: Redundancy,
    /// Each core goes into DIR/<core>/ [default: rtl, or rtl-tmr with --tmr]
    #[arg(
        long,
        value_name = "DIR",
        default_value = "rtl",
        default_value_if("tmr", "true", "rtl-tmr"),
        hide_default_value = true
    )]
    out: PathBuf,
    /// Write nothing, and fail if the files there differ
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let mut is_current = true;
    for core in arguments.cores.chosen() {
        let folder = arguments.out.join(core.name());
        let wanted = arguments.redundancy.emit(core)?.files;
        let found = if folder.exists() {
            rtl::read(&folder)?
        } else {
            Vec::new()
        };
        if arguments.check {
            is_current &= check(&folder, &wanted, &found);
        } else {
            write(&folder, &wanted, &found)?;
        }
    }
    if !is_current {
        let option = arguments.redundancy.option();
        say!("`feegate emit{option}` brings these files up to date");
    }
    Ok(Status::passed_if(is_current))
}

fn named<'a>(files: &'a [VerilogFile], name: &str) -> Option<&'a VerilogFile> {
    files.iter().find(|file| file.name == name)
}

/// Files that we once wrote, for modules that no longer exist.
fn obsolete<'a>(
    wanted: &[VerilogFile],
    found: &'a [VerilogFile],
) -> impl Iterator<Item = &'a VerilogFile> {
    found
        .iter()
        .filter(|file| file.is_generated() && named(wanted, &file.name).is_none())
}

fn check(folder: &Path, wanted: &[VerilogFile], found: &[VerilogFile]) -> bool {
    let changed = wanted
        .iter()
        .filter(|file| !found.contains(file))
        .map(|file| match named(found, &file.name) {
            Some(old) => (
                file,
                format!(
                    "differs from line {}",
                    1 + old
                        .text
                        .lines()
                        .zip(file.text.lines())
                        .take_while(|(a, b)| a == b)
                        .count()
                ),
            ),
            None => (file, "is missing".into()),
        });
    let problems: Vec<_> = changed
        .chain(obsolete(wanted, found).map(|file| (file, "is no longer generated".into())))
        .collect();
    for (file, problem) in &problems {
        say!("{} {problem}", folder.join(&file.name).display());
    }
    if problems.is_empty() {
        say!("{} is up to date", folder.display());
    }
    problems.is_empty()
}

fn write(folder: &Path, wanted: &[VerilogFile], found: &[VerilogFile]) -> Result<()> {
    if let Some(theirs) = found
        .iter()
        .find(|file| !file.is_generated() && named(wanted, &file.name).is_some())
    {
        bail!(
            "{} was not written by feegate; move it, or choose another folder with --out",
            folder.join(&theirs.name).display()
        );
    }
    // A file that is already right keeps its date, so that nothing is rebuilt for it.
    for file in wanted.iter().filter(|file| !found.contains(file)) {
        save(&folder.join(&file.name), |writer| {
            writer.write_all(file.text.as_bytes())
        })?;
    }
    for file in obsolete(wanted, found) {
        let path = folder.join(&file.name);
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
        say!("removed {}, which is no longer generated", path.display());
    }
    say!("{} has {} modules", folder.display(), wanted.len());
    Ok(())
}
