//! One readout of one CCD, as seen.

use feegate_icd::plato::Side;
use feegate_icd::plato::packet::Header;
use feegate_testbench::plato::{CcdFrame, Layout};

use crate::files::picture::Image;

/// Both sides, the right one mirrored, with the overscan lines after the image rows.
pub struct Frame {
    /// That of any of its packets.
    pub header: Header,
    /// Of one side.
    pub columns: u32,
    pub rows: u32,
    pub overscan: u32,
    pub image: Image,
    pub is_sent: Vec<bool>,
    /// Whether every packet came.
    pub is_complete: bool,
}

impl Frame {
    /// A frame of which no pixel has come.
    pub fn blank(header: Header, columns: u32, rows: u32, overscan: u32) -> Self {
        let (width, height) = (2 * columns as usize, (rows + overscan) as usize);
        Self {
            header,
            columns,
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
        let mut frame = Self::blank(
            rebuilt.header()?,
            layout.columns,
            layout.rows,
            layout.overscan,
        );
        frame.is_complete = rebuilt.is_complete();
        for side in Side::BOTH {
            for (first_row, plane) in [
                (0, rebuilt.image(side)),
                (layout.rows, rebuilt.overscan(side)),
            ] {
                let pixels = plane.pixels.iter().zip(&plane.is_sent);
                frame.fill(
                    side,
                    first_row,
                    pixels.map(|(&pixel, &is_sent)| is_sent.then_some(pixel)),
                );
            }
        }
        Some(frame)
    }

    /// Puts in a side's pixels, in the order that they are read, from the start of `first_row`.
    pub fn fill(
        &mut self,
        side: Side,
        first_row: u32,
        pixels: impl IntoIterator<Item = Option<u16>>,
    ) {
        for (position, pixel) in (first_row * self.columns..).zip(pixels) {
            if let Some(pixel) = pixel {
                let index = self.index(side, position / self.columns, position % self.columns);
                (self.image.pixels[index], self.is_sent[index]) = (pixel, true);
            }
        }
    }

    /// A pixel in its side's own coordinates, if it has come.
    pub fn pixel(&self, side: Side, row: u32, column: u32) -> Option<u16> {
        let index = self.index(side, row, column);
        self.is_sent[index].then_some(self.image.pixels[index])
    }

    /// Where a side's column is in the image.
    pub fn x(&self, side: Side, column: u32) -> usize {
        match side {
            Side::Left => column as usize,
            Side::Right => self.image.width - 1 - column as usize,
        }
    }

    fn index(&self, side: Side, row: u32, column: u32) -> usize {
        row as usize * self.image.width + self.x(side, column)
    }
}
