//! A client, with framing of its own so that the server's is checked.

use std::io::{BufReader, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};

use feegate_icd::plato::packet::{Header, Kind};
use feegate_icd::plato::{Mode, map, request};
use feegate_icd::register::Register;
use feegate_icd::rmap::{Reply, Status};

use super::PATIENCE;

pub const EOP: u8 = 0x00;
pub const CONTINUED: u8 = 0x02;
pub const SYNC: u8 = 0x30;
pub const TIME_CODE: u8 = 0x31;

pub type Frame = (u8, Vec<u8>);

pub fn frame(flag: u8, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u128).to_be_bytes();
    [&[flag, 0], &length[6..], body].concat()
}

pub fn read_request(register: Register) -> Vec<u8> {
    frame(EOP, &request::read(register.address, 4).encode())
}

pub fn word_of(reply: &[u8]) -> u32 {
    u32::from_be_bytes(Reply::parse(reply).unwrap().data.try_into().unwrap())
}

pub struct Link {
    pub socket: TcpStream,
    incoming: BufReader<TcpStream>,
    /// The time-codes and data packets that came ahead of replies.
    pub passed: Vec<Frame>,
}

impl Link {
    pub fn connect(address: SocketAddr) -> Self {
        let socket = TcpStream::connect(address).unwrap();
        socket.set_nodelay(true).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.set_write_timeout(Some(PATIENCE)).unwrap();
        Self {
            incoming: BufReader::new(socket.try_clone().unwrap()),
            socket,
            passed: Vec::new(),
        }
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.socket.write_all(bytes).unwrap();
    }

    pub fn sync(&mut self) {
        self.send(&frame(SYNC, &[0, 0]));
    }

    /// `None` once the server has closed the connection.
    pub fn receive(&mut self) -> Option<Frame> {
        let mut header = [0; 12];
        match self
            .incoming
            .read_exact(&mut header)
            .map_err(|it| it.kind())
        {
            Err(ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => return None,
            other => other.unwrap(),
        }
        assert_eq!(header[1..8], [0; 7]);
        let mut body = vec![0; u32::from_be_bytes(*header.last_chunk().unwrap()) as usize];
        self.incoming.read_exact(&mut body).unwrap();
        Some((header[0], body))
    }

    pub fn reply(&mut self) -> Vec<u8> {
        for _ in 0..1_000_000 {
            match self.receive().unwrap() {
                (EOP, body) if body[1] == 0x01 => return body,
                other => self.passed.push(other),
            }
        }
        panic!("no reply came");
    }

    pub fn read(&mut self, register: Register) -> u32 {
        self.send(&read_request(register));
        word_of(&self.reply())
    }

    pub fn write_bytes(&mut self, address: u32, bytes: &[u8]) {
        let request = if map::CRITICAL.contains(&address) {
            request::verified_write(address, u32::from_be_bytes(bytes.try_into().unwrap()))
        } else {
            request::unverified_write(address, bytes)
        };
        self.send(&frame(EOP, &request.encode()));
        assert_eq!(Reply::parse(&self.reply()).unwrap().status, Status::Success);
    }

    pub fn write(&mut self, register: Register, value: u32) {
        self.write_bytes(register.address, &value.to_be_bytes());
    }

    /// Asks for a mode at the fastest timing.
    pub fn configure(&mut self, mode: Mode, rows: u32, columns: u32) {
        self.write(map::GEOMETRY, rows << 16 | columns);
        self.write(map::PIXEL_PERIOD, 8);
        self.write(map::LINE_TRANSFER, 16);
        self.write(map::MODE, mode.into());
    }

    /// The data packets up to the next with the last flag of this kind.
    pub fn packets_until_last(&mut self, kind: Kind) -> Vec<Vec<u8>> {
        let mut packets = Vec::new();
        let mut passed = std::mem::take(&mut self.passed).into_iter();
        for _ in 0..1_000_000 {
            let (flag, body) = passed.next().or_else(|| self.receive()).unwrap();
            if flag != TIME_CODE {
                let header = Header::parse(&body).unwrap();
                packets.push(body);
                if header.last && header.kind == kind {
                    self.passed.extend(passed);
                    return packets;
                }
            }
        }
        panic!("the readout did not end");
    }
}

pub fn assert_in_sequence(packets: &[Vec<u8>]) {
    for (place, packet) in packets.iter().enumerate() {
        assert_eq!(Header::parse(packet).unwrap().sequence, place as u16);
    }
}
