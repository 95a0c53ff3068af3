//! `--listen`, and the sockets that it names.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use tokio::net::{TcpListener, TcpSocket};

const DEFAULT_PORT: u16 = 10030;
const BACKLOG: u32 = 1024;
/// Left to itself, the system would queue megabytes of data ahead of a reply.
const SEND_BUFFER_BYTES: u32 = 128 << 10;

/// Where link 0 listens.
#[derive(Clone, Copy)]
pub struct Address(SocketAddr);

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        resolve(text, DEFAULT_PORT)
            .map(Self)
            .ok_or("give an address, a port up to 65535, or both, such as 127.0.0.1:10030")
    }
}

/// Reads an address or host name, a port, or both.
pub fn resolve(text: &str, default_port: u16) -> Option<SocketAddr> {
    let port = text.strip_prefix(':').unwrap_or(text);
    if port.bytes().all(|byte| byte.is_ascii_digit()) {
        let on_loopback = |port: u16| (Ipv4Addr::LOCALHOST, port).into();
        port.parse().ok().map(on_loopback)
    } else if let Ok(ip) = text.trim_matches(['[', ']']).parse() {
        Some(SocketAddr::new(ip, default_port))
    } else {
        let addresses = if text.contains(':') {
            text.to_socket_addrs()
        } else {
            (text, default_port).to_socket_addrs()
        };
        addresses.ok()?.min_by_key(SocketAddr::is_ipv6)
    }
}

impl Address {
    /// A socket for each link.
    pub fn bind(self, links: usize) -> Result<Vec<TcpListener>> {
        let Self(first) = self;
        let bind = |link: u16| {
            let port = match first.port() {
                0 => 0,
                port => port.checked_add(link).with_context(|| {
                    format!(
                        "{links} links need {links} ports from {port}; give --listen a lower one"
                    )
                })?,
            };
            let mut address = first;
            address.set_port(port);
            listen(address)
                .map_err(|error| anyhow!("cannot listen on {address}: {error}; {}", fix(&error)))
        };
        (0..links as u16).map(bind).collect()
    }
}

pub fn socket_for(address: SocketAddr) -> io::Result<TcpSocket> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4(),
        SocketAddr::V6(_) => TcpSocket::new_v6(),
    }?;
    socket.set_send_buffer_size(SEND_BUFFER_BYTES)?;
    Ok(socket)
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = socket_for(address)?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

fn fix(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::AddrInUse => {
            "stop what uses it, or give --listen another port (0 picks a free one)"
        }
        ErrorKind::PermissionDenied => "give --listen a port from 1024 up",
        _ => "give --listen an address of this machine",
    }
}
