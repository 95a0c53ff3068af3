//! The ranges, reset values and meanings of the registers.

use super::{LIST_BASE, SIDE_ALTERNATE, field};
use crate::plato::{COLUMNS, Camera, Mode, map};
use crate::register::{Access, FieldSpec, Register, RegisterSpec, Rule};

/// Every register of a camera's FEE, by rising address.
pub fn registers(camera: Camera) -> Vec<RegisterSpec> {
    [critical(), general(camera), housekeeping(camera)].concat()
}

fn spec(access: Access, register: Register, fields: impl Into<Vec<FieldSpec>>) -> RegisterSpec {
    RegisterSpec {
        register,
        access,
        fields: fields.into(),
        rule: None,
    }
}

fn ruled(rule: Rule, spec: RegisterSpec) -> RegisterSpec {
    RegisterSpec {
        rule: Some(rule),
        ..spec
    }
}

#[rustfmt::skip]
fn critical() -> Vec<RegisterSpec> {
    vec![
        ruled(Rule::Mode, spec(Access::Critical, map::MODE, [
            FieldSpec::new(field::MODE, "the mode for the next sync: 0 calibration, 1 calibration pattern, 2 windowing, 3 windowing pattern, 4 partial readout, 7 stand-by")
                .reset(Mode::StandBy.into()),
        ])),
        spec(Access::Command, map::COMMAND, [
            FieldSpec::new(field::EMERGENCY_STAND_BY, "go to stand-by at once"),
            FieldSpec::new(field::CLEAR_ERRORS, "clear SPW_ERRORS to MEMORY_ERRORS"),
        ]),
        spec(Access::Critical, map::POWER, [
            FieldSpec::new(field::POWER, "drives the CCD power pins and nothing else"),
        ]),
    ]
}

#[rustfmt::skip]
fn general(camera: Camera) -> Vec<RegisterSpec> {
    let general = |register, fields: &[FieldSpec]| spec(Access::General, register, fields);
    let rows = camera.rows();
    let (overscan_lines, packet_bytes, routing) = match camera {
        Camera::Normal => (31, 18_250, general(map::CCD_ORDER, &[
            FieldSpec::new(field::CCD_ORDER, "bits 2n+1:2n are the CCD read at frame number n").reset(0xE4),
        ])),
        Camera::Fast => (10, 128, general(map::TIMECODE_LINK, &[
            FieldSpec::new(field::TIMECODE_LINK, "the link that carries time-codes; acts at once"),
        ])),
    };
    let mut all = vec![
        general(map::GEOMETRY, &[
            FieldSpec::new(field::COLUMNS, "columns of one side").range(1..=COLUMNS).reset(COLUMNS),
            FieldSpec::new(field::ROWS, "rows of the image").range(1..=rows).reset(rows),
        ]),
        general(map::OVERSCAN, &[
            FieldSpec::new(field::OVERSCAN_LINES, "lines read after the image").range(0..=overscan_lines),
        ]),
        ruled(Rule::Even, general(map::PACKET_LENGTH, &[
            FieldSpec::new(field::PACKET_BYTES, "bytes of a full packet, with its header")
                .range(42..=packet_bytes).reset(packet_bytes),
        ])),
        general(map::SIDE, &[
            FieldSpec::new(field::SIDE, "sent in modes 0, 1 and 4: 0 left, 1 right, 2 left on even frame counters and right on odd")
                .range(0..=SIDE_ALTERNATE).reset(SIDE_ALTERNATE),
        ]),
        routing,
        general(map::WINDOW_SIZE, &[
            FieldSpec::new(field::WIDTH, "columns of a window").range(2..=32).reset(6),
            FieldSpec::new(field::HEIGHT, "rows of a window").range(2..=32).reset(6),
        ]),
        ruled(Rule::Ordered, general(map::PARTIAL_ROWS, &[
            FieldSpec::new(field::FIRST_ROW, "first row kept in mode 4"),
            FieldSpec::new(field::LAST_ROW, "last row kept in mode 4").reset(99),
        ])),
        general(map::PIXEL_PERIOD, &[
            FieldSpec::new(field::PIXEL_CLOCKS, "clocks to read a pixel").range(8..=255).reset(33),
        ]),
        general(map::LINE_TRANSFER, &[
            FieldSpec::new(field::TRANSFER_CLOCKS, "clocks to move a line").range(16..=65_535).reset(11_000),
        ]),
    ];
    for (pointer, length) in map::WINDOW_POINTER.into_iter().zip(map::WINDOW_LENGTH) {
        all.push(ruled(Rule::Even, general(pointer, &[
            FieldSpec::new(field::LIST_ADDRESS, "byte address of the CCD's list")
                .range(LIST_BASE..=LIST_BASE + camera.list_bytes() - 1).reset(LIST_BASE),
        ])));
        all.push(general(length, &[FieldSpec::new(field::LIST_WORDS, "16-bit words in the CCD's list")]));
    }
    all
}

#[rustfmt::skip]
fn housekeeping(camera: Camera) -> Vec<RegisterSpec> {
    let read_only = |register, fields: &[FieldSpec]| spec(Access::ReadOnly, register, fields);
    let causes = "why the link left Connecting or Run; sticky; from bit 0: disconnect, parity, escape, character sequence, credit";
    let links = field::LINK_ERRORS.map(|link| FieldSpec::new(link, causes));
    let mut all = vec![
        read_only(map::STATUS, &[
            FieldSpec::new(field::MODE_IN_EFFECT, "the mode in effect").reset(Mode::StandBy.into()),
            FieldSpec::new(field::BUSY, "reading out, or packets are still to be sent"),
            FieldSpec::new(field::FRAME_NUMBER, "the frame number"),
            FieldSpec::new(field::TIME_CODE, "the latest time-code"),
            FieldSpec::new(field::FRAME_COUNTER, "the frame counter"),
        ]),
        read_only(map::SPW_ERRORS, &links[..camera.links()]),
        read_only(map::RMAP_ERRORS, &[
            FieldSpec::new(field::BAD_REQUESTS, "packets dropped or refused"),
            FieldSpec::new(field::LAST_STATUS, "the latest status other than 0"),
        ]),
        read_only(map::READOUT_ERRORS, &[
            FieldSpec::new(field::OVERRUNS, "syncs that came while busy"),
            FieldSpec::new(field::LIST_ERROR, "sticky: a list word was skipped"),
        ]),
        read_only(map::FLOW, &[
            FieldSpec::new(field::DROPPED_PACKETS, "packets lost to a link that was down"),
            FieldSpec::new(field::HELD_LINES, "lines that waited for buffer room or their mask"),
        ]),
        read_only(map::MEMORY_ERRORS, &[
            FieldSpec::new(field::CORRECTED, "list words read with one wrong bit"),
            FieldSpec::new(field::UNCORRECTABLE, "list words read with more"),
        ]),
        read_only(map::ID, &[
            FieldSpec::new(field::ID, "the core's name in ASCII").reset(camera.id()),
        ]),
    ];
    all.extend(map::ANALOG.map(|register| read_only(register, &[
        FieldSpec::new(field::ODD_CHANNEL, "housekeeping channel 2n+1"),
        FieldSpec::new(field::EVEN_CHANNEL, "housekeeping channel 2n"),
    ])));
    all
}
