//! What a scenario works with, and the steps that many scenarios share.

mod flight;
mod interface;

use std::time::Duration;

use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{CCDS, Camera, Profile, Side};
use feegate_icd::register::{Field, Register};
use feegate_icd::rmap::{Reply, Status};
use feegate_icd::spacewire::Packet;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::MICROSECOND;
use super::dpu::{AnyMode, Connection, Dpu};
use super::rig::Rig;
use crate::harness::{Failure, Finished, Outcome, Run};
use crate::peers::spacewire::Peer;

/// Far longer than an idle core takes to answer.
const REPLY_PATIENCE: Duration = Duration::from_micros(20);

pub struct Bench {
    pub dpu: Dpu<Rig>,
    pub profile: Profile,
    pub camera: Camera,
    pub random: ChaCha8Rng,
}

/// The general registers that shape a readout.
///
/// The flight interface has a fixed pixel period, and overscan only after row 4509. There the
/// `overscan` lines are a final dump.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub rows: u32,
    pub columns: u32,
    pub overscan: u32,
    pub packet_length: u32,
    pub pixel_period: u32,
    pub line_transfer: u32,
    pub window_width: u32,
    pub window_height: u32,
}

impl Setup {
    /// A small CCD at the fastest timing, with packets that end in the middle of lines.
    pub const SMALL: Self = Self {
        rows: 12,
        columns: 20,
        overscan: 2,
        packet_length: 58,
        pixel_period: 8,
        line_transfer: 16,
        window_width: 3,
        window_height: 4,
    };

    /// The shortest readout.
    pub const ONE_PIXEL: Self = Self {
        rows: 1,
        columns: 1,
        overscan: 0,
        ..Self::SMALL
    };

    /// The values after reset.
    pub fn reset(camera: Camera) -> Self {
        let registers = map::registers(camera);
        let reset = |register: Register, field: Field| {
            registers
                .iter()
                .find(|spec| spec.register == register)
                .map_or(0, |spec| field.get(spec.reset()))
        };
        Self {
            rows: reset(map::GEOMETRY, field::ROWS),
            columns: reset(map::GEOMETRY, field::COLUMNS),
            overscan: reset(map::OVERSCAN, field::OVERSCAN_LINES),
            packet_length: reset(map::PACKET_LENGTH, field::PACKET_BYTES),
            pixel_period: reset(map::PIXEL_PERIOD, field::PIXEL_CLOCKS),
            line_transfer: reset(map::LINE_TRANSFER, field::TRANSFER_CLOCKS),
            window_width: reset(map::WINDOW_SIZE, field::WIDTH),
            window_height: reset(map::WINDOW_SIZE, field::HEIGHT),
        }
    }
}

/// The data packets that came whole. The scoreboard has checked every byte of them.
pub struct Frame {
    profile: Profile,
    pub packets: Vec<Vec<u8>>,
}

impl Frame {
    pub fn headers(&self) -> Vec<Header<AnyMode>> {
        self.packets
            .iter()
            .filter_map(|packet| AnyMode::header(self.profile, packet))
            .collect()
    }

    /// The 16-bit words of one kind of packet from one side of the first CCD that was read.
    pub fn words(&self, kind: Kind, side: Side) -> Vec<u16> {
        let headers = self.headers();
        let ccd = headers.iter().map(|header| header.ccd).min();
        let wanted = self.packets.iter().zip(headers).filter(|(_, header)| {
            (header.kind, header.side, Some(header.ccd)) == (kind, side, ccd)
        });
        wanted
            .flat_map(|(packet, _)| packet[HEADER_BYTES..].as_chunks().0)
            .map(|&bytes| u16::from_be_bytes(bytes))
            .collect()
    }

    /// The numbers of left and right pixels of one kind from that CCD.
    pub fn pixels(&self, kind: Kind) -> [u32; 2] {
        Side::BOTH.map(|side| self.words(kind, side).len() as u32)
    }
}

impl Bench {
    /// Resets a core, starts its links unless `is_cold`, and runs `procedure` on it. Requests go
    /// by a random link.
    pub fn run(
        run: Run,
        profile: Profile,
        is_cold: bool,
        procedure: impl FnOnce(&mut Self) -> Outcome,
    ) -> Finished {
        let mut random = ChaCha8Rng::seed_from_u64(run.seed);
        let camera = profile.camera();
        let rig = Rig::before_reset(run, profile, &mut random);
        let mut bench = Self {
            dpu: Dpu::with_profile(profile, rig),
            profile,
            camera,
            random,
        };
        bench.dpu.link = bench.random.random_range(0..camera.links());
        let outcome = (|| {
            bench.reset()?;
            if !is_cold {
                bench.start_links()?;
            }
            procedure(&mut bench)?;
            // Anything that the core still owes, or sends unasked, shows now.
            bench.rig().settle()?;
            bench.rig().wait(3 * MICROSECOND)
        })();
        bench.dpu.connection.finish(outcome)
    }

