//! `nfee-flight` on SSDTP2, and a DPU for it on either transport.

use std::time::{Duration, Instant};

use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{Header, IMMEDIATE_ON, Mode};
use feegate_icd::plato::packet::{HEADER_BYTES, Kind};
use feegate_icd::plato::request::{read, unverified_write, verified_write};
use feegate_icd::rmap::{self, Reply, Request, Status};

use super::Server;
use super::command::pixels;
use super::debugging::assert_logged;
use super::link::{self, EOP, Link, frame};
use crate::Sandbox;
use crate::images::astropy;

pub const TIME_CODE: u8 = 0x91;

/// Its packets are as on ZeroMQ, where a time-code is one of them.
pub trait Dpu {
    fn put(&mut self, packet: &[u8]);

    fn pulse(&mut self);

    fn take(&mut self) -> Vec<u8>;

    /// Passes over what comes before the reply.
    fn ask(&mut self, request: Request) -> Reply {
        self.put(&request.encode());
        Reply::parse(&self.take_until(is_reply)).unwrap()
    }

    fn take_until(&mut self, is_wanted: impl Fn(&[u8]) -> bool) -> Vec<u8> {
        let mut packets = (0..10_000).map(|_| self.take());
        packets.find(|it| is_wanted(it)).expect("it never came")
    }

    fn word(&mut self, setting: Setting) -> u32 {
        let reply = self.ask(read(setting.register.address, 4));
        u32::from_be_bytes(reply.data.try_into().unwrap())
    }

    fn get(&mut self, setting: Setting) -> u32 {
        setting.field.get(self.word(setting))
    }

    fn set(&mut self, setting: Setting, value: u32) {
        let (word, field) = (self.word(setting), setting.field);
        let word = word ^ field.put(field.get(word)) | field.put(value);
        let reply = self.ask(verified_write(setting.register.address, word));
        assert_eq!(reply.status, Status::Success);
    }

    /// The next two packets must be a time-code and its housekeeping. Gives the latter.
    fn take_sync(&mut self) -> Vec<u8> {
        let (time_code, housekeeping) = (self.take(), self.take());
        assert_eq!(header(&housekeeping).kind, Kind::Housekeeping);
        let expected = status(&housekeeping, map::SPW_TIMECODE) as u8;
        assert_eq!(time_code, [TIME_CODE, expected]);
        housekeeping
    }

    /// Gives a pulse, and the header of its housekeeping.
    fn step(&mut self) -> Header {
        self.pulse();
        header(&self.take_sync())
    }
}

impl Dpu for Link {
    fn put(&mut self, packet: &[u8]) {
        self.send(&frame(EOP, packet));
    }

    fn pulse(&mut self) {
        self.sync();
    }

    fn take(&mut self) -> Vec<u8> {
        match self.receive().unwrap() {
            (link::TIME_CODE, body) => vec![TIME_CODE, body[0]],
            (_, body) => body,
        }
    }
}

pub fn is_reply(packet: &[u8]) -> bool {
    packet[0] != TIME_CODE && packet[1] == rmap::PROTOCOL_ID
}

#[track_caller]
pub fn header(packet: &[u8]) -> Header {
    Header::decode(packet).expect("a data packet")
}

/// A field of a housekeeping packet.
pub fn status(packet: &[u8], setting: Setting) -> u32 {
    let at = HEADER_BYTES + (setting.register.address - map::HOUSEKEEPING.start) as usize;
    (setting.field).get(u32::from_be_bytes(*packet[at..].first_chunk().unwrap()))
}

fn start(options: &str) -> (Server, Link) {
    let server = Server::start(&format!("nfee-flight {options}"));
    let link = server.connect(0);
    (server, link)
}

#[test]
fn the_engines_agree_and_report_the_sample_housekeeping() {
    let traffic = |engine| {
        let (_server, mut dpu) = start(&format!("--engine {engine} --sync manual"));
        let mut seen = vec![dpu.ask(read(0, 2048)).data];
        for (setting, value) in [
            (map::V_END, 1),
            (map::H_END, 19),
            (map::PACKET_SIZE, 64),
            (map::SENSOR_SEL, 3),
            (map::CCD_MODE_CONFIG, Mode::FullImagePattern.into()),
        ] {
            dpu.set(setting, value);
        }
        for _ in 0..2 {
            dpu.pulse();
            seen.push(dpu.take_sync());
            // Each side has 40 pixels, at 27 to a packet.
            seen.extend((0..4).map(|_| dpu.take()));
        }
        seen
    };
    let model = traffic("model");
    assert_eq!(pixels(&model[1..2])[..64], map::sample_levels());
    for engine in ["rust", "verilator", "lockstep"] {
        assert_eq!(traffic(engine), model, "{engine}");
    }
}

