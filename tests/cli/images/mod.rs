//! Users' images, which Astropy writes and checks.

mod formats;
mod scenes;

use std::process::Command;

use crate::{Finished, Sandbox, finish, python};

const IMPORTS: &str = "import numpy as np\nfrom astropy.io import fits\n";

/// Runs a script that has `np` and `fits`, and gives what it prints.
#[track_caller]
pub fn astropy(sandbox: &Sandbox, script: &str) -> String {
    let mut command = Command::new(python().join("bin/python"));
    command.current_dir(sandbox.path(""));
    let script = format!("{IMPORTS}{script}");
    finish(command.args(["-c", &script])).expect(0, "").out
}

/// Has `nfee` read both whole sides of CCD 0 into `out`, in readouts 0 and 4.
fn read_out(sandbox: &Sandbox, [width, height]: [u32; 2], scene: &str, out: &str) -> Finished {
    let columns = width / 2;
    sandbox.write(
        "s.toml",
        format!(
            "core = 'nfee'\nmode = 'calibration'\nreadouts = 5\n[scene]\n{scene}\n[registers]\n\
             GEOMETRY = {{ rows = {height}, columns = {columns} }}\n\
             OVERSCAN = 0\nCCD_ORDER = 0\nSIDE = 'alternate'"
        ),
    );
    sandbox.run(&format!("run s.toml --out '{out}'"))
}

/// Each folder that [`read_out`] wrote has the pixels of its Python expression, rounded and clamped.
#[track_caller]
fn assert_pixels(sandbox: &Sandbox, expected: &[(String, String)]) {
    let mut script = String::new();
    for (out, pixels) in expected {
        script += &format!(
            "got = sum(fits.getdata(f'{out}/readout000{{n}}-ccd0-frame.fits') for n in (0, 4))\n\
             want = np.floor(np.nan_to_num(np.float64({pixels})) + 0.5).clip(0, 65535)\n\
             assert np.array_equal(got, want), ('{out}', np.argwhere(got != want))\n"
        );
    }
    astropy(sandbox, &script);
}

impl Finished {
    /// The run passed, with a warning for each of `texts` and no other.
    #[track_caller]
    fn warns(self, texts: &[&str]) {
        let err = self.expect(0, "passed").err;
        let warnings: Vec<_> = err.lines().filter(|it| it.contains("warning: ")).collect();
        let matches = |(warning, text): (&&str, &&str)| warning.contains(text);
        assert!(
            warnings.len() == texts.len() && warnings.iter().zip(texts).all(matches),
            "expected {texts:?}, got:\n{err}"
        );
    }
}
