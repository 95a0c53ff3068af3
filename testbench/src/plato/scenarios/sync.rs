//! What a sync pulse does.

use std::time::Duration;

use feegate_icd::plato::Camera;
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{CCDS, Mode, Side, request};
use feegate_icd::spacewire::Packet;

use super::windows::{SETUP, left, right, start};
use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq};
use crate::plato::bench::{Bench, Setup};
use crate::plato::{Connection, MICROSECOND};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(time_codes).checks(&[539, 913]),
        entry!(time_code_is_not_sent_later).cold(),
        entry!(frame_numbers).only(Camera::Normal).checks(&[880]),
        entry!(ccd_order)
            .only(Camera::Normal)
            .checks(&[553, 878, 937]),
        entry!(overrun).checks(&[923]),
        entry!(settings_are_latched),
        entry!(windows_are_latched),
        entry!(partial_rows_are_latched),
        entry!(write_meets_a_sync).clocks(200_000),
        entry!(housekeeping_packet).checks(&[534, 594, 871, 872, 876, 877, 883, 888, 889, 890]),
    ]
}

/// The first is 1, and they count modulo 64 with their control flags clear.
fn time_codes(bench: &mut Bench) -> Outcome {
    for _ in 0..70 {
        bench.sync()?;
        bench.rig().settle()?;
    }
    expect_eq!(
        bench.dpu.take_time_codes()?,
        (1..=70).map(|count| count % 64).collect::<Vec<u8>>()
    );
    expect_eq!(bench.read_field(map::STATUS, field::TIME_CODE)?, 6);
    Ok(())
}

fn time_code_is_not_sent_later(bench: &mut Bench) -> Outcome {
    bench.sync()?;
    bench.start_links()?;
    bench.rig().wait(2 * MICROSECOND)?;
    bench.readout()?;
    expect_eq!(bench.dpu.take_time_codes()?, [2]);
    Ok(())
}

/// The frame number restarts at the first sync, at a major one and after 3. The counter follows.
fn frame_numbers(bench: &mut Bench) -> Outcome {
    let syncs = [
        (false, 0, 0),
        (false, 1, 0),
        (false, 2, 0),
        (false, 3, 0),
        (false, 0, 1),
        (false, 1, 1),
        (true, 0, 2),
        (true, 0, 3),
        (false, 1, 3),
    ];
    for (major, number, counter) in syncs {
        bench.rig().sync(major)?;
        let status = bench.dpu.read(map::STATUS)?;
        expect_eq!(
            (
                field::FRAME_NUMBER.get(status),
                field::FRAME_COUNTER.get(status)
            ),
            (number, counter)
        );
    }
    Ok(())
}

/// The CCDs are read in the order asked for, each with its own list; it may be the same one always.
fn ccd_order(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        overscan: 0,
        ..Setup::SMALL
    })?;
    for ccd in 0..4 {
        let windows = bench.random_windows(Setup::SMALL, 1 + ccd);
        bench.load_windows(ccd, &windows)?;
    }
    bench.enter(Mode::Windowing)?;
    for (order, ccds) in [
        (0xE4_u32, [0, 1, 2, 3]),
        (0x1B, [3, 2, 1, 0]),
        (0xAA, [2; 4]),
    ] {
        bench.dpu.write(map::CCD_ORDER, order)?;
        for (number, ccd) in (0..).zip(ccds) {
            bench.rig().sync(false)?;
            let header = bench.collect()?.headers()[0];
            expect_eq!((header.frame_number, header.ccd), (number, ccd));
        }
    }
    Ok(())
}

/// A sync during a readout sends its time-code and is counted, and the readout does not notice.
fn overrun(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 40,
        ..Setup::SMALL
    };
    bench.configure(setup)?;
    bench.enter(Mode::CalibrationPattern)?;
    bench.sync()?;
    bench.dpu.write(map::MODE, Mode::StandBy)?;
    bench.sync()?;
    expect_eq!(bench.read_field(map::STATUS, field::BUSY)?, 1);
    expect_eq!(
        bench.collect()?.pixels(Kind::Image),
        [setup.rows * setup.columns, 0]
    );
    expect_eq!(bench.dpu.take_time_codes()?, [1, 2]);
    expect_eq!(bench.dpu.read(map::READOUT_ERRORS)?, 1);
    expect_eq!(
        bench.read_field(map::STATUS, field::MODE_IN_EFFECT)?,
        Mode::CalibrationPattern as u32
    );
    Ok(())
}

