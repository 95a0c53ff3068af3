//! Which pixels a readout sends, and in which order its packets come (IF-886).
//!
//! Each side's image and overscan is a stream of pixels. A pixel has a position in its plane,
//! `row * columns + column`, and an offset in its stream. Both sides are clocked together, so a
//! position is also a moment.

use std::ops::{Range, RangeInclusive};

use feegate_icd::plato::list::Window;
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Camera, Mode, Side};

use super::Layout;

/// Pixels that follow one another in both their plane and their stream.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub position: usize,
    pub offset: usize,
    pub length: usize,
}

#[derive(Debug, Default)]
pub struct Stream {
    pub runs: Vec<Run>,
    pub length: usize,
}

impl Stream {
    /// The positions in any of `spans`, each once.
    fn covering(spans: impl IntoIterator<Item = Range<u32>>) -> Self {
        let mut spans: Vec<_> = spans.into_iter().filter(|span| !span.is_empty()).collect();
        spans.sort_unstable_by_key(|span| span.start);
        let mut stream = Self::default();
        for span in spans {
            let (start, end) = (span.start as usize, span.end as usize);
            match stream.runs.last_mut() {
                Some(run) if start <= run.position + run.length => {
                    run.length = run.length.max(end - run.position);
                    stream.length = run.offset + run.length;
                }
                _ => {
                    stream.runs.push(Run {
                        position: start,
                        offset: stream.length,
                        length: end - start,
                    });
                    stream.length += end - start;
                }
            }
        }
        stream
    }

    /// The pixels sent before this position, which is the offset of a pixel sent from it.
    pub fn sent_before(&self, position: usize) -> usize {
        let started = self.runs.partition_point(|run| run.position < position);
        self.runs[..started].last().map_or(0, |run| {
            run.offset + run.length.min(position - run.position)
        })
    }

    fn position(&self, offset: usize) -> usize {
        let run = self.runs[self.runs.partition_point(|run| run.offset <= offset) - 1];
        run.position + offset - run.offset
    }
}

/// The streams of one CCD in one readout.
#[derive(Debug)]
pub struct Selection {
    /// The image and the overscan, each by side.
    streams: [[Stream; 2]; 2],
    /// The pixels that a full packet may hold.
    pub capacities: RangeInclusive<usize>,
}

impl Selection {
    pub fn windowed(layout: &Layout, windows: &[Window]) -> Self {
        let spans = |side, rows_of: fn(&Layout, &Window) -> Range<u32>| {
            let of_side = windows.iter().filter(move |window| window.side == side);
            of_side.flat_map(move |window| {
                let (width, _) = layout.clip(window);
                let starts = rows_of(layout, window).map(|row| row * layout.columns + window.x);
                starts.map(move |start| start..start + width)
            })
        };
        let image = Side::BOTH.map(|side| {
            Stream::covering(spans(side, |layout, window| {
                window.y..window.y + layout.clip(window).1
            }))
        });
        let overscan = Side::BOTH.map(|side| match layout.camera {
            // IF-566.
            Camera::Normal => whole_lines(layout, 0..layout.overscan),
            // IF-567.
            Camera::Fast => Stream::covering(spans(side, |layout, _| 0..layout.overscan)),
        });
        Self {
            streams: [image, overscan],
            capacities: layout.capacities(),
        }
    }

    /// What a mode without windows sends when `side` is the chosen one.
    pub fn one_side(layout: &Layout, mode: Mode, side: Side) -> Self {
        let rows = match mode {
            Mode::PartialReadout => layout.first_row..layout.rows.min(layout.last_row + 1),
            _ => 0..layout.rows,
        };
        let streams = [rows, 0..layout.overscan].map(|rows| {
            let mut sides: [Stream; 2] = Default::default();
            sides[side as usize] = whole_lines(layout, rows);
            sides
        });
        Self {
            streams,
            capacities: layout.capacities(),
        }
    }

    /// `kind` is that of the image or the overscan.
    pub fn stream(&self, kind: Kind, side: Side) -> &Stream {
        &self.streams[kind as usize][side as usize]
    }

    pub fn pixels(&self) -> usize {
        let streams = self.streams.as_flattened();
        streams.iter().map(|stream| stream.length).sum()
    }

    /// The place in the readout of a stream's packet `number`, if full ones hold `capacity` pixels.
    pub fn place(&self, kind: Kind, side: Side, number: usize, capacity: usize) -> usize {
        let packets = |stream: &Stream| stream.length.div_ceil(capacity);
        let earlier_kinds = self.streams[..kind as usize].as_flattened();
        let own = self.stream(kind, side);
        let other = &self.streams[kind as usize][1 - side as usize];
        // Left goes first on a tie.
        let yields = side == Side::Right;

        // A full packet is released by the first pixel that it has no room for.
        let released_by = |pixels: usize| pixels.saturating_sub(1) / capacity;
        let next_pixel = (number + 1) * capacity;
        let from_other_side = if next_pixel < own.length {
            released_by(other.sent_before(own.position(next_pixel) + usize::from(yields)))
        } else if yields {
            packets(other)
        } else {
            released_by(other.length)
        };
        let housekeeping = 1;
        housekeeping + earlier_kinds.iter().map(packets).sum::<usize>() + from_other_side + number
    }
}

pub fn is_windowed(mode: Mode) -> bool {
    matches!(mode, Mode::Windowing | Mode::WindowingPattern)
}

fn whole_lines(layout: &Layout, rows: Range<u32>) -> Stream {
    Stream::covering(Some(rows.start * layout.columns..rows.end * layout.columns))
}
