//! Windows and whole frames from packets.

use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, LIST_BASE};
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{CCDS, Camera, Mode, Side};
use rand::Rng;
use rand::seq::SliceRandom;

use super::data::{SHORTEST_PACKET, configure, headers, readout, scene, small};
use super::tamper::{Tamper, expect_errors, is_invalid, started};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};
use crate::plato::{CcdFrame, CopyList, Dpu, DpuError, Fault, Imagette, Layout};

/// The rows and columns of the image under a window, in the order that they are read.
fn under(layout: &Layout, window: Window) -> Vec<(u32, u32)> {
    let rows = window.y..layout.rows.min(window.y + layout.window_height);
    let columns = window.x..layout.columns.min(window.x + layout.window_width);
    rows.flat_map(|row| columns.clone().map(move |column| (row, column)))
        .collect()
}

/// `pixel` gives the value at a side, row and column, or `None` if its packet was lost.
fn expect_windows(
    layout: &Layout,
    windows: &[Window],
    imagettes: &[Imagette],
    pixel: impl Fn(Side, u32, u32) -> Option<u16>,
) -> Outcome {
    expect_eq!(imagettes.len(), windows.len());
    for (&window, imagette) in windows.iter().zip(imagettes) {
        let places = under(layout, window);
        let size = places.last().map_or((0, 0), |(row, column)| {
            (row + 1 - window.y, column + 1 - window.x)
        });
        let pixels = places
            .iter()
            .map(|&(row, column)| pixel(window.side, row, column));
        let expected = Imagette {
            window,
            first_row: window.y,
            rows: size.0,
            columns: size.1,
            is_complete: pixels.clone().all(|pixel| pixel.is_some()),
            pixels: pixels.map(Option::unwrap_or_default).collect(),
        };
        expect_eq!(*imagette, expected);
    }
    Ok(())
}

fn random_layout(bench: &mut Bench) -> Layout {
    let random = &mut bench.random;
    let first_row = random.random_range(0..30);
    Layout {
        rows: random.random_range(1..32),
        columns: random.random_range(1..48),
        overscan: random.random_range(0..4),
        first_row,
        last_row: first_row + random.random_range(0..10),
        window_width: random.random_range(2..10),
        window_height: random.random_range(2..10),
        ..Layout::new(bench.camera)
    }
}

fn scatter(bench: &mut Bench, layout: &Layout, count: usize) -> Vec<Window> {
    let area = Setup {
        rows: layout.rows,
        columns: layout.columns,
        ..Setup::SMALL
    };
    bench.random_windows(area, count)
}

/// A DPU whose FEE is ready to read CCD 0 out.
fn prepared(
    layout: &Layout,
    windows: &[Window],
    packet_length: u32,
    mode: Mode,
) -> Outcome<Dpu<Tamper>> {
    let mut dpu = started(layout.camera)?;
    configure(&mut dpu, layout, packet_length, mode)?;
    dpu.upload_list(0, LIST_BASE, &list::words(layout.camera, windows))?;
    Ok(dpu)
}

/// Every pixel has its own value here, so a lost packet itself says which pixels went with it.
pub fn lost_packets_mark_their_windows(bench: &mut Bench) -> Outcome {
    let label = |side: Side, row: u32, column: u32| {
        (1 << 15 | (side as u32) << 14 | row << 7 | column) as u16
    };
    let mut incomplete = 0;
    for _ in 0..200 {
        let layout = random_layout(bench);
        let count = bench.random.random_range(0..20);
        let mut windows = scatter(bench, &layout, count);
        if bench.random.random() {
            // Both sides then release their packets at the same moments.
            let twins = |window: &Window| Side::BOTH.map(|side| Window { side, ..*window });
            windows = windows.iter().flat_map(twins).collect();
        }
        let packet_length = 2 * bench.random.random_range(21..=64);
        let mut dpu = prepared(&layout, &windows, packet_length, Mode::Windowing)?;
        dpu.connection
            .fee
            .set_scene(move |_, side, row, column| label(side, row, column));
        let copy_list = CopyList::new(&layout, &windows)?;
        for loss in [0.0, 0.2, 0.8] {
            let (lost, kept): (Vec<_>, Vec<_>) = readout(&mut dpu)?
                .into_iter()
                .partition(|_| bench.random.random_bool(loss));
            let lost_pixels: Vec<_> = lost
                .iter()
                .filter(|packet| Header::parse(packet).is_some_and(|it| it.kind == Kind::Image))
                .flat_map(|packet| packet[HEADER_BYTES..].as_chunks().0)
                .map(|&bytes| u16::from_be_bytes(bytes))
                .collect();
            let imagettes = copy_list.rebuild(0, kept)?;
            expect_windows(&layout, &windows, &imagettes, |side, row, column| {
                Some(label(side, row, column)).filter(|pixel| !lost_pixels.contains(pixel))
            })?;
            incomplete += imagettes.iter().filter(|it| !it.is_complete).count();
        }
    }
    expect_that!(incomplete > 0, "no window lost a packet");
    Ok(())
}

