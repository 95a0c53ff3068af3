//! One readout of one CCD, as seen.

use feegate_icd::plato::packet::Header;
use feegate_icd::plato::{Profile, Side};
use feegate_testbench::plato::{AnyMode, CcdFrame, Layout};

use crate::files::picture::Image;

/// Both sides, the right one mirrored, with the overscan lines after the image rows.
pub struct Frame {
    /// That of any of its packets.
    pub header: Header<AnyMode>,
    /// Of one side.
    pub columns: u32,
    /// The CCD's row that the frame starts with, where that need not be 0 and is known.
    pub first_row: Option<u32>,
    pub rows: u32,
    pub overscan: u32,
    pub image: Image,
    pub is_sent: Vec<bool>,
    /// Whether every packet came.
    pub is_complete: bool,
}

impl Frame {
    /// A frame of which no pixel has come.
    pub fn blank(header: Header<AnyMode>, columns: u32, rows: u32, overscan: u32) -> Self {
        let (width, height) = (2 * columns as usize, (rows + overscan) as usize);
        Self {
            header,
            columns,
            first_row: None,
            rows,
            overscan,
            image: Image {
                width,
                height,
                pixels: vec![0; width * height],
            },
            is_sent: vec![false; width * height],
            is_complete: false,
        }
    }

    /// `None` if `rebuilt` has had no packet.
    pub fn of(rebuilt: &CcdFrame, layout: &Layout) -> Option<Self> {
        let [rows, overscan] =
            [layout.image_rows(), layout.overscan_rows()].map(|it| it.len() as u32);
        let mut frame = Self::blank(rebuilt.any_header()?, layout.columns, rows, overscan);
        frame.first_row = (layout.profile() == Profile::Flight).then_some(layout.first_row);
        frame.is_complete = rebuilt.is_complete();
        for side in Side::BOTH {
            for (start, plane) in [
                (0, rebuilt.image(side)),
                (rows * layout.columns, rebuilt.overscan(side)),
            ] {
                let pixels = plane.pixels.iter().zip(&plane.is_sent);
                frame.fill(
                    side,
                    start,
                    pixels.map(|(&pixel, &is_sent)| is_sent.then_some(pixel)),
                );
            }
        }
        Some(frame)
    }

    /// Puts in a side's pixels in the order that they are read, after the first `start` of the frame.
    pub fn fill(&mut self, side: Side, start: u32, pixels: impl IntoIterator<Item = Option<u16>>) {
        for (position, pixel) in (start..).zip(pixels) {
            if let Some(pixel) = pixel {
                let line = (position / self.columns) as usize;
                let index = line * self.image.width + self.x(side, position % self.columns);
                (self.image.pixels[index], self.is_sent[index]) = (pixel, true);
            }
        }
    }

    /// A pixel in its side's own coordinates on the CCD, if it has come.
    pub fn pixel(&self, side: Side, row: u32, column: u32) -> Option<u16> {
        let index = self.y(row) * self.image.width + self.x(side, column);
        self.is_sent[index].then_some(self.image.pixels[index])
    }

    /// Where a row of the CCD is in the image.
    pub fn y(&self, row: u32) -> usize {
        (row - self.first_row.unwrap_or(0)) as usize
    }

    /// Where a side's column is in the image.
    pub fn x(&self, side: Side, column: u32) -> usize {
        match side {
            Side::Left => column as usize,
            Side::Right => self.image.width - 1 - column as usize,
        }
    }
}
