//! What the DPU makes of data packets that are damaged, missing, late or repeated.

use std::time::Duration;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Header;
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_icd::spacewire::{End, Packet};

use super::tamper::{Arrivals, Tamper, at_once, expect_errors, started};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::bench::Bench;
use crate::plato::{CcdFrame, Connection, Dpu, Layout, ModelFee};

/// Housekeeping, and ten packets of the shortest length.
const PACKETS: u16 = 11;
pub const SHORTEST_PACKET: u32 = 42;

/// A scene in which a pixel out of place shows.
pub fn scene(ccd: usize, side: Side, row: u32, column: u32) -> u16 {
    let place = (ccd as u32) << 28 | (side as u32) << 27 | row << 13 | column;
    (place.wrapping_mul(0x9E37_79B1) >> 16) as u16
}

pub fn small(camera: Camera) -> Layout {
    Layout {
        rows: 8,
        columns: 20,
        ..Layout::new(camera)
    }
}

pub fn configure(
    dpu: &mut Dpu<Tamper>,
    layout: &Layout,
    packet_length: u32,
    mode: Mode,
) -> Outcome {
    dpu.connection.fee.set_scene(scene);
    dpu.write(map::GEOMETRY, layout.rows << 16 | layout.columns)?;
    dpu.write(map::OVERSCAN, layout.overscan)?;
    dpu.write(map::PACKET_LENGTH, packet_length)?;
    dpu.write(
        map::WINDOW_SIZE,
        layout.window_height << 16 | layout.window_width,
    )?;
    dpu.write(map::PARTIAL_ROWS, layout.last_row << 16 | layout.first_row)?;
    Ok(dpu.write(map::MODE, mode)?)
}

pub fn readout(dpu: &mut Dpu<Tamper>) -> Outcome<Vec<Vec<u8>>> {
    dpu.connection.fee.sync(true);
    dpu.wait(Duration::from_millis(2500))?;
    Ok(dpu.take_packets()?)
}

pub fn headers(packets: &[Vec<u8>], ccd: usize) -> Vec<Header> {
    let all = packets.iter().filter_map(|packet| Header::parse(packet));
    all.filter(|header| usize::from(header.ccd) == ccd)
        .collect()
}

fn sequences(packets: &[Vec<u8>], ccd: usize) -> Vec<u16> {
    headers(packets, ccd)
        .iter()
        .map(|header| header.sequence)
        .collect()
}

fn calibrating(camera: Camera) -> Outcome<Dpu<Tamper>> {
    let mut dpu = started(camera)?;
    configure(&mut dpu, &small(camera), SHORTEST_PACKET, Mode::Calibration)?;
    Ok(dpu)
}

/// Edits packet `sequence` of link 0. The DPU must keep all of that link's packets but `lost`, all
/// of the other links', and all of the next readout.
fn expect_kept(
    camera: Camera,
    sequence: u16,
    edit: impl Fn(Packet) -> Arrivals + 'static,
    lost: Option<u16>,
    errors: &[(u8, u64)],
) -> Outcome {
    let mut dpu = calibrating(camera)?;
    dpu.connection.edit(move |link, packet| {
        let header = Header::parse(&packet.bytes).expect("no request is sent");
        if (link, header.frame_counter, header.sequence) == (0, 0, sequence) {
            edit(packet)
        } else {
            at_once([packet])
        }
    });
    let all = usize::from(PACKETS) * camera.links();
    let packets = readout(&mut dpu)?;
    let kept: Vec<_> = (0..PACKETS)
        .filter(|&number| Some(number) != lost)
        .collect();
    expect_eq!(sequences(&packets, 0), kept);
    expect_eq!(packets.len(), all - usize::from(lost.is_some()));
    expect_eq!(readout(&mut dpu)?.len(), all);
    expect_errors(&dpu, errors)
}

/// Each leaves a gap as well (IF-892).
pub fn damaged_packets_are_dropped(bench: &mut Bench) -> Outcome {
    type Case = (fn(&mut Packet), u8);
    let cases: [Case; 11] = [
        (|packet| packet.end = End::Eep, 64),
        (|packet| *packet = Packet::eep([0x50]), 64),
        (|packet| packet.bytes[0] = 0x51, 65),
        (|packet| packet.bytes[1] = 0xF1, 65),
        (|packet| packet.bytes[4] |= 0x80, 65),
        (|packet| packet.bytes[4] |= 0x07, 65),
        (|packet| packet.bytes[5] |= 0x03, 65),
        (|packet| packet.bytes.truncate(9), 65),
        (|packet| packet.bytes.truncate(40), 66),
        (|packet| packet.bytes.extend([0, 0]), 66),
        (
            |packet| {
                packet.bytes[3] += 1;
                packet.bytes.push(0)
            },
            66,
        ),
    ];
    for (spoil, code) in cases {
        let edit = move |mut packet| {
            spoil(&mut packet);
            at_once([packet])
        };
        expect_kept(bench.camera, 4, edit, Some(4), &[(code, 1), (67, 1)])?;
    }
    Ok(())
}

