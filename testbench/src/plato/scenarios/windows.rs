//! Window lists and the mask that they make.

use feegate_icd::plato::Camera;
use feegate_icd::plato::list::{self, Window, position_word, x_word, y_word};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{CCDS, COLUMNS, Mode, Side, flight};
use rand::Rng;

use super::{Entry, entry};
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(active_positions_are_ignored).checks(&[551, 556]),
        entry!(overlaps).checks(&[562, 904]),
        entry!(clipping),
        entry!(every_size)
            .checks(&[563, 565])
            .clocks(1_200_000)
            .full_on_flight(1_500_000),
        entry!(malformed_lists)
            .only(Camera::Normal)
            .checks(&[556, 558]),
        entry!(list_ends).checks(&[554]),
        entry!(nothing_is_left_over),
        entry!(release_order).checks(&[878, 881, 885, 886]),
        entry!(full_row_is_not_held)
            .draft()
            .only(Camera::Normal)
            .checks(&[873, 919])
            .clocks(1_200_000),
        entry!(most_windows)
            .draft()
            .only(Camera::Normal)
            .checks(&[553, 905])
            .clocks(30_000_000)
            .size(Size::Full),
    ]
}

/// Windows of 3 × 4 on 20 × 12, and no overscan.
pub const SETUP: Setup = Setup {
    overscan: 0,
    ..Setup::SMALL
};

pub const fn left(x: u32, y: u32) -> Window {
    Window {
        side: Side::Left,
        x,
        y,
    }
}

pub const fn right(x: u32, y: u32) -> Window {
    Window {
        side: Side::Right,
        x,
        y,
    }
}

pub fn start(bench: &mut Bench, setup: Setup) -> Outcome {
    bench.configure(setup)?;
    bench.enter(Mode::Windowing)
}

/// The left and right pixels that a list gives, and whether it was a list error. The flight
/// interface has none, so there it is whether any flag but a window's is set.
pub fn walk(bench: &mut Bench, words: &[u16]) -> Outcome<([u32; 2], bool)> {
    bench.load_list(0, words)?;
    let pixels = bench.readout()?.pixels(Kind::Image);
    let is_error = if bench.is_flight() {
        bench.dpu.get(flight::map::ERROR_FLAGS)? >> 2 != 0
    } else {
        bench.read_field(map::READOUT_ERRORS, field::LIST_ERROR)? == 1
    };
    bench.clear_errors()?;
    Ok((pixels, is_error))
}

fn pixels_under(bench: &mut Bench, windows: &[Window]) -> Outcome<[u32; 2]> {
    let (pixels, is_error) = walk(bench, &list::words(bench.camera, windows))?;
    expect_that!(!is_error, "{windows:?} gave a list error");
    Ok(pixels)
}

/// The list in its other form, with an active-window position after each X word.
fn with_positions(words: &[u16]) -> Vec<u16> {
    let is_x = |word: u16| list::IDENTIFIER.get(word.into()) == list::X_WORD;
    let pair =
        |(position, &word): (u32, &u16)| [Some(word), is_x(word).then(|| position_word(position))];
    (0..).zip(words).flat_map(pair).flatten().collect()
}

fn active_positions_are_ignored(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    let words = list::words(bench.camera, &[left(1, 1), left(9, 1), right(4, 6)]);
    expect_eq!(walk(bench, &with_positions(&words))?, ([24, 12], false));
    Ok(())
}

/// A pixel under several windows is sent once.
fn overlaps(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    expect_eq!(pixels_under(bench, &[left(4, 4), left(4, 4)])?, [12, 0]);
    expect_eq!(pixels_under(bench, &[left(4, 4), left(5, 4)])?, [16, 0]);
    expect_eq!(pixels_under(bench, &[left(4, 4), left(4, 6)])?, [18, 0]);
    expect_eq!(
        pixels_under(bench, &[right(5, 4), right(4, 6), left(5, 4)])?,
        [12, 20]
    );
    Ok(())
}

/// A window ends with the image, and does not run on into the next line or another column.
fn clipping(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    expect_eq!(pixels_under(bench, &[left(19, 0), right(18, 11)])?, [4, 2]);
    expect_eq!(
        pixels_under(
            bench,
            &[left(20, 0), left(4096, 1), left(2048, 2), right(8191, 3)]
        )?,
        [0, 0]
    );
    expect_eq!(pixels_under(bench, &[left(0, 12), left(1, 8192)])?, [0, 0]);
    Ok(())
}

/// Every width and every height from 2 to 32, changed between readouts, on every side that is read.
fn every_size(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Setup {
            rows: 34,
            columns: 34,
            packet_length: 128,
            ..SETUP
        },
    )?;
    bench.load_windows(0, &[left(1, 1), right(0, 2)])?;
    bench.share_first_list()?;
    for (width, height) in (2..=32).zip((2..=32).rev()).chain([(2, 2), (32, 32)]) {
        bench.set_window_size(width, height)?;
        expect_eq!(bench.readout()?.pixels(Kind::Image), [width * height; 2]);
    }
    Ok(())
}

