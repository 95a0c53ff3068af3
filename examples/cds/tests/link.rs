use std::error::Error;

use cds::{BIT_RATE, CLOCK_HZ, Cds, GAIN_ADDRESS, KEY, LOGICAL_ADDRESS, OFFSET_ADDRESS};
use feegate_icd::rmap::{Reply, Request, Status, instruction};
use feegate_icd::spacewire::Packet;
use feegate_sim::{Bench, check_in_lockstep};
use feegate_testbench::SpacewirePeer;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

struct Rig {
    bench: Bench,
    peer: SpacewirePeer,
}

impl Rig {
    fn new() -> Outcome<Self> {
        Ok(Self {
            bench: Bench::in_lockstep(Cds::default)?,
            peer: SpacewirePeer::new(CLOCK_HZ, BIT_RATE)?,
        })
    }

    /// Writes `word`, or with `None` reads.
    fn access(&mut self, address: u32, word: Option<u32>) -> Outcome<Reply> {
        let request = Request {
            target: LOGICAL_ADDRESS,
            instruction: word.map_or(instruction::READ, |_| instruction::VERIFIED_WRITE),
            key: KEY,
            initiator: 0x50,
            transaction: 1,
            extended_address: 0,
            address,
            length: 4,
            data: word.map_or(Vec::new(), |word| word.to_be_bytes().into()),
        };
        self.peer.send(Packet::eop(request.encode()));
        let packet = self.peer.receive(&mut self.bench, 10_000)?;
        Ok(Reply::parse(&packet.bytes)?)
    }

    /// Offers a pixel's two levels, and gives the pixel time to reach the queue's head.
    fn sample(&mut self, reset_level: u64, signal_level: u64) -> Outcome {
        for (strobe, level) in [
            ("is_reset_level", reset_level),
            ("is_signal_level", signal_level),
        ] {
            self.bench.set("adc", level)?;
            self.bench.set(strobe, 1)?;
            self.peer.step(&mut self.bench)?;
            self.bench.set(strobe, 0)?;
        }
        Ok((0..6).try_for_each(|_| self.peer.step(&mut self.bench))?)
    }
}

#[test]
fn the_link_sets_the_gain_and_the_offset() -> Outcome {
    let mut rig = Rig::new()?;
    assert_eq!(rig.access(GAIN_ADDRESS, Some(512))?.status, Status::Success);
    assert_eq!(rig.access(OFFSET_ADDRESS, Some(7))?.status, Status::Success);
    assert_eq!(rig.access(GAIN_ADDRESS, None)?.data, [0, 0, 2, 0]);

    rig.sample(30_000, 29_000)?;
    assert_eq!(rig.bench.get("pixel_valid")?, 1);
    assert_eq!(rig.bench.get("pixel")?, 2007);
    Ok(())
}

#[test]
fn a_write_that_cannot_be_stored_is_refused() -> Outcome {
    let mut rig = Rig::new()?;
    for (address, word) in [(GAIN_ADDRESS, 0x1_0000), (8, 1)] {
        assert_eq!(
            rig.access(address, Some(word))?.status,
            Status::GeneralError
        );
    }
    assert_eq!(rig.access(GAIN_ADDRESS, None)?.data, [0, 0, 1, 0]);
    Ok(())
}

#[test]
fn the_sixteenth_pixel_that_nobody_takes_overflows() -> Outcome {
    let mut rig = Rig::new()?;
    for pixel in 1..=16 {
        rig.sample(100, 0)?;
        assert_eq!(rig.bench.get("has_overflowed")?, u64::from(pixel == 16));
    }
    Ok(())
}

#[test]
fn no_inputs_overflow_the_queue_or_set_the_verilog_apart() -> Outcome {
    assert_eq!(
        check_in_lockstep(Cds::default, 100_000, 1)?.broken_assumptions,
        0
    );
    Ok(())
}