    pub fn rig(&mut self) -> &mut Rig {
        &mut self.dpu.connection
    }

    /// The DPU's end of the link that carries requests.
    pub fn peer(&mut self) -> &mut Peer {
        self.dpu.connection.peer(self.dpu.link)
    }

    /// The number of links, for what each of them carries once.
    pub fn links(&self) -> usize {
        self.camera.links()
    }

    /// Resets the core, and gives its housekeeping channels new levels.
    pub fn reset(&mut self) -> Outcome {
        self.rig().reset()?;
        let levels: Vec<u16> = (0..self.analog_channels())
            .map(|_| self.random.random())
            .collect();
        self.rig().set_analog(&levels)
    }

    /// Starts every link, or waits for those that have fallen to come back.
    pub fn start_links(&mut self) -> Outcome {
        let links = 0..self.camera.links();
        links.clone().for_each(|link| self.rig().peer(link).start());
        links
            .into_iter()
            .try_for_each(|link| self.rig().start(link))
    }

    /// Whether the core has ever driven the requests' link.
    pub fn has_transmitted(&self) -> bool {
        self.dpu.connection.has_transmitted(self.dpu.link)
    }

    /// Waits for the core's next first edge on the requests' link, and gives its cycle.
    pub fn await_transmission(&mut self) -> Outcome<u64> {
        self.dpu.connection.await_transmission(self.dpu.link)
    }

    /// Waits until the core next falls silent there, and gives the cycle of its last edge.
    pub fn await_silence(&mut self) -> Outcome<u64> {
        self.dpu.connection.await_silence(self.dpu.link)
    }

    /// Waits for the core's end of the requests' link to fall, and brings it up again.
    pub fn await_fall_and_restart(&mut self) -> Outcome {
        self.await_silence()?;
        self.start_links()
    }

    /// Waits until the packets given straight to the peers have left, and have been answered.
    pub fn await_requests(&mut self) -> Outcome {
        while (0..self.links()).any(|link| self.rig().peer(link).is_sending()) {
            self.rig().wait(MICROSECOND)?;
        }
        self.rig().wait(MICROSECOND)?;
        self.rig().settle()
    }

    /// Sends any packet, and gives its reply if it gets one.
    pub fn reply_to(&mut self, packet: Packet) -> Outcome<Option<Reply>> {
        let reply = self
            .dpu
            .exchange(packet, REPLY_PATIENCE)?
            .map(|bytes| Reply::parse(&bytes));
        reply
            .transpose()
            .map_err(|error| Failure::Expectation(error.to_string()))
    }

    pub fn status_of(&mut self, packet: Packet) -> Outcome<Option<Status>> {
        Ok(self.reply_to(packet)?.map(|reply| reply.status))
    }

    pub fn read_field(&mut self, register: Register, field: Field) -> Outcome<u32> {
        Ok(field.get(self.dpu.read(register)?))
    }

    /// Where [`Self::load_list`] puts a CCD's list: each has a quarter of the memory.
    pub fn list_address(&self, ccd: usize) -> u32 {
        map::LIST_BASE + self.camera.list_bytes() / CCDS as u32 * ccd as u32
    }

    pub fn load_windows(&mut self, ccd: usize, windows: &[Window]) -> Outcome {
        self.load_list(ccd, &list::words(self.camera, windows))
    }

    pub fn load_list(&mut self, ccd: usize, words: &[u16]) -> Outcome {
        self.load_list_at(ccd, self.list_address(ccd), words)
    }

    /// `address` may be any even one; what shares a 32-bit word with the list becomes 0.
    pub fn load_list_at(&mut self, ccd: usize, address: u32, words: &[u16]) -> Outcome {
        let mut bytes = vec![0; address as usize % 4];
        bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        self.dpu.write_memory(address & !3, &bytes)?;
        self.point_to_list(ccd, address, words.len() as u32)
    }

    /// A sync that starts a cycle, so that the next readout is of the first CCD in order.
    pub fn sync(&mut self) -> Outcome {
        self.rig().sync(true)
    }

    /// Waits for the readout to end, and gives the packets since the last call.
    pub fn collect(&mut self) -> Outcome<Frame> {
        self.rig().settle()?;
        Ok(Frame {
            profile: self.profile,
            packets: self.dpu.take_packets()?,
        })
    }

    pub fn readout(&mut self) -> Outcome<Frame> {
        self.sync()?;
        self.collect()
    }

    /// Windows anywhere on the image, and now and then just outside it.
    pub fn random_windows(&mut self, setup: Setup, count: usize) -> Vec<Window> {
        let random = &mut self.random;
        let mut window = || Window {
            side: Side::BOTH[random.random_range(0..2)],
            x: random.random_range(0..=setup.columns),
            y: random.random_range(0..=setup.rows),
        };
        (0..count).map(|_| window()).collect()
    }
}