/// Whichever clock of a write the sync falls on, the value is stored and the write is answered.
fn write_meets_a_sync(bench: &mut Bench) -> Outcome {
    let link = bench.dpu.link;
    // Twice, since the link's phase moves each try by a clock or two.
    for delay in (0..50).chain(0..50) {
        // A verified write, since only that is stored after its end.
        let value = delay as u32 % 16;
        let write = request::verified_write(map::POWER.address, value);
        bench.rig().send(link, Packet::eop(write.encode()))?;
        while bench.peer().is_sending() {
            bench.rig().wait(1)?;
        }
        bench.rig().wait(delay)?;
        bench.sync()?;
        // The scoreboard checks the reply, which the DPU did not ask for and is spared.
        let until = bench.rig().now() + Duration::from_micros(3);
        while bench.rig().receive(until)?.is_some() {}
        expect_eq!(bench.dpu.read(map::POWER)?, value);
    }
    Ok(())
}

/// Registers written during a readout act on the next.
fn settings_are_latched(bench: &mut Bench) -> Outcome {
    let first = Setup {
        rows: 60,
        ..Setup::SMALL
    };
    let second = Setup {
        rows: 5,
        columns: 9,
        overscan: 0,
        packet_length: 44,
        pixel_period: 13,
        line_transfer: 29,
        ..first
    };
    bench.configure(first)?;
    bench.enter(Mode::Calibration)?;
    bench.sync()?;
    bench.configure(second)?;
    bench.dpu.write(map::SIDE, Side::Right as u32)?;
    expect_eq!(bench.read_field(map::STATUS, field::BUSY)?, 1);
    expect_eq!(bench.collect()?.pixels(Kind::Image), [60 * 20, 0]);
    expect_eq!(bench.readout()?.pixels(Kind::Image), [0, 5 * 9]);
    Ok(())
}

/// Its last rows are read well after the writes that follow its sync.
const TALL: Setup = Setup { rows: 60, ..SETUP };

/// Likewise their size, where each list is, and the CCD or the time-code's link.
fn windows_are_latched(bench: &mut Bench) -> Outcome {
    start(bench, TALL)?;
    bench.load_windows(1, &[left(9, 52)])?;
    bench.load_windows(0, &[left(1, 50), right(2, 55)])?;
    bench.share_first_list()?;
    bench.sync()?;
    let other_list = [bench.list_address(1), 2].map(u32::to_be_bytes);
    let other_lists = other_list.as_flattened().repeat(CCDS);
    (bench.dpu).write_memory(map::WINDOW_POINTER[0].address, &other_lists)?;
    bench.set_window_size(4, 5)?;
    bench.dpu.write(map::CCD_ORDER, 1_u32)?;
    expect_eq!(bench.read_field(map::STATUS, field::BUSY)?, 1);
    expect_eq!(bench.collect()?.pixels(Kind::Image), [3 * 4; 2]);
    expect_eq!(bench.readout()?.pixels(Kind::Image), [4 * 5, 0]);
    Ok(())
}

fn partial_rows_are_latched(bench: &mut Bench) -> Outcome {
    let rows = |first, last| field::FIRST_ROW.put(first) | field::LAST_ROW.put(last);
    bench.configure(Setup {
        line_transfer: 100,
        ..TALL
    })?;
    bench.dpu.write(map::PARTIAL_ROWS, rows(50, 55))?;
    bench.enter(Mode::PartialReadout)?;
    bench.sync()?;
    bench.dpu.write(map::PARTIAL_ROWS, rows(45, 52))?;
    expect_eq!(bench.collect()?.pixels(Kind::Image), [6 * 20, 0]);
    expect_eq!(bench.readout()?.pixels(Kind::Image), [0, 8 * 20]);
    Ok(())
}

/// It comes first and whole, even if packets are shorter, and shows the registers at the sync.
fn housekeeping_packet(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        packet_length: 42,
        ..Setup::SMALL
    })?;
    bench.enter(Mode::Calibration)?;
    bench.status_of(Packet::eop([1]))?;
    let before = bench.dpu.read_memory(map::SPW_ERRORS.address, 60)?;
    let frame = bench.readout()?;
    let header = frame.headers()[0];
    expect_eq!(
        (
            header.kind,
            header.sequence,
            header.side,
            header.last,
            header.length
        ),
        (Kind::Housekeeping, 0, Side::Left, true, 64)
    );
    let status = field::BUSY.mask() | field::TIME_CODE.put(1);
    expect_eq!(
        frame.packets[0][10..],
        [&status.to_be_bytes()[..], &before].concat()
    );
    Ok(())
}