/// No window is made from packets that the list does not lead to (IF-882).
pub fn misfits_are_refused(bench: &mut Bench) -> Outcome {
    let layout = small(bench.camera);
    let windows = Side::BOTH.map(|side| Window { side, x: 3, y: 1 });
    let mut dpu = prepared(&layout, &windows, SHORTEST_PACKET, Mode::Windowing)?;
    let packets = readout(&mut dpu)?;
    let copy_list = CopyList::new(&layout, &windows)?;
    // The sides take turns, so the next number is always the other side's.
    expect_eq!(headers(&packets, 0).len(), 7);
    for (at, packet) in packets.iter().enumerate() {
        if let Some(header) = Header::parse(packet).filter(|header| header.ccd == 0) {
            let sequence = header.sequence + 1;
            let mut forged = packets.clone();
            forged[at][8..10].copy_from_slice(&sequence.to_be_bytes());
            expect_eq!(
                copy_list.rebuild(0, forged),
                Err(DpuError::Misfit { sequence })
            );
        }
    }
    let of_another_list = CopyList::new(&layout, &windows[..1])?.rebuild(0, &packets);
    expect_eq!(of_another_list, Err(DpuError::Misfit { sequence: 2 }));
    let mixed = copy_list.rebuild(0, packets.iter().chain(&readout(&mut dpu)?));
    expect_eq!(mixed, Err(DpuError::OtherReadout { sequence: 0 }));
    let cut = copy_list.rebuild(0, [&packets[0][..20]]);
    expect_eq!(cut, Err(DpuError::Malformed(Fault::PacketLength)));

    let refused = [
        is_invalid(copy_list.rebuild(CCDS, &packets)),
        is_invalid(CopyList::new(
            &Layout {
                columns: 0,
                ..layout
            },
            &windows,
        )),
        is_invalid(CopyList::new(
            &Layout {
                window_width: 33,
                ..layout
            },
            &windows,
        )),
        is_invalid(CopyList::new(
            &layout,
            &[Window {
                x: 8192,
                ..windows[0]
            }],
        )),
        is_invalid(CcdFrame::new(
            &Layout {
                first_row: 100,
                ..layout
            },
            0,
            &[],
        )),
    ];
    expect_eq!(refused, [true; 5]);
    Ok(())
}

/// A whole CCD with all the windows that the FEE must store (IF-905, IF-906).
pub fn longest_list_is_rebuilt(bench: &mut Bench) -> Outcome {
    let layout = Layout::new(bench.camera);
    let count = match bench.camera {
        Camera::Normal => 115_000,
        Camera::Fast => 700,
    };
    let windows = scatter(bench, &layout, count);
    let packet_length = Setup::reset(bench.camera).packet_length;
    let mut dpu = prepared(&layout, &windows, packet_length, Mode::Windowing)?;
    let imagettes = CopyList::new(&layout, &windows)?.rebuild(0, readout(&mut dpu)?)?;
    expect_windows(&layout, &windows, &imagettes, |side, row, column| {
        Some(scene(0, side, row, column))
    })?;
    expect_errors(&dpu, &[])
}

/// IF-897.
fn pattern(time_code: u8, ccd: usize, side: Side, row: u32, column: u32) -> u16 {
    let high = (u32::from(time_code) % 8) << 3 | (ccd as u32) << 1 | side as u32;
    (high << 10 | (row % 32) << 5 | (column % 32)) as u16
}