#[test]
fn no_reply_comes_between_a_time_code_and_its_housekeeping() {
    for engine in ["model", "verilator"] {
        let (_server, mut dpu) = start(&format!("--engine {engine} --sync 0.002"));
        // Requests queue up, so that one is under way at most syncs.
        let requests = frame(EOP, &read(0, 512).encode()).repeat(20);
        let mut syncs = 0;
        while syncs < 30 {
            dpu.send(&requests);
            let mut replies = 0;
            while replies < 20 {
                let packet = dpu.take();
                replies += usize::from(is_reply(&packet));
                if packet[0] == TIME_CODE {
                    assert_eq!(header(&dpu.take()).kind, Kind::Housekeeping, "{engine}");
                    syncs += 1;
                }
            }
        }
    }
}

#[test]
fn nor_does_the_time_code_of_an_overrun() {
    // So slow an engine takes longer than this period to send housekeeping.
    let (_server, mut dpu) = start("--engine lockstep --sync 0.001");
    dpu.set(map::CCD_MODE_CONFIG, Mode::FullImagePattern.into());
    while header(&dpu.take_sync()).mode == Mode::On {}
    assert_eq!(dpu.take()[0], TIME_CODE);
}

#[test]
fn only_a_readout_takes_a_plane_of_the_cube() {
    for engine in ["model", "verilator"] {
        let sandbox = Sandbox::new();
        astropy(
            &sandbox,
            "fits.writeto('a.fits', np.arange(1, 13, dtype='i2').reshape(3, 2, 2))",
        );
        let line = format!("nfee-flight --engine {engine} --sync manual --image a.fits");
        let server = Server::start_in(sandbox, &line);
        let mut dpu = server.connect(0);
        dpu.set(map::V_END, 0);
        dpu.set(map::H_END, 0);
        dpu.set(map::CCD_MODE_CONFIG, Mode::StandBy.into());
        assert_eq!([(); 4].map(|()| dpu.step().mode), [Mode::StandBy; 4]);
        dpu.set(map::CCD_MODE_CONFIG, Mode::FullImage.into());
        for side_f in [Some(2), None, Some(6), Some(10), Some(2)] {
            dpu.set(map::CCD_READ_EN, side_f.is_some().into());
            dpu.step();
            if let Some(pixel) = side_f {
                assert_eq!(pixels(&[dpu.take()]), [pixel], "{engine}");
            }
        }
    }
}

#[test]
fn the_model_reads_out_in_real_time_until_an_immediate_on() {
    let (_server, mut dpu) = start("--sync 0.01");
    let asked = Instant::now();
    dpu.set(map::CCD_MODE_CONFIG, Mode::FullImagePattern.into());
    dpu.take_until(|it| Header::decode(it).is_some_and(|it| it.sequence == 40));
    assert!(asked.elapsed() >= 40 * 7 * Duration::from_nanos(90_000 + 2295 * 340));
    dpu.set(map::CCD_MODE_CONFIG, IMMEDIATE_ON);
    assert_eq!(header(&dpu.take_sync()).mode, Mode::On);
}

#[test]
fn pulses_are_counted_but_ignored_during_the_internal_sync() {
    let (_server, mut dpu) = start("--sync manual");
    dpu.set(map::INT_SYNC_PERIOD, 100);
    dpu.set(map::SYNC_SEL, 1);
    let others = dpu.word(map::SYNC_SEL) ^ map::SYNC_SEL.field.put(1);
    let back = verified_write(map::SYNC_SEL.register.address, others).encode();
    let asked = Instant::now();
    // Pulse 0 latches it, and pulses 1 and 2 are ignored.
    dpu.send(&[frame(link::SYNC, &[0, 0]).repeat(3), frame(EOP, &back)].concat());
    dpu.take_sync();
    assert!(is_reply(&dpu.take()));
    let internal = header(&dpu.take_sync());
    assert!(asked.elapsed() >= Duration::from_millis(500));
    assert_eq!((internal.frame_counter, internal.frame_number), (1, 0));
    assert_eq!([(); 3].map(|()| dpu.step().frame_number), [1, 0, 1]);
}

#[test]
fn the_log_knows_the_flight_rules() {
    for engine in ["model", "verilator"] {
        let (server, mut dpu) = start(&format!("--engine {engine} --sync manual"));
        dpu.ask(unverified_write(0, &[0; 4]));
        dpu.set(map::CCD_MODE_CONFIG, Mode::FullImage.into());
        dpu.set(map::CLEAR_ERROR_FLAG, 1);
        dpu.ask(unverified_write(0x80_0000, &[0; 4100]));
        let lines = [
            "status 1: the critical area, 0x0 to 0xff, takes only verified writes (0x7C)",
            "but mode 5 will not be entered: mode 0 is in effect",
            "status 1: the length is 4100, over the windowing area's limit of 4096",
        ];
        assert_logged(&server, &lines);
    }
}
