//! What only a fast camera has: four links, and lists sorted by column.

use feegate_icd::plato::list::{self, x_word, y_word};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{CCDS, COLUMNS, Camera, Mode, Side, request};
use feegate_icd::rmap::Request;
use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;
use rand::seq::SliceRandom;

use super::windows::{SETUP, left, right, start, walk};
use super::{Entry, entry};
use crate::harness::{Outcome, Size, expect_eq};
use crate::peers::spacewire::BitClock;
use crate::plato::bench::{Bench, Frame, Setup};

pub fn plan() -> Vec<Entry> {
    let plan = [
        entry!(each_link_carries_its_ccd).checks(&[546, 553, 880, 881]),
        entry!(time_code_link).checks(&[541]),
        entry!(requests_on_all_links_at_once),
        entry!(a_stalled_link_blocks_no_other),
        entry!(events_in_one_clock_are_all_counted),
        entry!(list_forms).checks(&[559, 561]),
        entry!(overscan_under_windows).checks(&[567]),
        entry!(reset_clears_the_lists),
        entry!(most_windows)
            .checks(&[874, 906, 920, 921])
            .clocks(2_000_000)
            .size(Size::Full),
        entry!(full_row_is_not_held)
            .checks(&[920, 934])
            .clocks(2_500_000)
            .size(Size::Full),
    ];
    plan.map(|entry| entry.only(Camera::Fast)).into()
}

/// The image pixels that each CCD sent.
fn pixels_by_ccd(frame: &Frame) -> [u32; CCDS] {
    let mut pixels = [0; CCDS];
    for header in frame
        .headers()
        .into_iter()
        .filter(|header| header.kind == Kind::Image)
    {
        pixels[usize::from(header.ccd)] += u32::from(header.length) / 2;
    }
    pixels
}

/// All four are read at every sync, each with its own list and housekeeping packet.
fn each_link_carries_its_ccd(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    for ccd in 0..CCDS {
        bench.load_windows(ccd, &[left(0, 0), right(4, 4), left(8, 8)][..ccd])?;
    }
    for counter in 0..2 {
        bench.rig().sync(false)?;
        let frame = bench.collect()?;
        expect_eq!(pixels_by_ccd(&frame), [0, 12, 24, 36]);
        let reports = frame
            .headers()
            .into_iter()
            .filter(|header| header.kind == Kind::Housekeeping);
        expect_eq!(
            reports
                .map(|header| (header.sequence, header.frame_number, header.frame_counter))
                .collect::<Vec<_>>(),
            [(0, 0, counter); CCDS]
        );
    }
    bench.enter(Mode::Calibration)?;
    expect_eq!(
        pixels_by_ccd(&bench.readout()?),
        [SETUP.rows * SETUP.columns; CCDS]
    );
    Ok(())
}

/// The scoreboard knows which link must carry each, and that no other may.
fn time_code_link(bench: &mut Bench) -> Outcome {
    for link in [3_u32, 1, 2, 0] {
        bench.dpu.write(map::TIMECODE_LINK, link)?;
        bench.readout()?;
    }
    expect_eq!(bench.dpu.take_time_codes()?, [1, 2, 3, 4]);
    Ok(())
}

/// Each is answered on its own link, with its own data.
fn requests_on_all_links_at_once(bench: &mut Bench) -> Outcome {
    let blocks: [[u8; 32]; CCDS] = bench.random.random();
    for (link, block) in blocks.iter().enumerate() {
        let address = bench.list_address(link);
        for request in [
            request::unverified_write(address, block),
            request::read(address, 32),
            request::read(map::GENERAL.start, 64),
        ] {
            bench.rig().peer(link).send(Packet::eop(request.encode()));
        }
    }
    bench.await_requests()?;
    for (link, block) in blocks.iter().enumerate() {
        expect_eq!(bench.dpu.read_memory(bench.list_address(link), 32)?, block);
    }
    Ok(())
}

fn a_stalled_link_blocks_no_other(bench: &mut Bench) -> Outcome {
    let stalled = (bench.dpu.link + 1) % CCDS;
    bench.rig().peer(stalled).set_drain(None);
    bench
        .rig()
        .peer(stalled)
        .send(Packet::eop(request::read(map::LIST_BASE, 256).encode()));
    bench.rig().wait(2000)?;
    expect_eq!(bench.dpu.read(map::ID)?, bench.camera.id());
    bench.rig().peer(stalled).set_drain(Some(0));
    Ok(())
}

