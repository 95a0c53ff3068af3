//! The 144 bytes of each sync, and the sticky flags in them.

use feegate_icd::plato::Side;
use feegate_icd::plato::flight::map::{self, ANALOG_CHANNELS};
use feegate_icd::plato::flight::{IMMEDIATE_ON, Mode, SOFT_RESET};
use feegate_icd::plato::list::{x_word, y_word};
use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::plato::request;
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;
use rand::Rng;

use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, expect_eq};
use crate::peers::spacewire::Character;
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Frame};

type Levels = [u16; ANALOG_CHANNELS];

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(housekeeping_in_every_mode).clocks(250_000),
        entry!(housekeeping_is_of_its_sync),
        entry!(channels_read_0_until_converted),
        entry!(flags_stay_until_cleared).clocks(200_000),
    ]
}

fn expect_levels(frame: &Frame, levels: Levels) -> Outcome {
    expect_eq!(
        &frame.packets[0][10..138],
        levels.map(u16::to_be_bytes).as_flattened()
    );
    Ok(())
}

fn housekeeping_in_every_mode(bench: &mut Bench) -> Outcome {
    for &mode in Mode::ALL {
        start(bench, mode, TINY, &[(map::CCD_READOUT_ORDER, 0b11_01)])?;
        let levels: Levels = bench.random.random();
        for (number, ccd, levels) in [(0, 1, levels), (1, 3, levels.map(|level| !level))] {
            bench.rig().set_analog(&levels)?;
            let frame = frame(bench, number == 0)?;
            let packet = &frame.packets[0];
            expect_eq!(
                packet[..6],
                [
                    0x50,
                    0xF0,
                    0,
                    144,
                    mode as u8,
                    0x82 | ccd << 4 | number << 2
                ]
            );
            expect_eq!(
                (&packet[6..8], &packet[8..10]),
                (&packet[10 + 0x84..][..2], &[0, 0][..])
            );
            expect_levels(&frame, levels)?;
            expect_eq!(bench.dpu.read_memory(0x700, 144)?, packet[10..]);
        }
    }
    Ok(())
}

/// However long the packet waits, and whatever happens meanwhile.
fn housekeeping_is_of_its_sync(bench: &mut Bench) -> Outcome {
    let levels: Levels = bench.random.random();
    bench.rig().set_analog(&levels)?;
    bench.rig().set_stalled(0, true);
    bench.sync()?;
    bench.peer().send(Packet::eop([0]));
    bench.rig().set_analog(&levels.map(|level| !level))?;
    bench.rig().sync(false)?;
    bench.rig().set_stalled(0, false);
    let frame = bench.collect()?;
    expect_levels(&frame, levels)?;
    expect_eq!(status_in(&frame), [1, 0, 0, 24]);
    // The scan went on all the while.
    expect_levels(&bench.readout()?, levels.map(|level| !level))
}

/// The link runs long before the scan reaches the later channels.
fn channels_read_0_until_converted(bench: &mut Bench) -> Outcome {
    let levels = [0xFFFF; ANALOG_CHANNELS];
    bench.rig().set_analog(&levels)?;
    bench.rig().reset()?;
    bench.await_silence()?;
    bench.await_transmission()?;
    bench.rig().wait(5 * MICROSECOND)?;
    bench.rig().model().set_analog(&[0; ANALOG_CHANNELS]);
    expect_eq!(bench.read_words(0x750, 12)?, [0; 12]);
    bench.rig().set_analog(&levels)?;
    expect_eq!(bench.read_words(0x700, 32)?, [u32::MAX; 32]);
    Ok(())
}

/// Sets every flag that can be set.
fn raise_flags(bench: &mut Bench) -> Outcome {
    start(bench, Mode::WindowingPattern, TINY, &[])?;
    bench.load_list(0, &[0, x_word(Side::Left, 3000), y_word(5000)])?;
    bench.rig().upset(LIST_BASE, 0b11);
    bench.rig().upset(LIST_BASE + 2, 0b100);
    bench.readout()?;
    bench.rig().model().note_memory_errors(1, 1);

    bench.rig().unplug(0)?;
    bench.await_fall_and_restart()?;
    bench.peer().corrupt_parity();
    bench.await_fall_and_restart()?;
    for wrong in [&[Character::Esc; 2][..], &[Character::Fct; 10]] {
        bench.peer().inject(wrong);
        bench.await_fall_and_restart()?;
    }
    // It would clear the flags, but for its key.
    let clear = request::verified_write(0x54, 1_u32 << 31);
    expect_eq!(
        bench.dpu.send(Request { key: 0, ..clear })?.status,
        Status::InvalidKey
    );
    Ok(())
}

fn expect_flags(bench: &mut Bench, are_set: bool) -> Outcome {
    let [link, _, flags, _] = bench.status_words()?;
    expect_eq!(
        (link & 0xFFFF, flags),
        if are_set { (0x033F, 0x0F63) } else { (1, 0) }
    );
    Ok(())
}

fn flags_stay_until_cleared(bench: &mut Bench) -> Outcome {
    raise_flags(bench)?;
    for code in [IMMEDIATE_ON, SOFT_RESET] {
        bench.set(&[(map::CCD_MODE_CONFIG, code)])?;
        expect_eq!(status_in(&bench.readout()?)[2], 0x0F63);
    }
    // Neither the same bit of another word, nor a write to the flags, nor a dropped packet.
    for address in [0x04, 0x50, 0x58, 0xD4, 0x780, 0x788] {
        bench.dpu.write_memory(address, &[0x80, 0, 0, 0])?;
    }
    expect_eq!(bench.status_of(Packet::eop([0]))?, None);
    expect_flags(bench, true)?;
    bench.clear_errors()?;
    expect_flags(bench, false)?;

    raise_flags(bench)?;
    bench.set(&[
        (map::CCD_MODE_CONFIG, SOFT_RESET),
        (map::CLEAR_ERROR_FLAG, 1),
    ])?;
    expect_flags(bench, false)?;

    raise_flags(bench)?;
    bench.rig().reset()?;
    bench.await_fall_and_restart()?;
    expect_flags(bench, false)
}
