//! A frame from packets alone, for the modes that send whole lines of one side.

use feegate_icd::plato::packet::{Header, Kind};
use feegate_icd::plato::{COLUMNS, Camera, Side};

use crate::instruments::plato::run::Frame;
use crate::instruments::plato::scenario::is_windowed;

/// Twice a whole side, which no camera's readout comes near.
const MAX_PIXELS: usize = 2 * (COLUMNS * Camera::Normal.rows()) as usize;

#[derive(Default)]
pub struct LooseFrame {
    side: Option<Side>,
    /// The image and the overscan, with `None` for a pixel that was lost.
    streams: [Vec<Option<u16>>; 2],
    /// The pixels in a full packet, once one has come.
    capacity: Option<usize>,
    /// The place of the first overscan packet, once the image's last has come.
    overscan_place: Option<usize>,
}

impl LooseFrame {
    /// Takes the packets by rising `place` in the readout, and leaves out any whose pixels it
    /// cannot place for sure.
    pub fn add(&mut self, place: usize, header: &Header, payload: &[u8]) {
        let first_place = match header.kind {
            _ if is_windowed(header.mode) => None,
            Kind::Image => Some(1),
            Kind::Overscan => self.overscan_place,
            Kind::Housekeeping => None,
        };
        let Some(number) = first_place.and_then(|first| place.checked_sub(first)) else {
            return;
        };
        let (pixels, _) = payload.as_chunks();
        if !header.last {
            self.capacity.get_or_insert(pixels.len());
        } else if header.kind == Kind::Image {
            self.overscan_place = Some(place + 1);
        }
        let offset = if number == 0 {
            Some(0)
        } else {
            self.capacity.map(|capacity| number * capacity)
        };
        if let Some(offset) = offset.filter(|offset| offset + pixels.len() <= MAX_PIXELS)
            && *self.side.get_or_insert(header.side) == header.side
        {
            let stream = &mut self.streams[header.kind as usize];
            stream.resize(offset, None);
            stream.extend(pixels.iter().map(|&bytes| Some(u16::from_be_bytes(bytes))));
        }
    }

    /// The frame, or what is needed to rebuild it. `is_whole` if no packet is known to be lost.
    pub fn finish(
        self,
        header: Header,
        columns: Option<u32>,
        is_whole: bool,
    ) -> Result<Frame, String> {
        if is_windowed(header.mode) {
            return Err(
                "packets do not say where their windows are; add --scenario FILE to rebuild them"
                    .into(),
            );
        }
        let side = self.side.ok_or(
            "a readout has no image packet that can be placed; add --scenario FILE to rebuild it",
        )?;
        let pixels = self.streams[0].len();
        let has_ended = self.overscan_place.is_some();
        let is_full_size =
            |camera: Camera| has_ended && pixels == (COLUMNS * camera.rows()) as usize;
        let columns = columns
            .or([Camera::Normal, Camera::Fast].into_iter().any(is_full_size).then_some(COLUMNS))
            .ok_or(format!(
                "packets do not say how long a line is; add --columns N ({COLUMNS} for a whole side) or --scenario FILE to rebuild the images"
            ))?;
        if has_ended && !pixels.is_multiple_of(columns as usize) {
            return Err(format!(
                "an image of {pixels} pixels is not whole lines of {columns}; correct --columns to rebuild it"
            ));
        }
        let [rows, overscan] =
            [0, 1].map(|kind| self.streams[kind].len().div_ceil(columns as usize) as u32);
        let mut frame = Frame::blank(header, columns, rows, overscan);
        for (first_row, stream) in [0, rows].into_iter().zip(self.streams) {
            frame.fill(side, first_row, stream);
        }
        frame.is_complete = is_whole;
        Ok(frame)
    }
}
