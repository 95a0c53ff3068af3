//! Which pixels a readout sends, and in which order its packets come (IF-886).
//!
//! Each side's image and overscan is a stream of pixels. A pixel has a position in its plane,
//! `row * columns + column` with rows from the plane's first, and an offset in its stream. Both
//! sides are clocked together, so a position is also a moment.

use std::ops::{Range, RangeInclusive};

use feegate_icd::plato::list::Window;
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Camera, Mode, Side};

use super::{AnyMode, Layout};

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
        let clipped = |side| {
            let of_side = windows.iter().filter(move |window| window.side == side);
            of_side.map(|window| layout.clip(window))
        };
        let image = Side::BOTH.map(|side| {
            Stream::covering(clipped(side).flat_map(|(columns, rows)| {
                rows.map(move |row| {
                    layout.position(row, columns.start)..layout.position(row, columns.end)
                })
            }))
        });
        let lines = 0..layout.overscan_rows().len() as u32;
        let overscan = Side::BOTH.map(|side| match layout.camera {
            // IF-566.
            Camera::Normal => lines_of(layout, lines.clone()),
            // IF-567.
            Camera::Fast => Stream::covering(clipped(side).flat_map(|(columns, _)| {
                let starts = lines.clone().map(|line| line * layout.columns);
                starts.map(move |start| start + columns.start..start + columns.end)
            })),
        });
        Self::of(layout, [image, overscan])
    }

    /// What a mode without windows sends. On the draft, one of its packets shows the `side`.
    pub fn whole_lines(layout: &Layout, mode: AnyMode, side: Side) -> Self {
        let rows = match mode {
            AnyMode::Draft(Mode::PartialReadout) => layout.partial_rows(),
            _ => 0..layout.image_rows().len() as u32,
        };
        let is_sent = |other: Side| match layout.flight {
            Some(switches) => mode.reads_out() && switches.sides[other as usize],
            None => other == side,
        };
        let streams = [rows, 0..layout.overscan_rows().len() as u32].map(|rows| {
            Side::BOTH.map(|side| lines_of(layout, if is_sent(side) { rows.clone() } else { 0..0 }))
        });
        Self::of(layout, streams)
    }

    fn of(layout: &Layout, streams: [[Stream; 2]; 2]) -> Self {
        let is_silent = layout.flight.is_some_and(|switches| !switches.sends_pixels);
        Self {
            streams: if is_silent {
                Default::default()
            } else {
                streams
            },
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

fn lines_of(layout: &Layout, rows: Range<u32>) -> Stream {
    Stream::covering(Some(rows.start * layout.columns..rows.end * layout.columns))
}
