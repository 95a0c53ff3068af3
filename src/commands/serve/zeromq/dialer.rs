//! Reaching a DPU that may not be there yet, or may be restarting.

use std::fmt::{self, Display};
use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::pin::Pin;
use std::str::FromStr;
use std::task::{Context, Poll};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, ensure};
use feegate_testbench::Core;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use super::super::listen::{resolve, socket_for};
use super::super::log::Log;
use super::zmtp::{self, Frames};

const DEFAULT_PORT: u16 = 5555;
/// Between two attempts, as in ZeroMQ's own library.
const PAUSE: Duration = Duration::from_millis(100);
/// For the connection, and again for the handshake.
const PATIENCE: Duration = Duration::from_secs(5);

/// Where the DPU listens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dpu(pub SocketAddr);

impl FromStr for Dpu {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if Core::named(text).is_some() {
            return Err(format!(
                "that is a core; name it first, as in `feegate serve {text} --zeromq`"
            ));
        }
        let address = resolve(text.strip_prefix("tcp://").unwrap_or(text), DEFAULT_PORT);
        address.filter(|it| it.port() != 0).map(Self).ok_or_else(|| {
            "give the DPU's address or a known host name, a port from 1 to 65535, or both, such as 127.0.0.1:5555".into()
        })
    }
}

impl Display for Dpu {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "tcp://{}", self.0)
    }
}

pub struct Dialer {
    pub dpu: Dpu,
    log: Log,
    call: Pin<Box<dyn Future<Output = TcpStream>>>,
}

impl Dialer {
    pub fn new(dpu: Dpu, log: Log) -> Self {
        let call = Box::pin(call(dpu, log.clone(), Duration::ZERO));
        Self { dpu, log, call }
    }

    /// Gives a connection that is past its handshake. Poll it again once that has ended.
    pub fn poll(&mut self, context: &mut Context) -> Option<TcpStream> {
        let Poll::Ready(socket) = self.call.as_mut().poll(context) else {
            return None;
        };
        self.call = Box::pin(call(self.dpu, self.log.clone(), PAUSE));
        Some(socket)
    }
}

/// Tries until it succeeds, and logs each different obstacle once.
async fn call(dpu: Dpu, log: Log, first_pause: Duration) -> TcpStream {
    sleep(first_pause).await;
    let mut obstacles = Vec::new();
    loop {
        let obstacle = match attempt(dpu.0, PATIENCE).await {
            Ok(socket) => return socket,
            Err(error) => error.to_string(),
        };
        if !obstacles.contains(&obstacle) {
            log.refusal(format_args!("waiting for a DPU at {dpu}: {obstacle}"));
            // Two are kept, since a peer that refuses us may also close before we see why.
            obstacles.insert(0, obstacle);
            obstacles.truncate(2);
        }
        sleep(PAUSE).await;
    }
}

pub(super) async fn attempt(address: SocketAddr, patience: Duration) -> Result<TcpStream> {
    const ABSENT: &str = "nothing listens there";
    let connected = timeout(patience, socket_for(address)?.connect(address)).await;
    let mut socket =
        (connected.context("its host does not answer")?).map_err(|error| match error.kind() {
            ErrorKind::ConnectionRefused => anyhow!(ABSENT),
            _ => error.into(),
        })?;
    // If the system gives our end the very port that we call, TCP connects the socket to itself.
    ensure!(socket.local_addr()? != address, ABSENT);
    let shaken = timeout(patience, shake_hands(&mut socket)).await;
    let outcome = shaken.context("it did not finish ZeroMQ's handshake in time")?;
    outcome.map(|()| socket).map_err(|error| {
        if error.is::<io::Error>() {
            anyhow!("it closed the connection during the handshake; is it a ZeroMQ DEALER with no security?")
        } else {
            error
        }
    })
}

/// Reads a byte at a time, so that what follows the handshake stays in the socket.
async fn shake_hands(socket: &mut TcpStream) -> Result<()> {
    write(socket, &zmtp::greeting()).await?;
    let mut greeting = Vec::new();
    while !zmtp::is_greeting(&greeting)? {
        greeting.push(read_byte(socket).await?);
    }
    write(socket, &zmtp::ready()).await?;
    let mut frames = Frames::default();
    loop {
        if let Some(frame) = frames.decode(&mut &[read_byte(socket).await?][..])? {
            return zmtp::check_ready(&frame);
        }
    }
}

async fn read_byte(socket: &mut TcpStream) -> io::Result<u8> {
    let mut byte = [0];
    let mut buffer = ReadBuf::new(&mut byte);
    poll_fn(|context| Pin::new(&mut *socket).poll_read(context, &mut buffer)).await?;
    (buffer.filled().first().copied()).ok_or_else(|| ErrorKind::UnexpectedEof.into())
}

async fn write(socket: &mut TcpStream, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match poll_fn(|context| Pin::new(&mut *socket).poll_write(context, bytes)).await? {
            0 => return Err(ErrorKind::WriteZero.into()),
            written => bytes = &bytes[written..],
        }
    }
    Ok(())
}
