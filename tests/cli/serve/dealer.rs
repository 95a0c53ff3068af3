//! A DPU on `pyzmq`, and the port that it binds.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use tokio::net::TcpSocket;

use super::Server;
use super::flight::{Dpu, TIME_CODE};
use crate::{Sandbox, python};

/// A port that refuses connections until a DPU binds it, and that the system gives to nobody else.
pub struct Reserved {
    _socket: TcpSocket,
    pub port: u16,
}

impl Reserved {
    pub fn new() -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(([0, 0, 0, 0], 0).into()).unwrap();
        socket.set_reuseaddr(true).unwrap();
        Self {
            port: socket.local_addr().unwrap().port(),
            _socket: socket,
        }
    }

    /// Starts `nfee-flight`, which will connect to this port.
    pub fn serve(&self, sandbox: Sandbox, options: &str) -> Server {
        let line = format!("nfee-flight --zeromq {} {options}", self.port);
        let (server, mut lines) = Server::spawn(sandbox, &line);
        let ready = format!("link 0 connecting to tcp://127.0.0.1:{}", self.port);
        assert_eq!(lines.next().expect("the server ended").unwrap(), ready);
        server
    }

    /// `socket` is a type, and any options as `name=number`.
    pub fn bind(&self, socket: &str) -> Dealer {
        let mut process = Command::new(python().join("bin/python"))
            .arg(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/tests/cli/serve/dealer.py"
            ))
            .arg(self.port.to_string())
            .args(socket.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(process.stdout.take().unwrap()).lines();
        Dealer { process, lines }
    }
}

/// It is killed when dropped.
pub struct Dealer {
    process: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Dealer {
    /// Has Python pickle the packet.
    pub fn send_in_protocol(&mut self, protocol: u8, packet: &[u8]) {
        self.tell(&format!("packet {protocol} {}", hex::encode(packet)));
    }

    pub fn send_frames(&mut self, frames: &[&[u8]]) {
        let frames: Vec<_> = frames.iter().map(hex::encode).collect();
        self.tell(&format!("frames {}", frames.join(" ")));
    }

    fn tell(&mut self, line: &str) {
        writeln!(self.process.stdin.as_mut().unwrap(), "{line}").unwrap();
    }
}

impl Dpu for Dealer {
    fn put(&mut self, packet: &[u8]) {
        self.send_in_protocol(4, packet);
    }

    fn pulse(&mut self) {
        self.put(&[TIME_CODE, 0]);
    }

    fn take(&mut self) -> Vec<u8> {
        self.tell("receive");
        hex::decode(self.lines.next().expect("nothing came").unwrap()).unwrap()
    }
}

impl Drop for Dealer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
