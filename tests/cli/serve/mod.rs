//! `feegate serve`, over real sockets.

mod clients;
mod command;
mod dealer;
mod debugging;
mod engines;
mod flight;
mod link;
mod real_time;
mod spu;
mod zeromq;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Lines};
use std::net::SocketAddr;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Sandbox, finish};
use link::Link;

/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Server {
    process: Child,
    addresses: Vec<SocketAddr>,
    sandbox: Sandbox,
}

impl Server {
    /// `line` starts with the core.
    fn start(line: &str) -> Self {
        Self::start_in(Sandbox::new(), line)
    }

    /// Also gives its standard output.
    fn spawn(sandbox: Sandbox, line: &str) -> (Self, Lines<BufReader<ChildStdout>>) {
        let mut process = sandbox
            .command(&format!("serve {line}"))
            .stdout(Stdio::piped())
            .stderr(File::create(sandbox.path("log")).unwrap())
            .spawn()
            .unwrap();
        let lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let server = Self {
            process,
            addresses: Vec::new(),
            sandbox,
        };
        (server, lines)
    }

    fn start_in(sandbox: Sandbox, line: &str) -> Self {
        let (mut server, mut lines) = Self::spawn(sandbox, &format!("{line} --listen 127.0.0.1:0"));
        for link in 0..if line.starts_with("ffee") { 4 } else { 1 } {
            let said = lines.next().expect("the server ended").unwrap();
            let address = said.strip_prefix(&format!("link {link} listening on "));
            server.addresses.push(address.unwrap().parse().unwrap());
        }
        server
    }

    fn connect(&self, link: usize) -> Link {
        Link::connect(self.addresses[link])
    }

    /// Every link, each known to be running.
    fn connect_all(&self) -> Vec<Link> {
        let connect = |number| {
            let mut link = self.connect(number);
            link.read(feegate_icd::plato::map::ID);
            link
        };
        (0..self.addresses.len()).map(connect).collect()
    }

    #[track_caller]
    fn await_log(&self, text: &str) {
        eventually(|| self.sandbox.read("log").contains(text).then_some(()));
    }

    /// Sends a signal, and gives the exit status.
    fn signal(&mut self, name: &str) -> Option<i32> {
        let line = format!("kill -{name} {}", self.process.id());
        finish(Command::new("sh").args(["-c", &line])).expect(0, "");
        eventually(|| self.process.try_wait().unwrap()).code()
    }

    /// The most memory that it has held.
    #[cfg(target_os = "linux")]
    fn peak_kib(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let (_, rest) = status.split_once("VmHWM:").unwrap();
        rest.split_whitespace().next().unwrap().parse().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if thread::panicking() {
            eprint!(
                "{}",
                fs::read_to_string(self.sandbox.path("log")).unwrap_or_default()
            );
        }
    }
}

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(Instant::now() < deadline, "it never happened");
        thread::sleep(Duration::from_millis(5));
    }
}
