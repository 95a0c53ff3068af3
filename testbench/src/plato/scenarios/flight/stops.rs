//! Immediate ON and soft reset.

use feegate_icd::plato::flight::{IMMEDIATE_ON, Mode, SOFT_RESET, map};
use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::plato::packet::Kind;
use feegate_icd::spacewire::Packet;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(stop_at_any_moment).runs(1).clocks(400_000),
        entry!(stop_behind_a_stalled_packet).clocks(150_000),
        entry!(stop_close_to_a_sync)
            .clocks(600_000)
            .size(Size::Full),
        entry!(soft_reset_reaches_every_bit),
    ]
}

/// In any mode, with any clocks, from before the first line until after the last.
fn stop_at_any_moment(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 7,
        columns: 10,
        overscan: 4,
        line_transfer: 120,
        ..Setup::SMALL
    };
    let windows = bench.random_windows(setup, 12);
    bench.load_windows(0, &windows)?;
    let list = bench.dpu.read_memory(LIST_BASE, 16)?;
    let length = bench.dpu.get(map::WIN_LIST_LENGTH[0])?;
    let modes = [Mode::ALL, &[Mode::FullImage, Mode::Windowing].repeat(2)].concat();
    for _ in 0..16 {
        let random = &mut bench.random;
        let mode = *modes.choose(random).expect("there are modes");
        let flags = [map::DG_EN, map::IMG_CLK_DIR, map::REG_CLK_DIR];
        let flags = flags.map(|flag| (flag, random.random_ratio(1, 4).into()));
        let code = *[SOFT_RESET, IMMEDIATE_ON]
            .choose(random)
            .expect("there are codes");
        let (delay, clears) = (random.random_range(0..3500), random.random::<bool>());
        let others = random.random::<u32>() & 0x70FF_FFFF;

        bench.point_to_list(0, LIST_BASE, length)?;
        start(
            bench,
            mode,
            setup,
            &[&flags[..], &[(map::V_START, 2)]].concat(),
        )?;
        bench.clear_errors()?;
        bench.peer().send(Packet::eop([0]));
        bench.await_requests()?;
        // The stop must leave nothing behind for this readout to find.
        bench.readout()?;
        let mut words = bench.read_words(0, 27)?;
        let [link, counters, ..] = bench.status_words()?;
        bench.sync()?;
        bench.rig().wait(delay)?;
        bench.dpu.write(
            map::CCD_MODE_CONFIG.register,
            u32::from(clears) << 31 | code << 24 | others,
        )?;
        bench.collect()?;

        words[0x54 / 4] = others;
        expect_eq!(
            bench.read_words(0, 27)?,
            if code == SOFT_RESET {
                &RESET_WORDS
            } else {
                &words[..]
            }
        );
        let time_code = ((link >> 16) + 1) % 64;
        let status = [
            time_code << 16 | u32::from(!clears) << 5 | 1,
            ((counters >> 16) + 1) << 16,
            0,
            24,
        ];
        expect_eq!(bench.status_words()?, status);
        expect_eq!(bench.rig().levels().power, 0);
        expect_eq!(bench.dpu.read_memory(LIST_BASE, 16)?, list);
        expect_housekeeping_alone(&frame(bench, false)?, Mode::On)?;
    }
    Ok(())
}

/// The power goes at once. The packet on the wire finishes, and those in the buffers are discarded.
fn stop_behind_a_stalled_packet(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 40,
        packet_length: 410,
        ..Setup::SMALL
    };
    // The credit runs out in the housekeeping packet, or in the first of the image.
    for (code, stall_after, packets) in [(IMMEDIATE_ON, 0, 1), (SOFT_RESET, 4000, 2)] {
        start(bench, Mode::FullImage, setup, &[])?;
        bench.sync()?;
        bench.rig().wait(stall_after)?;
        bench.rig().set_stalled(0, true);
        bench.rig().wait(20_000 - stall_after)?;
        post_mode(bench, code);
        bench.rig().wait(10 * MICROSECOND)?;
        expect_eq!(bench.rig().levels().power, 0);
        bench.rig().set_stalled(0, false);
        expect_eq!(bench.collect()?.packets.len(), packets);
        start(bench, Mode::FullImage, TINY, &[])?;
        expect_lines(&bench.readout()?, BOTH_SIDES, 0..3, 5)?;
    }
    Ok(())
}

/// Whichever the core takes first, the CCDs end up unpowered, and no pixel is sent.
fn stop_close_to_a_sync(bench: &mut Bench) -> Outcome {
    let posted = bench.rig().cycle();
    post_mode(bench, IMMEDIATE_ON);
    bench.rig().wait_until(|rig| rig.owes_reply(0))?;
    let crossing = bench.rig().cycle() - posted;
    bench.await_requests()?;

    for (turn, delay) in (crossing - 30..crossing + 40).enumerate() {
        // The sync finds a mode that powers the CCDs either asked for or in effect.
        let mode = [Mode::StandBy, Mode::FullImage][turn % 2];
        start(bench, mode, TINY, &[only_ccd(2)])?;
        bench.dpu.take_time_codes()?;
        post_mode(bench, IMMEDIATE_ON);
        bench.rig().wait(delay)?;
        // Once the request has arrived, either order is right, and the model can take only one.
        let is_race = bench.rig().owes_reply(0);
        bench.rig().set_checking(!is_race);
        bench.sync()?;
        bench.rig().wait(2 * MICROSECOND)?;
        expect_eq!((delay, bench.rig().levels().power), (delay, 0));
        bench.rig().wait(20 * MICROSECOND)?;
        bench.stop_at_once()?;
        let headers = bench.collect()?.headers();
        bench.rig().set_checking(true);
        expect_that!(
            headers.len() <= 1
                && headers
                    .iter()
                    .all(|header| header.kind == Kind::Housekeeping),
            "a sync {delay} clocks after the request's start sent {headers:?}"
        );
        expect_eq!(bench.dpu.take_time_codes()?.len(), 1);
        expect_housekeeping_alone(&bench.readout()?, Mode::On)?;
    }
    Ok(())
}

/// It leaves the latched order until the next frame number 0.
fn soft_reset_reaches_every_bit(bench: &mut Bench) -> Outcome {
    bench.set(&[only_ccd(3)])?;
    bench.readout()?;
    let mut words = RESET_WORDS.map(|word| !word);
    words[0x54 / 4] &= 0x7FFF_FFFF;
    bench
        .dpu
        .write_memory(0, words.map(u32::to_be_bytes).as_flattened())?;
    bench.set(&[(map::CCD_MODE_CONFIG, SOFT_RESET)])?;
    expect_eq!(bench.read_words(0, 27)?, RESET_WORDS);
    for ccd in [3, 3, 3, 0, 1] {
        expect_eq!(frame(bench, false)?.headers()[0].ccd, ccd);
    }
    Ok(())
}
