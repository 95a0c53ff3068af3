//! The events, pixels or histogram in an exposure's records.

use feegate_icd::acis::bias::DAMAGED;
use feegate_icd::acis::mailbox::{Nodes, Parameters};
use feegate_icd::acis::record::Record;
use feegate_icd::acis::{MOST_OVERCLOCKS, NODES, SIDE};

use crate::files::picture::{Field, Form, Image, Keyword};
use crate::instruments::xray::{Contents, Event, FULL_SCALE, Histogram, Picture};

/// A neighbour of at least this level is part of the event. The core has no such setting.
pub const SPLIT_THRESHOLD: i16 = 13;
/// A pixel that is bad, outside the frame, or not in this kind of record.
const NO_LEVEL: i16 = i16::MIN;
const CENTRE: usize = 4;
/// The column of each outer pixel of a 5 × 5, from the centre's.
const EDGE_COLUMNS: [isize; 16] = [-2, -1, 0, 1, 2, -2, 2, -2, 2, -2, 2, -2, -1, 0, 1, 2];
const INNER_COLUMNS: [isize; 9] = [-1, 0, 1, -1, 0, 1, -1, 0, 1];
const NODE_TITLES: [&str; NODES] = ["A", "B", "C", "D"];
const OVERCLOCK_CARDS: [([&str; NODES], &str); 4] = [
    (["OMIN_A", "OMIN_B", "OMIN_C", "OMIN_D"], "least overclock"),
    (
        ["OMAX_A", "OMAX_B", "OMAX_C", "OMAX_D"],
        "greatest overclock",
    ),
    (
        ["OMEAN_A", "OMEAN_B", "OMEAN_C", "OMEAN_D"],
        "mean overclock",
    ),
    (
        ["OVAR_A", "OVAR_B", "OVAR_C", "OVAR_D"],
        "variance of the overclocks",
    ),
];

pub const FIELDS: [Field; 4] = [
    Field::new(
        "PHA",
        Form::Long,
        "centre, split sides, split corners by those",
    )
    .unit("adu")
    .range(-2 * FULL_SCALE as i64, 18 * FULL_SCALE as i64),
    Field::new(
        "FLTGRADE",
        Form::Shorts(1),
        "a bit for each neighbour, in the order of PHAS",
    )
    .range(0, 255),
    Field::new(
        "PHAS",
        Form::Shorts(9),
        "3 x 3 less bias and dOclk, by rows",
    )
    .unit("adu")
    .null(NO_LEVEL as i64),
    Field::new(
        "PHAS_OUTER",
        Form::Shorts(16),
        "the rest of the 5 x 5, likewise",
    )
    .unit("adu")
    .null(NO_LEVEL as i64),
];

/// What is known of a frame's shape, which no record gives.
#[derive(Clone, Default)]
pub struct Layout {
    pub block: Option<Parameters>,
    /// Of one node.
    pub columns: Option<usize>,
}

impl Layout {
    /// Whether the energies of these events rest on a guess of which node read them.
    pub fn is_guess_for(&self, records: &[Record]) -> bool {
        let drifts = self.drifts(records);
        let has_events = || records.iter().any(|record| event(record, &|_| 0).is_some());
        self.columns.is_none() && drifts.iter().any(|&drift| drift != drifts[0]) && has_events()
    }

    /// `dOclk` of each node in use. A node that is not in use has 0 in `bias0`.
    fn drifts(&self, records: &[Record]) -> Vec<i16> {
        let Some(Record::Exposure { bias0, d_oclk, .. }) = records.first() else {
            return vec![0];
        };
        let nodes = match (self.block, bias0) {
            (Some(block), _) => block.quadcode,
            (_, [(1..), 0, (1..), 0]) => Nodes::Ac,
            (_, [0, (1..), 0, (1..)]) => Nodes::Bd,
            _ => Nodes::Abcd,
        };
        nodes.in_use().iter().map(|&node| d_oclk[node]).collect()
    }
}

pub fn of(records: &[Record], layout: &Layout) -> Contents {
    let drifts = layout.drifts(records);
    let columns = layout.columns.unwrap_or(SIDE / drifts.len());
    let drift = |column: usize| drifts[(column / columns).min(drifts.len() - 1)];
    Contents {
        events: records
            .iter()
            .filter_map(|record| event(record, &drift))
            .collect(),
        picture: picture(records, layout),
        histogram: records.iter().find_map(histogram),
    }
}

