//! The six modes, and the changes between them.

use feegate_icd::plato::list::Window;
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Camera, Mode, Side, request};
use feegate_icd::rmap::Status;
use rand::Rng;

use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(stand_by_sends_nothing).checks(&[543, 544]),
        entry!(calibration_sides).checks(&[543, 546, 884, 885, 901]),
        entry!(calibration_pattern).checks(&[543, 896, 897, 925]),
        entry!(windowing_pixels).checks(&[543, 547, 566, 567]),
        entry!(windowing_pattern).checks(&[543, 551, 896, 897, 900, 926]),
        entry!(partial_readout).checks(&[543, 548]),
        entry!(changes_go_through_stand_by)
            .checks(&[545, 923])
            .clocks(200_000),
        entry!(emergency_stand_by).checks(&[924]).clocks(400_000),
        entry!(emergency_between_readouts),
        entry!(smallest_ccd),
        entry!(slowest_clocks).clocks(300_000),
    ]
}

const IMAGE: u32 = Setup::SMALL.rows * Setup::SMALL.columns;
const OVERSCAN: u32 = Setup::SMALL.overscan * Setup::SMALL.columns;
const WINDOWS: [Window; 2] = [
    Window {
        side: Side::Left,
        x: 5,
        y: 1,
    },
    Window {
        side: Side::Right,
        x: 0,
        y: 7,
    },
];

fn stand_by_sends_nothing(bench: &mut Bench) -> Outcome {
    expect_eq!(
        bench.read_field(map::STATUS, field::MODE_IN_EFFECT)?,
        Mode::StandBy as u32
    );
    bench.sync()?;
    bench.rig().wait(20 * MICROSECOND)?;
    expect_eq!(bench.collect()?.packets.len(), 0);
    expect_eq!(bench.read_field(map::STATUS, field::BUSY)?, 0);
    Ok(())
}

/// One whole side: by turns unless SIDE fixes it.
fn calibration_sides(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.enter(Mode::Calibration)?;
    for (side, [left, right]) in [(2_u32, [1, 0]), (2, [0, 1]), (1, [0, 1]), (0, [1, 0])] {
        bench.dpu.write(map::SIDE, side)?;
        let frame = bench.readout()?;
        expect_eq!(frame.pixels(Kind::Image), [left * IMAGE, right * IMAGE]);
        expect_eq!(
            frame.pixels(Kind::Overscan),
            [left * OVERSCAN, right * OVERSCAN]
        );
    }
    Ok(())
}

/// Rows and columns count modulo 32, and the overscan goes on from the image.
fn calibration_pattern(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        rows: 33,
        columns: 34,
        ..Setup::SMALL
    })?;
    bench.enter(Mode::CalibrationPattern)?;
    let frame = bench.readout()?;
    let image = frame.words(Kind::Image, Side::Left);
    expect_eq!(
        [0, 1, 33, 34, 33 * 34 - 1].map(|at| image[at]),
        [0x2000, 0x2001, 0x2001, 0x2020, 0x2001]
    );
    expect_eq!(frame.words(Kind::Overscan, Side::Left)[0], 0x2020);
    expect_eq!(bench.readout()?.words(Kind::Image, Side::Right)[35], 0x4421);
    Ok(())
}

/// The overscan is whole lines on a normal camera, and the windows' columns on a fast one.
fn windowing_pixels(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.load_windows(0, &WINDOWS)?;
    bench.enter(Mode::Windowing)?;
    let frame = bench.readout()?;
    expect_eq!(frame.pixels(Kind::Image), [12, 12]);
    let columns = match bench.camera {
        Camera::Normal => Setup::SMALL.columns,
        Camera::Fast => Setup::SMALL.window_width,
    };
    expect_eq!(
        frame.pixels(Kind::Overscan),
        [Setup::SMALL.overscan * columns; 2]
    );
    Ok(())
}

fn windowing_pattern(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        window_height: 2,
        ..Setup::SMALL
    })?;
    bench.load_windows(0, &WINDOWS)?;
    bench.enter(Mode::WindowingPattern)?;
    let frame = bench.readout()?;
    expect_eq!(
        frame.words(Kind::Image, Side::Left),
        [0x2025, 0x2026, 0x2027, 0x2045, 0x2046, 0x2047]
    );
    expect_eq!(
        frame.words(Kind::Image, Side::Right),
        [0x24E0, 0x24E1, 0x24E2, 0x2500, 0x2501, 0x2502]
    );
    Ok(())
}

