//! The `feegate` command, as a user runs it.

mod captures;
mod conformance;
mod constraints;
mod coverage;
mod decode;
mod emit;
mod export;
mod faults;
mod flight;
mod floor_plan;
mod help;
mod hessi;
mod images;
mod inside;
mod integration;
mod mended;
mod other_fees;
mod output;
mod pacs;
mod regmap;
mod run;
mod scenario_files;
mod serve;
mod shards;
mod tables;
mod tmr;
mod tutorial;
mod upsets;
mod verify;
mod windows;
mod xray;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// An empty folder to run the command in.
struct Sandbox(tempfile::TempDir);

struct Finished {
    code: i32,
    out: String,
    err: String,
}

impl Sandbox {
    fn new() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("with space ")
                .tempdir()
                .unwrap(),
        )
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_feegate"));
        command
            .current_dir(self.0.path())
            .args(shlex::split(line).unwrap());
        // Verilog that a test has edited takes longer to optimise than to run.
        if line.contains("--rtl") {
            command.env("FEEGATE_CXXFLAGS", "-O0");
        }
        command
    }

    fn run(&self, line: &str) -> Finished {
        finish(&mut self.command(line))
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// These files are the same in two folders.
    #[track_caller]
    fn assert_same(&self, one: &str, other: &str, names: &[&str]) {
        for name in names {
            let [one, other] = [one, other].map(|folder| self.bytes(&format!("{folder}/{name}")));
            assert!(one == other, "{name} differs");
        }
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Replaces text that must be in the file.
    fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no {from:?}");
        self.write(name, text.replace(from, to));
    }
}

/// The folder of a virtual environment with the pinned packages; its programs are in `bin/`.
fn python() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/python-env.sh");
        let made = finish(&mut Command::new(script)).expect(0, "python");
        made.out.trim_end().into()
    });
    &FOLDER
}

fn finish(command: &mut Command) -> Finished {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished {
        code: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

impl Finished {
    /// The exit status is `code`, and `text` is on standard output, or on standard error for 2.
    #[track_caller]
    fn expect(self, code: i32, text: &str) -> Self {
        let stream = if code == 2 { &self.err } else { &self.out };
        assert!(
            self.code == code && stream.contains(text),
            "expected {code} and {text:?}, got {}:\n{}{}",
            self.code,
            self.out,
            self.err
        );
        self
    }
}
