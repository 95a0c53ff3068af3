//! A DPU that is slow, or absent, during a readout.

use feegate_icd::plato::list::Window;
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{COLUMNS, Camera, Mode, Side};
use rand::Rng;

use super::{Entry, entry};
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(back_pressure_holds_lines).draft().clocks(1_500_000),
        entry!(a_line_that_barely_overflows_waits)
            .draft()
            .clocks(4_500_000)
            .size(Size::Full),
        entry!(reset_timing_holds_no_line)
            .draft()
            .checks(&[875])
            .clocks(1_200_000),
        entry!(replies_go_between_packets).clocks(200_000),
        entry!(all_credit_is_used),
        entry!(link_falls_as_a_packet_ends).draft().clocks(250_000),
        entry!(link_down_for_a_whole_readout),
        entry!(link_falls_during_a_readout)
            .clocks(600_000)
            .full_on_flight(500_000),
    ]
}

/// With no credit the buffers fill with the shortest packets, the lines wait, and nothing is lost.
fn back_pressure_holds_lines(bench: &mut Bench) -> Outcome {
    let setup = match bench.camera {
        Camera::Normal => Setup {
            rows: 1,
            columns: 544,
            overscan: 31,
            packet_length: 42,
            ..Setup::SMALL
        },
        Camera::Fast => Setup {
            rows: 1,
            columns: 448,
            overscan: 10,
            packet_length: 42,
            window_width: 32,
            ..Setup::SMALL
        },
    };
    bench.configure(setup)?;
    let across = (0..setup.columns)
        .step_by(32)
        .flat_map(|x| Side::BOTH.map(|side| Window { side, x, y: 0 }));
    let windows: Vec<_> = across.collect();
    for ccd in 0..bench.links() {
        bench.load_windows(ccd, &windows)?;
    }
    bench.enter(Mode::Windowing)?;
    bench.peer().set_drain(None);
    bench.sync()?;
    bench
        .rig()
        .wait(u64::from(12 * setup.overscan * setup.columns))?;
    bench.peer().set_drain(Some(0));
    expect_eq!(
        bench.collect()?.pixels(Kind::Overscan),
        [setup.overscan * setup.columns; 2]
    );
    let flow = bench.dpu.read(map::FLOW)?;
    expect_that!(
        field::HELD_LINES.get(flow) > 1 && field::DROPPED_PACKETS.get(flow) == 0,
        "FLOW is {flow:#010x}"
    );
    Ok(())
}

/// For each buffer in turn: no credit on its link, and lines of which the last is just too much.
fn a_line_that_barely_overflows_waits(bench: &mut Bench) -> Outcome {
    // A buffer, and more than the pixels that the credit already granted takes out of it.
    let (pixels, line_counts): (u32, &[u32]) = match bench.camera {
        Camera::Normal => (16_384 + 64, &[8, 11, 20, 29]),
        Camera::Fast => (4096 + 64, &[2, 3, 6, 10, 19]),
    };
    let packet_length = Setup::reset(bench.camera).packet_length.min(1034);
    bench.enter(Mode::Calibration)?;
    let buffers = (0..bench.links()).flat_map(|link| Side::BOTH.map(|side| (link, side)));
    for (link, side) in buffers {
        bench.dpu.write(map::SIDE, side as u32)?;
        for &rows in line_counts {
            let columns = pixels.div_ceil(rows);
            bench.configure(Setup {
                rows,
                columns,
                overscan: 0,
                packet_length,
                ..Setup::SMALL
            })?;
            bench.rig().set_stalled(link, true);
            bench.sync()?;
            bench.rig().wait(u64::from(9 * pixels))?;
            expect_that!(
                bench.rig().is_clocking(),
                "all {rows} lines of {columns} were read"
            );
            bench.rig().set_stalled(link, false);
            expect_eq!(
                bench.collect()?.pixels(Kind::Image)[side as usize],
                rows * columns
            );
        }
    }
    Ok(())
}

/// Enough lines for more than two full packets, and to fill the buffer if it did not drain.
fn reset_timing_holds_no_line(bench: &mut Bench) -> Outcome {
    let rows = if bench.camera == Camera::Normal {
        10
    } else {
        3
    };
    bench.configure(Setup {
        rows,
        ..Setup::reset(bench.camera)
    })?;
    bench.enter(Mode::Calibration)?;
    expect_eq!(bench.readout()?.pixels(Kind::Image), [rows * COLUMNS, 0]);
    expect_eq!(bench.dpu.read(map::FLOW)?, 0);
    Ok(())
}

