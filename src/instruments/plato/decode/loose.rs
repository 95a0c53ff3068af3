//! A frame from packets alone, for the modes that send whole lines.

use std::ops::Range;

use feegate_icd::plato::flight::IMAGE_ROWS;
use feegate_icd::plato::flight::map::{H_END, V_END, V_START};
use feegate_icd::plato::packet::{Header, Kind};
use feegate_icd::plato::{COLUMNS, Camera, Mode, Side};
use feegate_testbench::plato::AnyMode;

use super::settings::Settings;
use crate::instruments::plato::run::Frame;
use crate::instruments::plato::scenario::MAX_FRAME_PIXELS;

/// Of a side's image, and of its overscan.
const MAX_PIXELS: usize = MAX_FRAME_PIXELS / 2;
/// A packet takes as much room as this many pixels, which the shortest full one has.
const PIXELS_PER_PIECE: usize = 16;

/// Keeps the packets until the readout ends, since only then is it known which sides it has.
pub struct LooseFrame {
    first: Header<AnyMode>,
    /// What the capture's requests show.
    columns: Option<u32>,
    rows: Option<(u32, u32)>,
    pieces: Vec<Piece>,
    pixels: Vec<u16>,
    is_too_large: bool,
}

/// A packet with pixels.
struct Piece {
    place: usize,
    kind: Kind,
    side: Side,
    is_last: bool,
    pixels: Range<u32>,
}

/// By kind and side, each piece that has a sure place, after its offset.
type Streams<'a> = [[Vec<(usize, &'a Piece)>; 2]; 2];

impl LooseFrame {
    pub fn new(first: Header<AnyMode>, settings: &Settings) -> Self {
        let get = |setting| settings.get(setting).filter(|_| first.mode.is_flight());
        Self {
            first,
            columns: get(H_END).map(|last| last + 1),
            rows: get(V_START).zip(get(V_END)),
            pieces: Vec::new(),
            pixels: Vec::new(),
            is_too_large: false,
        }
    }

    fn is_flight(&self) -> bool {
        self.first.mode.is_flight()
    }

    /// Calibration sends one side (IF-546).
    fn may_have_both_sides(&self) -> bool {
        self.is_flight() || self.first.mode == Mode::PartialReadout.into()
    }

    /// Takes the packets by rising `place` in the readout.
    pub fn add(&mut self, place: usize, header: &Header<AnyMode>, payload: &[u8]) {
        if header.mode.is_windowed() || header.kind == Kind::Housekeeping {
            return;
        }
        let (pixels, start) = (payload.as_chunks().0, self.pixels.len());
        let room =
            (start + pixels.len()).max(self.pieces.len().saturating_sub(4) * PIXELS_PER_PIECE);
        self.is_too_large |= room > MAX_FRAME_PIXELS;
        if !self.is_too_large {
            (self.pixels).extend(pixels.iter().map(|&bytes| u16::from_be_bytes(bytes)));
            self.pieces.push(Piece {
                place,
                kind: header.kind,
                side: header.side,
                is_last: header.last,
                pixels: start as u32..self.pixels.len() as u32,
            });
        }
    }

    /// The frame, if there can be one. `is_whole` if no packet is known to be lost. `hint` is told
    /// what was assumed, or what is needed to rebuild it.
    pub fn finish(
        self,
        columns: Option<u32>,
        is_whole: bool,
        mut hint: impl FnMut(String),
    ) -> Option<Frame> {
        let mut frame = self
            .rebuild(columns, is_whole, &mut hint)
            .map_err(hint)
            .ok()?;
        frame.is_complete = is_whole;
        Some(frame)
    }

    fn rebuild(
        &self,
        columns: Option<u32>,
        is_whole: bool,
        hint: &mut impl FnMut(String),
    ) -> Result<Frame, String> {
        if self.first.mode.is_windowed() {
            return Err(
                "packets do not say where their windows are; add --scenario FILE to rebuild them"
                    .into(),
            );
        }
        let streams = self.streams();
        let placed: usize = streams.as_flattened().iter().map(Vec::len).sum();
        let [image, overscan] = streams.each_ref().map(|sides| {
            let ends = sides.iter().filter_map(|stream| stream.last());
            ends.map(|(offset, piece)| offset + piece.pixels.len())
                .max()
                .unwrap_or(0)
        });
        if self.is_too_large || (self.is_flight() && is_whole && placed < self.pieces.len()) {
            return Err(format!(
                "a readout has over {MAX_PIXELS} pixels on a side, which is too many to rebuild"
            ));
        }
        if image + overscan == 0 {
            return Err("a readout has no image packet that can be placed; add --scenario FILE to rebuild it".into());
        }
        let has_ended = (self.pieces.iter()).any(|it| it.kind == Kind::Image && it.is_last);
        let columns = match columns.or(self.columns) {
            Some(columns) => columns,
            None => self.usual_columns(has_ended.then_some(image), hint)?,
        };
        if has_ended && !image.is_multiple_of(columns as usize) {
            return Err(format!(
                "an image of {image} pixels is not whole lines of {columns}; correct --columns to rebuild it"
            ));
        }
        let [rows, overscan] = [image, overscan].map(|it| it.div_ceil(columns as usize) as u32);
        if self.is_flight() && rows + overscan > V_END.field.max() + 1 {
            return Err(format!(
                "lines of {columns} make more rows than v_end can name; correct --columns to rebuild the images"
            ));
        }
        let mut frame = Frame::blank(self.first, columns, rows, overscan);
        for (first_row, sides) in [0, rows].into_iter().zip(&streams) {
            for &(offset, piece) in sides.iter().flatten() {
                let pixels = &self.pixels[piece.pixels.start as usize..piece.pixels.end as usize];
                // An earlier packet that is too long may reach past the frame's end.
                let start = first_row * columns + offset as u32;
                let room = ((rows + overscan) * columns).saturating_sub(start) as usize;
                frame.fill(
                    piece.side,
                    start,
                    pixels.iter().take(room).map(|&it| Some(it)),
                );
            }
        }
        frame.first_row = self.first_row(rows, has_ended);
        Ok(frame)
    }