fn event(record: &Record, drift: &dyn Fn(usize) -> i16) -> Option<Event> {
    let (&row, &col, p, b, edge) = match record {
        Record::Event3x3 { row, col, cells } => (row, col, &cells.p[..], &cells.b[..], None),
        Record::Event1x3 { row, col, cells } => (row, col, &cells.p[..], &cells.b[..], None),
        Record::Event5x5 {
            row,
            col,
            cells,
            edge,
        } => (row, col, &cells.p[..], &cells.b[..], Some(edge)),
        _ => return None,
    };
    let fill = |levels: &mut [i16], p: &[u16], b: &[u16], steps: &[isize]| {
        for index in (0..p.len()).filter(|&index| b[index] < DAMAGED) {
            let column = usize::from(col).saturating_add_signed(steps[index]);
            levels[index] = p[index] as i16 - b[index] as i16 - drift(column);
        }
    };
    let (mut inner, mut outer) = ([NO_LEVEL; 9], [NO_LEVEL; 16]);
    fill(&mut inner[CENTRE - p.len() / 2..], p, b, &INNER_COLUMNS);
    if let Some(edge) = edge {
        fill(&mut outer, &edge.p, &edge.b, &EDGE_COLUMNS);
    }
    let mut energy = if inner[CENTRE] == NO_LEVEL {
        0
    } else {
        i32::from(inner[CENTRE])
    };
    let is_split = |cell: usize| inner[cell] >= SPLIT_THRESHOLD;
    let (mut grade, mut pixels) = (0_i16, 1);
    for (bit, cell) in (0..inner.len()).filter(|&cell| cell != CENTRE).enumerate() {
        grade |= i16::from(is_split(cell)) << bit;
        // Charge reaches a corner through a side, so a corner on its own is another photon's.
        let (in_its_row, in_its_column) = (cell / 3 * 3 + 1, 3 + cell % 3);
        let is_side = cell % 2 == 1;
        if is_split(cell) && (is_side || is_split(in_its_row) || is_split(in_its_column)) {
            energy += i32::from(inner[cell]);
            pixels += 1;
        }
    }
    let mut cells = energy.to_be_bytes().to_vec();
    cells.extend(
        [grade]
            .into_iter()
            .chain(inner)
            .chain(outer)
            .flat_map(i16::to_be_bytes),
    );
    Some(Event {
        x: col.into(),
        y: row.into(),
        is_late: false,
        energy,
        pixels,
        cells,
    })
}

fn picture(records: &[Record], layout: &Layout) -> Option<Picture> {
    let rows = records.iter().filter_map(|record| match record {
        Record::Raw { row, p, oc } => Some((usize::from(*row), p, oc)),
        _ => None,
    });
    let sent_rows = rows.clone().map(|row| row.0 + 1).max()?;
    let (nodes, overclocks, height) = match layout.block {
        Some(block) => (
            block.quadcode,
            block.noclk as usize,
            sent_rows.max(block.nrows as usize),
        ),
        None => (Nodes::Abcd, MOST_OVERCLOCKS, sent_rows),
    };
    let nodes = nodes.in_use();
    let width = layout
        .columns
        .map_or(SIDE, |columns| SIDE.min(columns * nodes.len()));
    let blank = |width| Image {
        width,
        height,
        pixels: vec![0; width * height],
    };
    let (mut image, mut beside) = (blank(width), blank(nodes.len() * overclocks));
    let mut is_sent = vec![false; width * height];
    for (row, p, oc) in rows {
        image.pixels[row * width..][..width].copy_from_slice(&p[..width]);
        is_sent[row * width..][..width].fill(true);
        for (position, &node) in nodes.iter().enumerate() {
            let start = row * beside.width + position * overclocks;
            beside.pixels[start..][..overclocks].copy_from_slice(&oc[node][..overclocks]);
        }
    }
    Some(Picture {
        image,
        is_sent,
        overclocks: Some(beside),
    })
}

fn histogram(record: &Record) -> Option<Histogram> {
    let Record::Histogram {
        expfirst,
        explast,
        omin,
        omax,
        omean,
        ovar,
        hist,
    } = record
    else {
        return None;
    };
    let number = |value: u32| Keyword::Integer(value.into());
    let mut cards = vec![
        ("EXPFIRST", number(*expfirst), "its first exposure"),
        ("EXPLAST", number(*explast), "its last exposure"),
    ];
    let statistics = [
        omin.map(u32::from),
        omax.map(u32::from),
        omean.map(u32::from),
        *ovar,
    ];
    for ((names, comment), values) in OVERCLOCK_CARDS.into_iter().zip(statistics) {
        cards.extend((0..NODES).map(|node| (names[node], number(values[node]), comment)));
    }
    let nodes = NODE_TITLES
        .into_iter()
        .zip(hist.iter().map(|counts| counts.to_vec()));
    Some(Histogram {
        nodes: nodes.collect(),
        cards,
    })
}
