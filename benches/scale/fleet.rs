//! Many `feegate serve nfee` at once, each sending half a CCD at every sync.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use feegate_icd::plato::packet::{Header, Kind};
use feegate_icd::plato::{Mode, map, request};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::{Decoder, Message};
use wait4::Wait4;

const PERIOD: Duration = Duration::from_millis(6250);
const READOUTS: u32 = 3;

pub struct Load {
    /// How far into its sync period the latest of all readouts ended.
    pub part_of_period: f64,
    /// The servers' CPU time, over the periods in which they read out.
    pub cores_used: f64,
}

struct Server {
    process: Option<Child>,
    /// Not after the moment from which its syncs count.
    started: Instant,
    address: String,
}

pub fn serve(cameras: usize) -> Result<Load> {
    let servers: Vec<_> = (0..cameras)
        .map(|_| Server::start())
        .collect::<Result<_>>()?;
    let latest = thread::scope(|scope| {
        let clients: Vec<_> = servers
            .iter()
            .map(|server| scope.spawn(|| server.read_frames()))
            .collect();
        clients
            .into_iter()
            .try_fold(Duration::ZERO, |latest, client| {
                anyhow::Ok(latest.max(client.join().expect("a client does not panic")?))
            })
    })?;
    let used: Duration = servers.into_iter().map(Server::stop).sum::<Result<_>>()?;
    Ok(Load {
        part_of_period: latest.div_duration_f64(PERIOD),
        cores_used: used.div_duration_f64(PERIOD * READOUTS),
    })
}

impl Server {
    fn start() -> Result<Self> {
        let started = Instant::now();
        let mut command = crate::feegate();
        command.args(["serve", "nfee", "--listen", "127.0.0.1:0"]);
        let mut process = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let mut output = BufReader::new(process.stdout.take().context("no pipe")?);
        let mut server = Self {
            process: Some(process),
            started,
            address: String::new(),
        };
        let mut line = String::new();
        output.read_line(&mut line)?;
        server.address += line
            .split_whitespace()
            .last()
            .context("a server did not start")?;
        Ok(server)
    }

    /// The longest time from when a sync was due until its last packet had come.
    fn read_frames(&self) -> Result<Duration> {
        let mut stream = TcpStream::connect(&self.address)?;
        stream.set_read_timeout(Some(2 * PERIOD))?;
        let request = request::verified_write(map::MODE.address, Mode::Calibration);
        stream.write_all(&Message::Packet(Packet::eop(request.encode())).encode())?;
        let mut stream = BufReader::with_capacity(1 << 16, stream);
        let mut decoder = Decoder::default();
        let (mut frames, mut latest) = (0, Duration::ZERO);
        while frames < READOUTS {
            let mut input = stream.fill_buf()?;
            let length = input.len();
            ensure!(length > 0, "a server closed its link");
            while let Some(message) = decoder.decode(&mut input)? {
                if let Message::Packet(packet) = message
                    && Header::parse(&packet.bytes)
                        .is_some_and(|header| header.last && header.kind == Kind::Image)
                {
                    frames += 1;
                    latest = latest.max((self.started + PERIOD * frames).elapsed());
                }
            }
            stream.consume(length);
        }
        Ok(latest)
    }

    /// Gives the CPU time that it used.
    fn stop(mut self) -> Result<Duration> {
        let mut process = self.process.take().context("stopped twice")?;
        process.kill()?;
        let used = process.wait4()?.rusage;
        Ok(used.utime + used.stime)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}
