//! Times and limits, measured at the pins.

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{CCDS, Camera, MAX_TRANSFER, Mode, Side};
use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;

use super::windows::{SETUP, left};
use super::{Entry, entry};
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::peers::spacewire::{BitClock, Character};
use crate::plato::bench::{Bench, Setup};
use crate::plato::{CLOCK_HZ, MICROSECOND, limits};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(time_code_inside_a_packet)
            .draft()
            .checks(&[913])
            .clocks(400_000),
        entry!(reply_under_full_load)
            .draft()
            .checks(&[842])
            .clocks(2_000_000)
            .size(Size::Full),
        entry!(error_timers).cold(),
        entry!(disconnect_timer),
        entry!(jitter_and_skew).checks(&[531, 533]).clocks(200_000),
        entry!(upload_during_a_readout)
            .draft()
            .only(Camera::Normal)
            .checks(&[562]),
        entry!(counters_wrap_or_saturate)
            .draft()
            .checks(&[539, 880])
            .clocks(3_000_000)
            .size(Size::Full),
        entry!(held_lines_count_up_and_saturate)
            .draft()
            .only(Camera::Normal)
            .clocks(4_000_000)
            .size(Size::Full),
        entry!(held_lines_count_up_and_saturate)
            .draft()
            .only(Camera::Fast)
            .clocks(40_000_000)
            .size(Size::Long),
        entry!(flow_counters_wrap_or_saturate)
            .draft()
            .checks(&[881])
            .clocks(50_000_000)
            .size(Size::Long),
        entry!(whole_25_s_cycle)
            .draft()
            .only(Camera::Normal)
            .checks(&[880, 889, 905])
            .clocks(2_600_000_000)
            .size(Size::Long),
        entry!(whole_2500_ms_cycles)
            .only(Camera::Fast)
            .checks(&[880, 889, 906])
            .clocks(510_000_000)
            .size(Size::Long),
    ]
}

/// A side of `rows` lines, read as fast as the links can take it, in the longest packets.
fn start_full_load(bench: &mut Bench, rows: u32) -> Outcome {
    let packet_length = Setup::reset(bench.camera).packet_length;
    bench.configure(Setup {
        rows,
        columns: 2280,
        overscan: 0,
        packet_length,
        ..Setup::SMALL
    })?;
    bench.enter(Mode::Calibration)?;
    bench.sync()
}

/// The scoreboard times each one; these fall at random bits of the longest packets.
fn time_code_inside_a_packet(bench: &mut Bench) -> Outcome {
    start_full_load(bench, 4)?;
    // By now the first full packet has started on either camera, and it is far from its end.
    bench.rig().wait(800 * MICROSECOND)?;
    for _ in 0..200 {
        let pause = bench.random.random_range(100..200);
        bench.rig().wait(pause)?;
        bench.sync()?;
    }
    let longest = bench.collect()?.packets.iter().map(Vec::len).max();
    expect_eq!(
        longest,
        Some(Setup::reset(bench.camera).packet_length as usize)
    );
    expect_eq!(bench.dpu.take_time_codes()?.len(), 201);
    Ok(())
}

/// The longest read, asked for just as the longest packet starts, while more of them wait.
fn reply_under_full_load(bench: &mut Bench) -> Outcome {
    start_full_load(bench, 20)?;
    bench.rig().wait(920 * MICROSECOND)?;
    for _ in 0..2 {
        bench.dpu.read_memory(map::LIST_BASE, MAX_TRANSFER)?;
    }
    expect_eq!(bench.read_field(map::STATUS, field::BUSY)?, 1);
    expect_eq!(bench.collect()?.pixels(Kind::Image), [20 * 2280, 0]);
    Ok(())
}

/// ErrorReset ends when the receiver starts to notice errors, and ErrorWait when the core answers.
fn error_timers(bench: &mut Bench) -> Outcome {
    let script = [
        &[Character::Null, Character::Fct][..],
        &[Character::Null; 200],
    ]
    .concat();
    let mut first_edge_with_error_at = |delay| {
        bench.peer().stop();
        bench.rig().reset()?;
        bench.rig().wait(3 * MICROSECOND)?;
        bench.rig().reset()?;
        let start = bench.rig().cycle();
        bench.rig().wait(delay)?;
        bench.peer().script(&script, 40_000_000);
        bench
            .await_transmission()
            .map(|first_edge| first_edge - start)
    };
    let undisturbed = first_edge_with_error_at(0)?;
    let (mut unnoticed, mut noticed) = (0, 12 * MICROSECOND);
    while noticed - unnoticed > 1 {
        let delay = u64::midpoint(unnoticed, noticed);
        if first_edge_with_error_at(delay)? > undisturbed {
            noticed = delay
        } else {
            unnoticed = delay
        }
    }
    bench.rig().reset()?;
    bench.rig().record(&limits::ERROR_RESET, noticed)?;
    bench
        .rig()
        .record(&limits::ERROR_WAIT, undisturbed - noticed)
}