/// Requests are answered while packets queue, also if credit runs out at any point between them.
fn replies_go_between_packets(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 40,
        columns: 50,
        ..Setup::SMALL
    };
    bench.configure(setup)?;
    bench.enter(Mode::Calibration)?;
    bench.sync()?;
    for _ in 0..20 {
        let drain = bench.random.random_range(0..30);
        bench.peer().set_drain(Some(drain));
        bench.expect_reply_while_busy()?;
    }
    expect_eq!(
        bench.collect()?.pixels(Kind::Image),
        [setup.rows * setup.columns, 0]
    );
    Ok(())
}

/// A DPU that waits for the characters that it has room for, before it grants more, gets them.
fn all_credit_is_used(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.enter(Mode::Calibration)?;
    bench.rig().wait(2 * MICROSECOND)?;
    (0..bench.links()).for_each(|link| bench.rig().set_stalled(link, true));
    bench.sync()?;
    bench.rig().wait(10 * MICROSECOND)?;
    for link in 0..bench.links() {
        expect_eq!((link, bench.rig().peer(link).device_credit()), (link, 0));
        bench.rig().set_stalled(link, false);
    }
    Ok(())
}

/// At whichever clock round its EOP, a packet either arrives or is counted, and never both.
fn link_falls_as_a_packet_ends(bench: &mut Bench) -> Outcome {
    // With no windows, each link has only its housekeeping to send.
    bench.configure(Setup::ONE_PIXEL)?;
    bench.enter(Mode::Windowing)?;
    bench.sync()?;
    let start = bench.rig().cycle();
    while bench.dpu.take_packets()?.is_empty() {
        bench.rig().wait(1)?;
    }
    let arrival = bench.rig().cycle() - start;
    bench.collect()?;
    let mut losses = Vec::new();
    for lead in 0..50 {
        // Else the sync keeps step with the DPU's parity bits, which are ten clocks apart.
        let pause = bench.random.random_range(0..20);
        bench.rig().wait(pause)?;
        bench.sync()?;
        bench.rig().wait(arrival - lead)?;
        bench.peer().corrupt_parity();
        bench.await_fall_and_restart()?;
        let lost = (bench.links() - bench.collect()?.packets.len()) as u32;
        losses.push(lost);
        expect_eq!(
            bench.read_field(map::FLOW, field::DROPPED_PACKETS)?,
            losses.iter().sum::<u32>()
        );
    }
    expect_that!(
        losses.contains(&0) && losses.contains(&1),
        "the falls missed the EOP: {losses:?}"
    );
    Ok(())
}

/// The readout goes on, and each of its packets is counted.
fn link_down_for_a_whole_readout(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.enter(Mode::Calibration)?;
    bench.peer().stop();
    bench.await_silence()?;
    bench.readout()?;
    bench.start_links()?;
    // Housekeeping, 240 pixels in packets of 24, and 40 of overscan.
    bench.expect_draft_count(map::FLOW, field::DROPPED_PACKETS, 1 + 10 + 2)?;
    // After reset, the draft's sides take turns.
    let pixels = if bench.is_flight() {
        [240, 0]
    } else {
        [0, 240]
    };
    expect_eq!(bench.readout()?.pixels(Kind::Image), pixels);
    Ok(())
}

/// The packets that are lost use up their numbers and are counted, and the later ones arrive.
fn link_falls_during_a_readout(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        rows: 40,
        overscan: 0,
        pixel_period: 24,
        ..Setup::SMALL
    })?;
    bench.enter(Mode::Calibration)?;
    let whole = bench.readout()?.packets.len();
    for _ in 0..15 {
        bench.sync()?;
        let delay = bench.random.random_range(0..10_000);
        bench.rig().wait(delay)?;
        bench.peer().corrupt_parity();
        bench.await_fall_and_restart()?;
        let headers = bench.collect()?.headers();
        expect_that!(
            headers.len() < whole && headers.last().is_some_and(|header| header.last),
            "{} of {whole} packets came",
            headers.len()
        );
        expect_eq!(
            headers.last().map(|header| usize::from(header.sequence)),
            Some(whole / bench.links() - 1)
        );
        if !bench.is_flight() {
            let dropped = bench.read_field(map::FLOW, field::DROPPED_PACKETS)? as usize;
            expect_that!(
                headers.len() + dropped >= whole,
                "{} packets came and {dropped} were counted, of {whole}",
                headers.len()
            );
        }
        bench.clear_errors()?;
    }
    Ok(())
}
