//! The events or the pixels in a frame's records.

use feegate_icd::epic::hbr::{self, Record};
use feegate_icd::epic::{LINE, Mode};

use crate::files::picture::{Field, Form, Image};
use crate::instruments::xray::{Contents, Event, FULL_SCALE, Picture};

/// An event names the far corner of its 5 × 5.
const TO_CORNER: usize = 2;
/// Keeps a frame of one long line and many short ones from filling the memory.
const MOST_PIXELS: usize = 16 * LINE * LINE;
const SHORT: Form = Form::Shorts(1);

pub const FIELDS: [Field; 7] = [
    Field::new(
        "PHA",
        Form::Long,
        "energy of the pixels above the threshold",
    )
    .unit("adu")
    .range(0, 9 * FULL_SCALE as i64),
    Field::new(
        "PATTERN",
        SHORT,
        "0 single, 1-4 double, 5-8 triple, 9-12 quad",
    )
    .range(0, 31),
    Field::new("E1", SHORT, "the centre").unit("adu"),
    Field::new("E2", SHORT, "its neighbours above the threshold").unit("adu"),
    Field::new("E3", SHORT, "its other neighbours").unit("adu"),
    Field::new("E4", SHORT, "the outer pixels not above the threshold").unit("adu"),
    Field::new(
        "PERIPHERY",
        SHORT,
        "outer pixels above the threshold, up to 7",
    )
    .range(0, 7),
];

/// The events on a timing cycle's last two lines come after its time record, with the next cycle.
pub fn of(records: &[Record], follows_a_cycle: bool) -> Contents {
    let mode = match records {
        [Record::Header(header), ..] => Some(header.mode),
        [.., Record::Time(_)] => Some(Mode::Timing),
        _ => follows_a_cycle.then_some(Mode::Timing),
    };
    let mut is_late = follows_a_cycle;
    let mut events = Vec::new();
    let mut lines: Vec<Vec<u16>> = Vec::new();
    let mut starts_line = true;
    for record in records {
        match *record {
            Record::Event(sent) => {
                is_late &= usize::from(sent.y) < TO_CORNER;
                events.push(event(meant(sent, mode), is_late));
            }
            Record::Pixel { value, ends_line } => {
                match lines.last_mut() {
                    Some(line) if !starts_line && line.len() < LINE => line.push(value),
                    _ => lines.push(vec![value]),
                }
                starts_line = ends_line;
            }
            _ => {}
        }
    }
    Contents {
        events,
        picture: picture(&lines),
        histogram: None,
    }
}

/// Without the energies that 6.2.3.3 calls meaningless in this mode, which another EDU may not clear.
fn meant(mut event: hbr::Event, mode: Option<Mode>) -> hbr::Event {
    if matches!(mode, Some(Mode::Timing | Mode::Threshold)) {
        (event.e3, event.e4) = (0, 0);
    }
    if mode == Some(Mode::Threshold) {
        event.e2 = 0;
    }
    event
}

fn event(sent: hbr::Event, is_late: bool) -> Event {
    let centre = |corner: u16| (usize::from(corner) + LINE - TO_CORNER) % LINE;
    let energy = i32::from(sent.e1) + i32::from(sent.e2);
    let shorts = [
        sent.pattern.into(),
        sent.e1 as i16,
        sent.e2 as i16,
        sent.e3,
        sent.e4,
        sent.periphery.into(),
    ];
    let mut cells = energy.to_be_bytes().to_vec();
    cells.extend(shorts.map(i16::to_be_bytes).as_flattened());
    Event {
        x: centre(sent.x),
        y: centre(sent.y),
        is_late,
        energy,
        pixels: 1,
        cells,
    }
}

fn picture(lines: &[Vec<u16>]) -> Option<Picture> {
    let width = lines.iter().map(Vec::len).max()?;
    let height = lines.len().min(MOST_PIXELS / width);
    let cells = lines[..height]
        .iter()
        .flat_map(|line| (0..width).map(|x| line.get(x)));
    let (pixels, is_sent) = cells
        .map(|cell| (*cell.unwrap_or(&0), cell.is_some()))
        .unzip();
    Some(Picture {
        image: Image {
            width,
            height,
            pixels,
        },
        is_sent,
        overclocks: None,
    })
}