/// Rows outside PARTIAL_ROWS are dumped, and the overscan follows whatever is left.
fn partial_readout(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.dpu.write(map::SIDE, Side::Left as u32)?;
    bench.enter(Mode::PartialReadout)?;
    for (first, last, rows) in [
        (3, 5, 3),
        (0, 0, 1),
        (11, 11, 1),
        (9, 8000, 3),
        (12, 13, 0),
        (4099, 4101, 0),
    ] {
        bench.dpu.write(
            map::PARTIAL_ROWS,
            field::FIRST_ROW.put(first) | field::LAST_ROW.put(last),
        )?;
        let frame = bench.readout()?;
        expect_eq!(frame.pixels(Kind::Image), [rows * Setup::SMALL.columns, 0]);
        expect_eq!(frame.pixels(Kind::Overscan), [OVERSCAN, 0]);
    }
    Ok(())
}

/// A mode takes effect at the sync, and only stand-by or itself may follow it.
fn changes_go_through_stand_by(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        rows: 2,
        columns: 2,
        ..Setup::SMALL
    })?;
    for mode in Mode::ALL.into_iter().filter(|&mode| mode != Mode::StandBy) {
        bench.enter(mode)?;
        expect_eq!(bench.dpu.read(map::MODE)?, mode as u32);
        expect_eq!(
            bench.read_field(map::STATUS, field::MODE_IN_EFFECT)?,
            Mode::StandBy as u32
        );
        expect_eq!(bench.readout()?.headers()[0].mode, mode.into());
        for next in Mode::ALL {
            let status = bench
                .dpu
                .send(request::verified_write(map::MODE.address, next))?
                .status;
            expect_that!(
                (status == Status::Success) == (next == mode || next == Mode::StandBy),
                "{next:?} after {mode:?} gave {status:?}"
            );
        }
        expect_eq!(
            bench.read_field(map::STATUS, field::MODE_IN_EFFECT)?,
            mode as u32
        );
    }
    Ok(())
}

/// At any moment it stops the clocks, cuts no packet short, and leaves the next readout clean.
fn emergency_stand_by(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 30,
        ..Setup::SMALL
    };
    bench.configure(setup)?;
    let windows = bench.random_windows(setup, 30);
    bench.load_windows(0, &windows)?;
    for mode in [Mode::Calibration, Mode::Windowing].repeat(4) {
        bench.enter(mode)?;
        let whole = bench.readout()?.packets.len();
        bench.sync()?;
        let delay = bench.random.random_range(0..4000);
        bench.rig().wait(delay)?;
        bench
            .dpu
            .write(map::COMMAND, field::EMERGENCY_STAND_BY.mask())?;
        let sent = bench.collect()?.packets.len();
        expect_that!(sent < whole, "{sent} of {whole} packets were sent");
        bench.clear_errors()?;
        expect_eq!(bench.dpu.read(map::MODE)?, Mode::StandBy as u32);
        expect_eq!(
            bench.dpu.read(map::STATUS)? & (field::MODE_IN_EFFECT.mask() | field::BUSY.mask()),
            Mode::StandBy as u32
        );
    }
    Ok(())
}

/// With no readout to stop, it still takes effect without a sync, and none follows the next one.
fn emergency_between_readouts(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.enter(Mode::Calibration)?;
    bench.readout()?;
    bench
        .dpu
        .write(map::COMMAND, field::EMERGENCY_STAND_BY.mask())?;
    expect_eq!(
        bench.read_field(map::STATUS, field::MODE_IN_EFFECT)?,
        Mode::StandBy as u32
    );
    expect_eq!(bench.readout()?.packets.len(), 0);
    Ok(())
}

/// One pixel, which is both the first and the last of its line, image and packet.
fn smallest_ccd(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        rows: 1,
        columns: 1,
        overscan: 1,
        ..Setup::SMALL
    })?;
    bench.load_windows(0, &Side::BOTH.map(|side| Window { side, x: 0, y: 0 }))?;
    bench.enter(Mode::Windowing)?;
    let frame = bench.readout()?;
    expect_eq!(
        [frame.pixels(Kind::Image), frame.pixels(Kind::Overscan)],
        [[1, 1], [1, 1]]
    );
    Ok(())
}

fn slowest_clocks(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        rows: 1,
        columns: 5,
        overscan: 1,
        pixel_period: 255,
        line_transfer: 65_535,
        ..Setup::SMALL
    })?;
    bench.enter(Mode::Calibration)?;
    expect_eq!(bench.readout()?.pixels(Kind::Image), [5, 0]);
    Ok(())
}
