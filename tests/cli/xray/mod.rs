//! `feegate run` and `feegate decode` on the X-ray cores.

mod decode;
mod event_lists;
mod run;

use std::process::Command;

use crate::{Finished, Sandbox, finish, python};

/// Each example, and its capture.
pub const EXAMPLES: [(&str, &str); 2] = [
    ("acis-events", "capture.ring"),
    ("epic-imaging", "capture.hbr"),
];

/// Writes `s.toml`, and runs it into `out`.
fn run(sandbox: &Sandbox, core: &str, mode: &str, rest: &str, options: &str) -> Finished {
    sandbox.write(
        "s.toml",
        format!("core = '{core}'\nmode = '{mode}'\n{rest}"),
    );
    sandbox.run(&format!("run s.toml --out out {options}"))
}

/// A FITS image at one level, with these values at a column and a row.
fn image(width: usize, height: usize, level: i16, pixels: &[(usize, usize, i16)]) -> Vec<u8> {
    let cards = [
        ("SIMPLE", "T"),
        ("BITPIX", "16"),
        ("NAXIS", "2"),
        ("NAXIS1", &width.to_string()),
        ("NAXIS2", &height.to_string()),
    ]
    .map(|(name, value)| format!("{name:8}= {value:>20}{:50}", ""));
    let mut values = vec![level; width * height];
    for &(x, y, value) in pixels {
        values[y * width + x] = value;
    }
    let mut file = format!("{:2880}", cards.concat() + "END").into_bytes();
    file.extend(values.iter().flat_map(|value| value.to_be_bytes()));
    file.resize(file.len().next_multiple_of(2880), 0);
    file
}

/// What Python prints for `expression`, with `out/events.fits` open in Astropy as `f`.
fn in_astropy(sandbox: &Sandbox, expression: &str) -> String {
    let script = format!(
        "from astropy.io import fits\nf = fits.open('out/events.fits')\nf.verify('exception')\nprint({expression})"
    );
    let mut command = Command::new(python().join("bin/python"));
    let printed = finish(command.current_dir(sandbox.path("")).args(["-c", &script]));
    printed.expect(0, "").out.trim_end().to_owned()
}

/// These columns of every event, each to five decimals.
fn events(sandbox: &Sandbox, columns: &str) -> String {
    let row = format!("[round(row[c].item(), 5) for c in '{columns}'.split()]");
    in_astropy(sandbox, &format!("[{row} for row in f['EVENTS'].data]"))
}