    /// `image` is the number of its pixels, if its end has come.
    fn usual_columns(
        &self,
        image: Option<usize>,
        hint: &mut impl FnMut(String),
    ) -> Result<u32, String> {
        let is_full_size = |camera: Camera| image == Some((COLUMNS * camera.rows()) as usize);
        if [Camera::Normal, Camera::Fast].into_iter().any(is_full_size) {
            return Ok(COLUMNS);
        }
        // CGSE reads any rows, but never changes h_end.
        let last_overscan = self.streams()[Kind::Overscan as usize]
            .iter()
            .flatten()
            .find_map(|(offset, piece)| piece.is_last.then(|| offset + piece.pixels.len()));
        let fits = |pixels: usize| pixels.is_multiple_of(COLUMNS as usize);
        if self.is_flight() && image.or(last_overscan).is_none_or(fits) {
            hint(format!(
                "lines are taken to have {COLUMNS} columns, as after reset; add --columns N if h_end was changed"
            ));
            return Ok(COLUMNS);
        }
        Err(format!(
            "packets do not say how long a line is; add --columns N ({COLUMNS} for a whole side) or --scenario FILE to rebuild the images"
        ))
    }

    /// The CCD's row that a flight image of so many `rows` starts with, if the capture shows it.
    fn first_row(&self, rows: u32, has_ended: bool) -> Option<u32> {
        let has_overscan =
            (self.pieces.iter()).any(|it| it.kind == Kind::Overscan && !it.pixels.is_empty());
        if self.is_flight() && has_ended && (has_overscan || rows == IMAGE_ROWS) {
            return IMAGE_ROWS.checked_sub(rows);
        }
        let (first, last) = self.rows?;
        let asked = (first..IMAGE_ROWS.min(last + 1)).len() as u32;
        (rows == asked || (rows < asked && !has_ended)).then_some(first)
    }

    /// Until a packet is lost, each follows the one before it on its side, however the sides are
    /// mixed. After that, its place tells: the sides take turns, the left one first.
    fn streams(&self) -> Streams<'_> {
        let mut streams = Streams::default();
        let turns = self.turns();
        // By kind, the place of the first packet, and the pixels in a full one.
        let (mut firsts, mut capacities) = ([Some(1), None], [None; 2]);
        let (mut only_side, mut is_in_step) = (None, true);
        for (index, piece) in self.pieces.iter().enumerate() {
            let (kind, length) = (piece.kind as usize, piece.pixels.len());
            let turn = if turns == Some(2) {
                piece.side as usize
            } else {
                0
            };
            if self.may_have_both_sides() && piece.kind == Kind::Overscan && piece.place == 1 + turn
            {
                firsts[kind] = Some(1);
            }
            let stream = &mut streams[kind][piece.side as usize];
            let number = || {
                let slot = piece.place.checked_sub(firsts[kind]? + turn)?;
                slot.is_multiple_of(turns?).then_some(slot / turns?)
            };
            let number = number();
            let is_stray = !self.may_have_both_sides()
                && length > 0
                && *only_side.get_or_insert(piece.side) != piece.side;
            is_in_step &= piece.place == index + 1 && !is_stray;
            if !is_in_step && (number.is_none() || length == 0) {
                continue;
            }
            if !piece.is_last {
                capacities[kind].get_or_insert(length);
            } else if piece.kind == Kind::Image {
                firsts[Kind::Overscan as usize] = turns.map(|turns| piece.place + turns - turn);
            }
            let offset = match number {
                _ if is_in_step => {
                    Some(stream.last().map_or(0, |(at, last)| at + last.pixels.len()))
                }
                Some(0) => Some(0),
                _ => number
                    .zip(capacities[kind].or(capacities[Kind::Image as usize]))
                    .map(|(number, capacity)| number * capacity),
            };
            if let Some(offset) = offset.filter(|offset| offset + length <= MAX_PIXELS)
                && !is_stray
            {
                stream.push((offset, piece));
            }
        }
        streams
    }

    /// The number of sides that are sent, if the packets show it.
    fn turns(&self) -> Option<usize> {
        let mut pairs = self.pieces.windows(2);
        if self.may_have_both_sides() && pairs.clone().any(|pair| pair[0].side != pair[1].side) {
            Some(2)
        } else if !self.is_flight() {
            Some(1)
        } else {
            pairs
                .any(|pair| pair[0].place + 1 == pair[1].place)
                .then_some(1)
        }
    }
}
