//! What every command does with its output: failed writes, links, pipes, signals and long runs.

use std::fs::{self, File};
use std::os::unix::fs::{FileTypeExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::run::files;
use crate::serve::eventually;
use crate::{Sandbox, finish};

const WORDS: &str = "# ccd 0\n4002\n8001\n";
/// Each prints something, and passes.
const COMMANDS: [&str; 9] = [
    "--help",
    "--version",
    "run --help",
    "regmap nfee",
    "windows nfee list.csv",
    "windows nfee list.csv --out /dev/stdout",
    "emit spacewire",
    "run tiny.toml",
    "decode tiny-out/packets.ssdtp",
];

fn with_inputs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", "ccd,side,x,y\n0,left,1,2\n");
    sandbox.write("empty.csv", "ccd,side,x,y\n");
    sandbox.write("tiny.toml", tiny(1));
    sandbox
}

fn tiny(readouts: u32) -> String {
    format!(
        "core = 'nfee'\nmode = 'calibration'\nreadouts = {readouts}\n\
         registers.GEOMETRY = {{ rows = 2, columns = 2 }}"
    )
}

fn without_reader() -> Stdio {
    io::pipe().unwrap().1.into()
}

#[cfg(target_os = "linux")]
fn full() -> Stdio {
    File::options()
        .write(true)
        .open("/dev/full")
        .unwrap()
        .into()
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_is_lost_is_exit_2() {
    let sandbox = with_inputs();
    for line in COMMANDS.iter().chain(&["serve nfee --listen 127.0.0.1:0"]) {
        finish(sandbox.command(line).stdout(full()))
            .expect(2, "error: cannot write")
            .expect(2, "No space left");
    }
    let read_only = File::open("/dev/null").unwrap();
    finish(sandbox.command("regmap nfee").stdout(read_only)).expect(2, "cannot write");
}

#[test]
fn a_reader_that_has_gone_changes_no_verdict() {
    let sandbox = with_inputs();
    for line in COMMANDS {
        let finished = finish(sandbox.command(line).stdout(without_reader()));
        assert_eq!((finished.code, &*finished.err), (0, ""), "{line}");
    }
    finish(
        sandbox
            .command("emit rmap --check")
            .stdout(without_reader()),
    )
    .expect(1, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_message_that_is_lost_changes_no_status() {
    let sandbox = with_inputs();
    for (line, code) in [
        ("windows nfee empty.csv --binary", 0),
        ("run tiny.toml", 0),
        ("decode tiny-out/packets.ssdtp --out again", 0),
        ("run absent.toml", 2),
        ("--no-such-option", 2),
    ] {
        for stream in [full(), without_reader()] {
            assert_eq!(
                finish(sandbox.command(line).stderr(stream)).code,
                code,
                "{line}"
            );
        }
    }
}

#[test]
fn a_link_is_written_through_and_kept() {
    let sandbox = with_inputs();
    sandbox.write("real/old", "earlier");
    fs::create_dir(sandbox.path("links")).unwrap();
    for name in ["old", "new"] {
        let link = sandbox.path("links").join(name);
        symlink(format!("../real/{name}"), &link).unwrap();
        (sandbox.run(&format!("windows nfee list.csv --out links/{name}"))).expect(0, "");
        assert!(link.is_symlink());
        assert_eq!(sandbox.read(&format!("real/{name}")), WORDS);
    }
    symlink("loop", sandbox.path("loop")).unwrap();
    (sandbox.run("windows nfee list.csv --out loop")).expect(2, "form a loop");
}

#[test]
fn a_pipe_is_written_into_and_kept() {
    let sandbox = with_inputs();
    let path = sandbox.path("pipe");
    finish(Command::new("mkfifo").arg(&path)).expect(0, "");
    let reader = thread::spawn(move || fs::read_to_string(path).unwrap());
    sandbox
        .run("windows nfee list.csv --out pipe")
        .expect(0, "");
    assert!(
        sandbox
            .path("pipe")
            .metadata()
            .unwrap()
            .file_type()
            .is_fifo()
    );
    assert_eq!(reader.join().unwrap(), WORDS);
}

#[test]
fn a_file_behind_standard_output_is_not_replaced() {
    let (sandbox, line) = (with_inputs(), "windows nfee list.csv --out /dev/stdout");
    assert_eq!(sandbox.run(line).out, WORDS);
    sandbox.write("log", "earlier\n");
    let log = File::options().append(true).open(sandbox.path("log"));
    finish(sandbox.command(line).stdout(log.unwrap())).expect(0, "");
    assert_eq!(sandbox.read("log"), format!("earlier\n{WORDS}"));
}

/// Starts a command whose temporary files go into `out`, and waits for one that is in `depth`
/// folders there.
fn start(sandbox: &Sandbox, command: &mut Command, depth: usize) -> Child {
    sandbox.write("long.toml", "core = 'pacs-spu'\nseconds = 1000000");
    fs::create_dir(sandbox.path("out")).unwrap();
    command.env("TMPDIR", sandbox.path("out"));
    let child = command.stdout(Stdio::null()).spawn().unwrap();
    let first_in = |folder, _| Some(fs::read_dir(folder).ok()?.next()?.ok()?.path());
    eventually(|| (0..=depth).try_fold(sandbox.path("out"), first_in));
    child
}

fn signal(child: &Child, number: i32) {
    let line = format!("kill -{number} {}", child.id());
    finish(Command::new("sh").args(["-c", &line])).expect(0, "");
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    // A child inherits an ignored SIGHUP, but not one that is caught.
    signal_hook::flag::register(SIGHUP, Arc::default()).unwrap();
    let verify = "verify spacewire --seeds 1000 --junit out/junit.xml --report out";
    for (line, depth, number) in [
        ("run long.toml --engine rust --out out", 0, SIGHUP),
        ("run long.toml --engine rust --out out", 0, SIGTERM),
        (verify, 0, SIGINT),
        ("prove", 2, SIGTERM),
    ] {
        let sandbox = Sandbox::new();
        let mut child = start(&sandbox, &mut sandbox.command(line), depth);
        signal(&child, number);
        assert_eq!(child.wait().unwrap().signal(), Some(number), "{line}");
        assert_eq!(files(&sandbox, "out"), [""; 0], "{line}");
    }
}

#[test]
fn nohup_still_holds() {
    let sandbox = Sandbox::new();
    let mut command = Command::new("nohup");
    (command
        .current_dir(sandbox.path(""))
        .arg(env!("CARGO_BIN_EXE_feegate")))
    .args("run long.toml --engine rust --out out".split(' '));
    let mut child = start(&sandbox, &mut command, 0);
    signal(&child, SIGHUP);
    signal(&child, SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
}

#[test]
fn only_a_short_run_has_a_line_for_each_readout() {
    let x_ray = |readouts| {
        format!(
            "core = 'acis-fep'\nmode = 'raw'\nreadouts = {readouts}\nscene = {{ width = 4, height = 2 }}"
        )
    };
    let sandbox = Sandbox::new();
    for scenario in [tiny, x_ray] {
        sandbox.write("short.toml", scenario(20));
        let short = sandbox.run("run short.toml").expect(0, "\nreadout 19");
        assert_eq!(short.out.lines().count(), 21);
        sandbox.write("long.toml", scenario(25));
        let long = (sandbox.run("run long.toml")).expect(0, "25 of 25 readouts checked\npassed: ");
        assert_eq!(long.out.lines().count(), 11);
    }
}

#[test]
fn a_long_run_counts_the_warnings_that_it_holds_back() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "slow.toml",
        "core = 'epic-edu'\nmode = 'transparent'\nreadouts = 21\n\
         scene = { width = 40, height = 40 }\nsettings.hbr_khz = 500",
    );
    let finished = sandbox.run("run slow.toml --engine verilator");
    let warnings: Vec<_> = finished.err.lines().collect();
    assert_eq!((finished.code, warnings.len()), (0, 11), "{warnings:?}");
    assert!(
        warnings[10].starts_with("warning: held back "),
        "{warnings:?}"
    );
}
