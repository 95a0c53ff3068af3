//! What a DPU does to a FEE, and how it reads the packets that come back.

use std::ops::Range;
use std::sync::Arc;

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{Camera, Mode, Side, map, request};
use feegate_icd::register::Register;
use feegate_icd::rmap::Request;
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{Fee, Readout, Scene};

pub const CAMERAS: [Camera; 2] = [Camera::Normal, Camera::Fast];

/// The requests that tests send. Those that return nothing must succeed.
pub trait Dpu {
    /// The status code of the reply, if there is one.
    fn answer(&mut self, packet: Packet) -> Option<u8>;
    fn read(&mut self, address: u32, length: u32) -> Vec<u8>;
    /// Asks for `mode` and gives a sync.
    fn start(&mut self, mode: Mode) -> Readout;

    fn status_of(&mut self, request: &Request) -> u8 {
        self.answer(Packet::eop(request.encode())).expect("a reply")
    }

    fn try_set(&mut self, register: Register, word: impl Into<u32>) -> u8 {
        self.status_of(&if register.address < 0x100 {
            request::verified_write(register.address, word)
        } else {
            write_words(register.address, &[word.into()])
        })
    }

    fn set(&mut self, register: Register, word: impl Into<u32>) {
        assert_eq!(self.try_set(register, word), 0, "{}", register.name);
    }

    /// Stores a list at `address` and gives it to `ccd`.
    fn load_list_at(&mut self, ccd: usize, address: u32, words: &[u16]) {
        let mut bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        for (address, data) in (address..).step_by(16_384).zip(bytes.chunks(16_384)) {
            assert_eq!(self.status_of(&request::unverified_write(address, data)), 0);
        }
        self.set(map::WINDOW_POINTER[ccd], address);
        self.set(map::WINDOW_LENGTH[ccd], words.len() as u32);
    }

    /// Likewise, with a kibibyte for each CCD.
    fn load_list(&mut self, ccd: usize, words: &[u16]) {
        self.load_list_at(ccd, 0x80_0000 + 1024 * ccd as u32, words);
    }
}

impl Dpu for Fee {
    fn answer(&mut self, packet: Packet) -> Option<u8> {
        self.receive(&packet).reply.map(|reply| reply.status as u8)
    }

    fn read(&mut self, address: u32, length: u32) -> Vec<u8> {
        let packet = Packet::eop(request::read(address, length).encode());
        let reply = self.receive(&packet).reply.expect("a reply");
        assert_eq!(reply.status as u8, 0);
        reply.data
    }

    fn start(&mut self, mode: Mode) -> Readout {
        self.set(map::MODE, mode);
        self.sync(false).readout.expect("a readout")
    }
}

pub fn write_words(address: u32, words: &[u32]) -> Request {
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    request::unverified_write(address, &bytes)
}

/// A register that holds two numbers.
pub fn halves(high: u32, low: u32) -> u32 {
    high << 16 | low
}

/// A FEE with a small image, windows of 2 × 2 and packets of 16 pixels.
pub fn small_fee(camera: Camera, rows: u32, columns: u32) -> Fee {
    let mut fee = Fee::new(camera);
    fee.set(map::GEOMETRY, halves(rows, columns));
    fee.set(map::WINDOW_SIZE, halves(2, 2));
    fee.set(map::PACKET_LENGTH, 42u32);
    fee
}

/// A scene in which each pixel has its row in the high byte and its column in the low one.
pub fn coordinates() -> Arc<dyn Scene> {
    Arc::new(|_: usize, _: Side, row: u32, column: u32| (row << 8 | column) as u16)
}

/// That scene's values in a rectangle, row by row.
pub fn block(rows: Range<u16>, columns: Range<u16>) -> Vec<u16> {
    rows.flat_map(|row| columns.clone().map(move |column| row << 8 | column))
        .collect()
}

/// The header and pixels of each packet after the housekeeping one, for that scene.
pub fn data_packets(readout: &Readout, link: usize) -> Vec<(Header, Vec<u16>)> {
    let packets = readout.packets(link, coordinates()).skip(1);
    packets.map(|packet| split(&packet)).collect()
}

pub fn split(packet: &[u8]) -> (Header, Vec<u16>) {
    let header = Header::parse(packet).expect("a valid header");
    assert_eq!(usize::from(header.length), packet.len() - HEADER_BYTES);
    let (pixels, _) = packet[HEADER_BYTES..].as_chunks();
    let pixels = pixels.iter().copied().map(u16::from_be_bytes).collect();
    (header, pixels)
}

/// Every pixel of one kind and side, for that scene.
pub fn pixels(readout: &Readout, link: usize, kind: Kind, side: Side) -> Vec<u16> {
    data_packets(readout, link)
        .into_iter()
        .filter(|(header, _)| (header.kind, header.side) == (kind, side))
        .flat_map(|(_, pixels)| pixels)
        .collect()
}

pub fn housekeeping(readout: &Readout, link: usize) -> Vec<u8> {
    let mut packets = readout.packets(link, coordinates());
    packets.next().expect("a housekeeping packet")
}