/// The packets come in any order, and one of them twice.
pub fn frames_are_rebuilt_in_every_mode(bench: &mut Bench) -> Outcome {
    let modes = Mode::ALL.into_iter().filter(|&mode| mode != Mode::StandBy);
    for mode in modes.cycle().take(200) {
        let layout = random_layout(bench);
        let windows = scatter(bench, &layout, 8);
        let packet_length = 2 * bench.random.random_range(21..=64);
        let chosen = Side::BOTH[bench.random.random_range(0..2)];
        let mut dpu = prepared(&layout, &windows, packet_length, mode)?;
        dpu.write(map::SIDE, chosen as u32)?;
        let mut packets = readout(&mut dpu)?;
        let mut to_come = headers(&packets, 0).len();
        packets.shuffle(&mut bench.random);
        let mut frame = CcdFrame::new(&layout, 0, &windows)?;
        for packet in &packets {
            expect_eq!(frame.is_complete(), to_come == 0);
            frame.add(packet)?;
            to_come -= headers(std::slice::from_ref(packet), 0).len();
        }
        frame.add(&packets[0])?;
        expect_eq!(frame.is_complete(), true);
        expect_eq!(frame.header().map(|header| header.mode), Some(mode));
        expect_eq!(frame.housekeeping().map(<[u8]>::len), Some(64));

        for side in Side::BOTH {
            let of_side = windows.iter().filter(|window| window.side == side);
            let covered: Vec<_> = of_side.flat_map(|&window| under(&layout, window)).collect();
            let is_sent = |row, column| match mode {
                Mode::Windowing | Mode::WindowingPattern if row < layout.rows => {
                    covered.contains(&(row, column))
                }
                Mode::Windowing | Mode::WindowingPattern => {
                    layout.camera == Camera::Normal || covered.iter().any(|at| at.1 == column)
                }
                Mode::PartialReadout if row < layout.rows => {
                    side == chosen && (layout.first_row..=layout.last_row).contains(&row)
                }
                _ => side == chosen,
            };
            let value = |row, column| match mode {
                Mode::CalibrationPattern | Mode::WindowingPattern => {
                    pattern(1, 0, side, row, column)
                }
                _ => scene(0, side, row, column),
            };
            let (image, overscan) = (frame.image(side), frame.overscan(side));
            expect_eq!([image.rows, overscan.rows], [layout.rows, layout.overscan]);
            let sent = [image.is_sent, overscan.is_sent].concat();
            let pixels = [image.pixels, overscan.pixels].concat();
            for at in 0..(layout.rows + layout.overscan) * layout.columns {
                let (row, column) = (at / layout.columns, at % layout.columns);
                expect_eq!(
                    sent[at as usize].then_some(pixels[at as usize]),
                    is_sent(row, column).then(|| value(row, column))
                );
            }
        }
    }
    Ok(())
}

/// The DPU starts the links (IF-914), and reads each CCD with overlapping and clipped windows.
pub fn windows_are_rebuilt_from_the_pins(bench: &mut Bench) -> Outcome {
    let (camera, setup) = (bench.camera, Setup::SMALL);
    let layout = Layout {
        rows: setup.rows,
        columns: setup.columns,
        overscan: setup.overscan,
        window_width: setup.window_width,
        window_height: setup.window_height,
        ..Layout::new(camera)
    };
    expect_eq!(bench.rig().has_transmitted(0), false);
    bench.dpu.start(0..camera.links())?;
    bench.configure(setup)?;

    // Back to back from the middle of a 32-bit word, so that the lists are each other's neighbours.
    bench.dpu.write_memory(LIST_BASE, &[0; 320])?;
    let mut address = LIST_BASE + 2;
    let mut lists = Vec::new();
    for ccd in 0..CCDS {
        let mut windows = bench.random_windows(setup, 8 + ccd);
        for (x, y) in [(4, 2), (5, 3), (5, 3), (setup.columns - 1, setup.rows - 2)] {
            windows.extend(Side::BOTH.map(|side| Window { side, x, y }));
        }
        let words = list::words(camera, &windows);
        bench.dpu.upload_list(ccd, address, &words)?;
        address += 2 * words.len() as u32;
        lists.push(windows);
    }

    bench.enter(Mode::WindowingPattern)?;
    let ccds: Vec<_> = (0..CCDS).collect();
    for (time_code, read_together) in (1..).zip(ccds.chunks(camera.links())) {
        bench.rig().sync(false)?;
        let packets = bench.collect()?.packets;
        for &ccd in read_together {
            let imagettes = CopyList::new(&layout, &lists[ccd])?.rebuild(ccd, &packets)?;
            expect_windows(&layout, &lists[ccd], &imagettes, |side, row, column| {
                Some(pattern(time_code, ccd, side, row, column))
            })?;
        }
    }
    expect_errors(&bench.dpu, &[])
}