/// The packets after a gap are kept; a late or repeated one is not (IF-882, IF-891).
pub fn disordered_packets_are_dropped(bench: &mut Bench) -> Outcome {
    let camera = bench.camera;
    let soon = Duration::from_micros(10);
    let in_the_next_readout = Duration::from_millis(2500) + 2 * soon;
    for number in [0, 1, 6] {
        expect_kept(camera, number, |_| at_once([]), Some(number), &[(67, 1)])?;
        let late = move |packet| vec![(soon, packet)];
        expect_kept(camera, number, late, Some(number), &[(67, 1), (69, 1)])?;
        for (delay, code) in [(Duration::ZERO, 68), (soon, 68), (in_the_next_readout, 69)] {
            let twice =
                move |packet: Packet| vec![(Duration::ZERO, packet.clone()), (delay, packet)];
            expect_kept(camera, number, twice, None, &[(code, 1)])?;
        }
    }
    Ok(())
}

/// Neither an emergency stand-by nor a reset is an error, though a reset repeats the counters.
pub fn readouts_may_end_early(bench: &mut Bench) -> Outcome {
    let whole: Vec<_> = (0..PACKETS).collect();
    let mut dpu = calibrating(bench.camera)?;
    for is_reset in [true, false, true] {
        dpu.connection.fee.sync(true);
        dpu.wait(Duration::from_micros(15))?;
        if is_reset {
            dpu.connection.fee = ModelFee::new(bench.camera);
            // Past the DPU, which then has only the time-code to go by.
            (0..bench.camera.links()).try_for_each(|link| dpu.connection.start(link))?;
        } else {
            dpu.write(map::COMMAND, field::EMERGENCY_STAND_BY.mask())?;
        }
        dpu.wait(Duration::from_millis(1))?;
        let sent = sequences(&dpu.take_packets()?, 0);
        expect_that!(
            (2..whole.len()).contains(&sent.len()) && whole.starts_with(&sent),
            "packets {sent:?} came"
        );
        configure(
            &mut dpu,
            &small(bench.camera),
            SHORTEST_PACKET,
            Mode::Calibration,
        )?;
        expect_eq!(sequences(&readout(&mut dpu)?, 0), whole);
    }
    expect_errors(&dpu, &[])
}

/// The wrap is no error and no new readout, and a gap across it moves no pixel.
pub fn sequence_counter_wraps(bench: &mut Bench) -> Outcome {
    // A row is 100 packets.
    let layout = Layout {
        rows: 660,
        columns: 1600,
        ..Layout::new(bench.camera)
    };
    for lost in [0..0, 65_530..65_540, 100..40_100] {
        let mut dpu = Dpu::new(Tamper::new(bench.camera));
        dpu.start([0])?;
        configure(&mut dpu, &layout, SHORTEST_PACKET, Mode::Calibration)?;
        let (mut places, dropped) = (0.., lost.clone());
        dpu.connection.edit(move |_, packet| {
            let is_lost = places.next().is_some_and(|place| dropped.contains(&place));
            at_once((!is_lost).then_some(packet))
        });
        let packets = readout(&mut dpu)?;
        expect_eq!(packets.len(), 66_001 - lost.len());
        expect_errors(&dpu, if lost.is_empty() { &[] } else { &[(67, 1)] })?;

        let mut frame = CcdFrame::new(&layout, 0, &[])?;
        packets.iter().try_for_each(|packet| frame.add(packet))?;
        expect_eq!(frame.is_complete(), lost.is_empty());
        let image = frame.image(Side::Left);
        for at in 0..layout.rows * layout.columns {
            let pixel = scene(0, Side::Left, at / layout.columns, at % layout.columns);
            expect_eq!(
                image.is_sent[at as usize].then_some(image.pixels[at as usize]),
                (!lost.contains(&(1 + at / 16))).then_some(pixel)
            );
        }
    }
    Ok(())
}