fn malformed_lists(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    let x = |column| x_word(Side::Left, column);
    let y = y_word;
    let is_error = !bench.is_flight();
    // An X before any Y, a 00 word, and an X after a Y that is too low, are skipped.
    expect_eq!(walk(bench, &[x(0), y(2), x(8)])?, ([12, 0], is_error));
    expect_eq!(walk(bench, &[y(2), 0x0123, x(8)])?, ([12, 0], is_error));
    expect_eq!(
        walk(bench, &[y(6), x(0), y(2), x(4), y(5), x(8), y(6), x(12)])?,
        ([24, 0], is_error)
    );
    // These are no errors: unsorted X words, a Y without any, and what follows a Y off the image.
    expect_eq!(
        walk(bench, &[y(6), x(12), x(0), y(2), y(7)])?,
        ([24, 0], false)
    );
    expect_eq!(
        walk(bench, &[y(2), x(0), y(12), 0, y(3), x(8)])?,
        ([12, 0], false)
    );
    Ok(())
}

/// A list ends at its length or at the end of the memory, and may start at any even address.
fn list_ends(bench: &mut Bench) -> Outcome {
    start(bench, SETUP)?;
    let words = list::words(bench.camera, &[left(0, 0), left(4, 4), left(8, 8)]);
    bench.load_list_at(0, map::LIST_BASE + 2, &words)?;
    for (length, pixels) in [(0_u32, 0), (3, 12), (4, 24), (6, 36)] {
        bench.set_list_length(0, length)?;
        expect_eq!(bench.readout()?.pixels(Kind::Image), [pixels, 0]);
    }
    bench.load_list_at(
        0,
        map::LIST_BASE + bench.camera.list_bytes() - 8,
        &words[..4],
    )?;
    bench.set_list_length(0, bench.longest_list())?;
    expect_eq!(bench.readout()?.pixels(Kind::Image), [24, 0]);
    bench.expect_draft_count(map::READOUT_ERRORS, field::LIST_ERROR, 0)
}

/// Windows that the image cut off, or that lay beyond its columns, do not show in the next readout.
fn nothing_is_left_over(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Setup {
            window_height: 32,
            ..SETUP
        },
    )?;
    expect_eq!(
        pixels_under(bench, &[left(0, 11), right(19, 11), left(25, 11)])?,
        [3, 1]
    );
    bench.configure(Setup {
        columns: 30,
        ..SETUP
    })?;
    expect_eq!(pixels_under(bench, &[])?, [0, 0]);
    Ok(())
}

/// A full packet leaves with its side's next pixel, or else as the last; left goes first on a tie.
fn release_order(bench: &mut Bench) -> Outcome {
    use Side::{Left, Right};
    start(
        bench,
        Setup {
            packet_length: 42,
            window_width: 4,
            ..SETUP
        },
    )?;
    let cases = [
        (
            vec![left(0, 0), right(0, 0)],
            vec![(Left, true), (Right, true)],
        ),
        (
            vec![left(0, 0), right(0, 0), left(0, 4), right(0, 4)],
            vec![(Left, false), (Right, false), (Left, true), (Right, true)],
        ),
        (
            vec![left(0, 0), right(0, 0), left(1, 4), right(0, 4)],
            vec![(Right, false), (Left, false), (Left, true), (Right, true)],
        ),
        (
            vec![left(0, 0), right(0, 0), right(19, 11)],
            vec![(Right, false), (Left, true), (Right, true)],
        ),
    ];
    for (windows, order) in cases {
        bench.load_windows(0, &windows)?;
        let image = bench
            .readout()?
            .headers()
            .into_iter()
            .filter(|header| header.kind == Kind::Image);
        expect_eq!(
            image
                .map(|header| (header.side, header.last))
                .collect::<Vec<_>>(),
            order
        );
    }
    Ok(())
}

/// At the reset timing, 766 windows on the first row hold no line, even in the longer list form.
fn full_row_is_not_held(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Setup {
            rows: 8,
            ..Setup::reset(bench.camera)
        },
    )?;
    let row: Vec<_> = (0..COLUMNS)
        .step_by(6)
        .flat_map(|x| [left(x, 0), right(x, 0)])
        .collect();
    expect_eq!(row.len(), 766);
    bench.load_list(0, &with_positions(&list::words(bench.camera, &row)))?;
    expect_eq!(bench.readout()?.pixels(Kind::Image), [6 * COLUMNS; 2]);
    expect_eq!(bench.dpu.read(map::FLOW)?, 0);
    Ok(())
}

/// 115,000 windows in the longer list form, over the four lists.
fn most_windows(bench: &mut Bench) -> Outcome {
    const PER_CCD: u32 = 115_000 / CCDS as u32;
    let setup = Setup {
        rows: 230,
        columns: 500,
        window_width: 2,
        window_height: 2,
        packet_length: 18_250,
        ..SETUP
    };
    start(bench, setup)?;
    for ccd in 0..CCDS {
        // One window in each of the image's cells of 2 × 2, on either side.
        let cell = |number| Window {
            side: Side::BOTH[bench.random.random_range(0..2)],
            x: number % 250 * 2,
            y: number / 250 * 2,
        };
        let windows: Vec<_> = (0..PER_CCD).map(cell).collect();
        bench.load_list(ccd, &with_positions(&list::words(bench.camera, &windows)))?;
    }
    for _ in 0..CCDS {
        bench.rig().sync(false)?;
        expect_eq!(
            bench.collect()?.pixels(Kind::Image).iter().sum::<u32>(),
            4 * PER_CCD
        );
    }
    Ok(())
}
