//! `feegate windows`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use feegate_testbench::Core;

use super::cores;
use super::instruments::{Feature, name_capture};
use crate::files::new_file::save;
use crate::files::output::{Stdout, check_stdout, tell, warn};
use crate::job::{ReadWindows, Status, WindowList};

const WINDOW_LISTS: Feature<ReadWindows> = Feature {
    name: "window lists",
    part: |instrument| instrument.windows,
};

/// Turn a table of windows into the sorted words of a core's window lists
#[derive(clap::Args)]
pub struct Arguments {
    /// The core
    #[arg(value_parser = cores::parser(|core| WINDOW_LISTS.is_in(core)))]
    core: &'static Core,
    /// A table with the columns ccd, side, x and y
    #[arg(value_name = "LIST.csv")]
    list: PathBuf,
    /// Write big-endian words, one list after another, and name each pointer and length
    #[arg(long)]
    binary: bool,
    /// Write to FILE in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let read = WINDOW_LISTS.of(arguments.core)?;
    ensure!(
        !arguments.binary || arguments.out.is_some() || !io::stdout().is_terminal(),
        "--binary does not write to a terminal; add --out FILE, or redirect the output"
    );
    let placed = read(arguments.core, &arguments.list).map_err(name_capture)?;
    if placed.iter().all(|list| list.words.is_empty()) {
        warn!("{} has no windows", arguments.list.display());
    }

    let write = if arguments.binary {
        write_binary
    } else {
        write_text
    };
    if let Some(path) = &arguments.out {
        ensure!(
            path.canonicalize().ok() != arguments.list.canonicalize().ok() || !path.is_file(),
            "--out would replace the table {}; choose another name",
            path.display()
        );
        save(path, |file| write(file, &placed))?;
    } else {
        write(&mut BufWriter::new(Stdout), &placed)?;
        check_stdout()?;
    }
    if arguments.binary {
        for list in &placed {
            let (ccd, address, length) = (list.ccd, list.address, list.words.len());
            let [address_name, length_name] = list.names;
            tell!("ccd {ccd}: {address_name} {address:#010x}, {length_name} {length}");
        }
    }
    Ok(Status::Passed)
}

fn write_text(out: &mut dyn Write, lists: &[WindowList]) -> io::Result<()> {
    for list in lists.iter().filter(|list| !list.words.is_empty()) {
        writeln!(out, "# ccd {}", list.ccd)?;
        for word in &list.words {
            writeln!(out, "{word:04X}")?;
        }
    }
    Ok(())
}

fn write_binary(out: &mut dyn Write, lists: &[WindowList]) -> io::Result<()> {
    let mut words = lists.iter().flat_map(|list| &list.words);
    words.try_for_each(|word| out.write_all(&word.to_be_bytes()))
}