/// From the DPU's last edge to the core's last bit.
fn disconnect_timer(bench: &mut Bench) -> Outcome {
    let link = bench.dpu.link;
    loop {
        let pause = bench.random.random_range(0..20);
        bench.rig().wait(pause)?;
        bench.peer().stop();
        let (mut last_in, mut last_out) = (0, 0);
        let mut wires = bench.rig().wires(link);
        for clock in 1..=2 * MICROSECOND {
            bench.rig().wait(1)?;
            let before = std::mem::replace(&mut wires, bench.rig().wires(link));
            last_in = if wires[0] == before[0] {
                last_in
            } else {
                clock
            };
            last_out += u64::from(wires[1] != before[1] && last_out == clock - 1);
        }
        bench.start_links()?;
        if last_in > 0 && bench.take_causes()? == u32::from(LinkError::Disconnect.mask()) {
            return bench.rig().record(&limits::DISCONNECT, last_out - last_in);
        }
        bench.clear_errors()?;
    }
}

/// The encoder may take 27 % of a bit and the cable 21 %, as jitter or as skew of either sign.
fn jitter_and_skew(bench: &mut Bench) -> Outcome {
    for bits_per_second in [38_000_000, 42_000_000] {
        let percent_ps = (10_000_000_000 / u64::from(bits_per_second)) as i32;
        for (jitter, skew) in [(48, 0), (27, 21), (21, -27), (0, 48), (0, -48)] {
            let phase_ps = bench.random.random_range(0..10_000);
            bench.peer().set_clock(BitClock {
                bits_per_second,
                phase_ps,
                jitter_ps: (jitter * percent_ps) as u32,
                skew_ps: skew * percent_ps,
            });
            let bytes: Vec<u8> = (0..256).map(|_| bench.random.random()).collect();
            bench.dpu.write_memory(map::LIST_BASE, &bytes)?;
            expect_eq!(bench.dpu.read_memory(map::LIST_BASE, 256)?, bytes);
        }
    }
    expect_eq!(bench.link_causes()?, 0);
    Ok(())
}

/// The next CCD's list shares the memory with the walker, and neither disturbs the other.
fn upload_during_a_readout(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 100,
        columns: 30,
        window_height: 2,
        ..SETUP
    };
    let tiles: Vec<_> = (0..500)
        .map(|number| left(number % 10 * 3, number / 10 * 2))
        .collect();
    bench.configure(setup)?;
    bench.load_windows(0, &tiles)?;
    bench.enter(Mode::Windowing)?;
    bench.sync()?;
    bench.load_windows(1, &tiles[..300])?;
    expect_eq!(bench.read_field(map::STATUS, field::BUSY)?, 1);
    expect_eq!(bench.collect()?.pixels(Kind::Image), [500 * 6, 0]);
    bench.rig().sync(false)?;
    expect_eq!(bench.collect()?.pixels(Kind::Image), [300 * 6, 0]);
    Ok(())
}

/// The time-code and frame counter wrap. The counts of overruns and bad requests do not.
fn counters_wrap_or_saturate(bench: &mut Bench) -> Outcome {
    const ROUNDS: u32 = 7;
    // Together a little over 65,536. Each round's packet shows the counts in its header and data.
    const EVENTS: u32 = 9363;
    bench.configure(Setup {
        rows: 42,
        line_transfer: 65_535,
        ..Setup::SMALL
    })?;
    for _ in 0..ROUNDS {
        bench.enter(Mode::Calibration)?;
        bench.sync()?;
        for _ in 0..EVENTS {
            bench.peer().send(Packet::eop([0]));
            bench.sync()?;
            bench.rig().wait(20)?;
        }
        bench
            .dpu
            .write(map::COMMAND, field::EMERGENCY_STAND_BY.mask())?;
        bench.collect()?;
    }
    let syncs = ROUNDS * (EVENTS + 1);
    let status = bench.dpu.read(map::STATUS)?;
    expect_eq!(
        (
            field::TIME_CODE.get(status),
            field::FRAME_COUNTER.get(status)
        ),
        (syncs % 64, (syncs - 1) % 65_536)
    );
    expect_eq!(bench.dpu.read(map::READOUT_ERRORS)?, 0xFFFF);
    expect_eq!(bench.dpu.read(map::RMAP_ERRORS)?, 0xFFFF);
    Ok(())
}