/// Four links in step refuse a request, fall and drop packets in the same clocks.
fn events_in_one_clock_are_all_counted(bench: &mut Bench) -> Outcome {
    for link in 0..CCDS {
        bench.rig().peer(link).set_clock(BitClock {
            bits_per_second: 40_000_000,
            phase_ps: 0,
            jitter_ps: 0,
            skew_ps: 0,
        });
    }
    bench.reset()?;
    bench.start_links()?;
    bench.configure(SETUP)?;
    bench.enter(Mode::Calibration)?;
    for link in 0..CCDS {
        bench.rig().peer(link).stop();
    }
    bench.rig().wait(500)?;
    bench.readout()?;
    bench.start_links()?;
    for link in 0..CCDS {
        bench.rig().peer(link).send(Packet::eop(
            Request {
                key: 0,
                ..request::read(0, 4)
            }
            .encode(),
        ));
    }
    bench.await_requests()?;
    expect_eq!(bench.read_field(map::RMAP_ERRORS, field::BAD_REQUESTS)?, 4);
    expect_eq!(
        bench.read_field(map::FLOW, field::DROPPED_PACKETS)?,
        4 * (1 + 10)
    );
    bench.clear_errors()?;
    for link in 0..CCDS {
        bench.rig().peer(link).corrupt_parity();
    }
    bench.await_fall_and_restart()?;
    expect_eq!(
        bench.dpu.read(map::SPW_ERRORS)?,
        u32::from_be_bytes([LinkError::Parity.mask(); CCDS])
    );
    Ok(())
}

fn list_forms(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    let x = |column| x_word(Side::Left, column);
    let y = y_word;
    // Pairs, a shared X, and any order are all good; so are an X without a Y and a Y off the image.
    expect_eq!(
        walk(bench, &[x(0), y(0), x(0), y(6), x(8), y(2)])?,
        ([36, 0], false)
    );
    expect_eq!(
        walk(bench, &[x(8), y(2), x(0), y(6), y(0)])?,
        ([36, 0], false)
    );
    expect_eq!(
        walk(bench, &[x(4), x(8), y(12), y(2), x(0)])?,
        ([12, 0], false)
    );
    // A Y before any X, and a 00 word, are skipped.
    expect_eq!(walk(bench, &[y(0), x(8), y(6)])?, ([12, 0], true));
    expect_eq!(walk(bench, &[x(8), 0x0123, y(6)])?, ([12, 0], true));
    // One list's last X does not serve the next list.
    bench.load_list(1, &[y(0)])?;
    expect_eq!(walk(bench, &[x(8), y(6)])?, ([12, 0], true));
    Ok(())
}

/// Only the columns of windows that start inside the image, each once.
fn overscan_under_windows(bench: &mut Bench) -> Outcome {
    bench.configure(Setup {
        overscan: 10,
        ..SETUP
    })?;
    bench.load_windows(0, &[left(2, 0), left(3, 11), left(10, 12), right(18, 5)])?;
    bench.enter(Mode::WindowingPattern)?;
    let frame = bench.readout()?;
    expect_eq!(frame.pixels(Kind::Overscan), [10 * 4, 10 * 2]);
    expect_eq!(
        frame.words(Kind::Overscan, Side::Left)[..5],
        [0x2182, 0x2183, 0x2184, 0x2185, 0x21A2]
    );
    Ok(())
}

fn reset_clears_the_lists(bench: &mut Bench) -> Outcome {
    let ends = [
        map::LIST_BASE,
        map::LIST_BASE + bench.camera.list_bytes() - 4,
    ];
    for address in ends {
        bench.dpu.write_memory(address, &[0xFF; 4])?;
    }
    bench.reset()?;
    bench.start_links()?;
    for address in ends {
        expect_eq!(bench.dpu.read_memory(address, 4)?, [0; 4]);
    }
    Ok(())
}

/// 700 windows as pairs in any order: 512 on one CCD, in four columns of 128.
fn most_windows(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Setup {
            rows: 256,
            columns: 8,
            window_width: 2,
            window_height: 2,
            packet_length: 128,
            ..SETUP
        },
    )?;
    let counts = [512, 100, 60, 28];
    let mut address = map::LIST_BASE;
    for (ccd, count) in counts.into_iter().enumerate() {
        let mut windows: Vec<_> = (0..count)
            .map(|number| left(number / 128 * 2, number % 128 * 2))
            .collect();
        windows.shuffle(&mut bench.random);
        let words: Vec<_> = windows
            .iter()
            .flat_map(|&window| list::words(bench.camera, &[window]))
            .collect();
        bench.load_list_at(ccd, address, &words)?;
        address += 4 * count;
    }
    expect_eq!(
        pixels_by_ccd(&bench.readout()?),
        counts.map(|count| 4 * count)
    );
    Ok(())
}

/// At the reset timing, 128 windows on the first row hold no line, even with all four lists as
/// long as the memory. Wider ones then cover more than half of the overscan.
fn full_row_is_not_held(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 7,
        ..Setup::reset(bench.camera)
    };
    start(bench, setup)?;
    let row: Vec<_> = (0..128).map(|number| left(number * 17, 0)).collect();
    let mut words = list::words(bench.camera, &row);
    words.resize(
        bench.camera.list_bytes() as usize / 2,
        list::position_word(0),
    );
    bench.load_list(0, &words)?;
    for length in map::WINDOW_LENGTH {
        bench.dpu.write(length, words.len() as u32)?;
    }
    expect_eq!(pixels_by_ccd(&bench.readout()?), [128 * 36; CCDS]);
    expect_eq!(bench.dpu.read(map::FLOW)?, 0);

    bench.configure(Setup {
        rows: 1,
        overscan: 10,
        window_width: 9,
        ..setup
    })?;
    expect_eq!(
        bench.readout()?.pixels(Kind::Overscan),
        [10 * (COLUMNS / 2 + 5), 0]
    );
    Ok(())
}