/// The sequence counter wraps. The count of dropped packets does not.
fn flow_counters_wrap_or_saturate(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 1025,
        columns: 1024,
        packet_length: 42,
        ..SETUP
    };
    bench.configure(setup)?;
    bench.enter(Mode::Calibration)?;
    let last = bench.readout()?.headers().pop();
    expect_eq!(last.map(|header| header.sequence), Some(64));
    bench.peer().stop();
    bench.await_silence()?;
    bench.readout()?;
    bench.start_links()?;
    expect_eq!(bench.read_field(map::FLOW, field::DROPPED_PACKETS)?, 0xFFFF);
    Ok(())
}

/// Lines of one pixel are quicker than the walk of these lists, so nearly every one is held.
fn held_lines_count_up_and_saturate(bench: &mut Bench) -> Outcome {
    let rows = 512;
    bench.configure(Setup {
        rows,
        columns: 1,
        ..SETUP
    })?;
    let in_a_row = if bench.camera == Camera::Normal { 8 } else { 1 };
    let windows: Vec<_> = (0..rows * in_a_row)
        .map(|number| left(number / rows, number % rows))
        .collect();
    bench.load_windows(0, &windows)?;
    bench.enter(Mode::Windowing)?;
    bench.share_first_list()?;
    bench.readout()?;
    let each = bench.read_field(map::FLOW, field::HELD_LINES)?;
    expect_that!(each >= rows - 1, "{each} of {rows} lines were held");
    for readouts in 2..=65_536 / each + 1 {
        bench.readout()?;
        expect_eq!(
            bench.read_field(map::FLOW, field::HELD_LINES)?,
            (readouts * each).min(0xFFFF)
        );
    }
    Ok(())
}

/// Gives syncs at the camera's period, and checks that each readout ends before the next.
fn run_on_time(bench: &mut Bench, syncs: usize) -> Outcome<Vec<u32>> {
    let limit = if bench.camera == Camera::Normal {
        &limits::NORMAL_READOUT
    } else {
        &limits::FAST_READOUT
    };
    let mut pixels = Vec::new();
    for _ in 0..syncs {
        let start = bench.rig().cycle();
        bench.rig().sync(false)?;
        pixels.push(bench.collect()?.pixels(Kind::Image).iter().sum());
        let lasted = bench.rig().cycle() - start;
        bench.rig().record(limit, lasted)?;
        bench.rig().wait(limit.most_clocks(CLOCK_HZ) - lasted)?;
    }
    Ok(pixels)
}

/// Four whole CCDs at the reset timing, with 115,000 windows and the longest overscan.
fn whole_25_s_cycle(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        overscan: 31,
        ..Setup::reset(bench.camera)
    };
    bench.configure(setup)?;
    for ccd in 0..CCDS {
        let windows = bench.random_windows(setup, 115_000 / CCDS);
        bench.load_windows(ccd, &windows)?;
    }
    bench.enter(Mode::Windowing)?;
    let pixels = run_on_time(bench, CCDS)?;
    expect_that!(
        pixels.iter().all(|&count| count > 950_000),
        "the readouts had {pixels:?} pixels"
    );
    bench.rig().sync(false)?;
    let status = bench.dpu.read(map::STATUS)?;
    expect_eq!(
        (
            field::FRAME_NUMBER.get(status),
            field::FRAME_COUNTER.get(status)
        ),
        (0, 1)
    );
    expect_eq!(bench.read_field(map::READOUT_ERRORS, field::OVERRUNS)?, 0);
    bench
        .dpu
        .write(map::COMMAND, field::EMERGENCY_STAND_BY.mask())
}

/// Whole CCDs at the reset timing with the longest overscan: 700 windows, then a whole side.
fn whole_2500_ms_cycles(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        overscan: 10,
        ..Setup::reset(bench.camera)
    };
    bench.configure(setup)?;
    for ccd in 0..CCDS {
        let windows = bench.random_windows(setup, 700 / CCDS);
        bench.load_windows(ccd, &windows)?;
    }
    bench.enter(Mode::Windowing)?;
    let pixels = run_on_time(bench, 1)?;
    expect_that!(pixels[0] > 6000, "the readout had {pixels:?} pixels");
    bench.dpu.write(map::SIDE, Side::Right as u32)?;
    bench.enter(Mode::Calibration)?;
    expect_eq!(run_on_time(bench, 1)?, [setup.rows * setup.columns]);
    expect_eq!(bench.read_field(map::STATUS, field::FRAME_COUNTER)?, 2);
    expect_eq!(
        (
            bench.dpu.read(map::READOUT_ERRORS)?,
            bench.dpu.read(map::FLOW)?
        ),
        (0, 0)
    );
    Ok(())
}
