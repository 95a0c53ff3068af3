//! The FITS and PNG files of one readout of one CCD.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use feegate_icd::plato::list::Window;

use super::frame::Frame;
use crate::files::new_file;
use crate::files::picture::{Column, Hdu, Keyword, Outline, write_fits, write_png};
use crate::instruments::plato::scenario::{Scenario, mode_name};

/// Writes the frame, its picture, and the scenario's windows on that CCD if it has any.
pub fn write(
    folder: &Path,
    readout: u32,
    frame: &Frame,
    scenario: Option<&Scenario>,
) -> Result<()> {
    let ccd = frame.header.ccd;
    let pictures = Pictures {
        readout,
        frame,
        windows: scenario.map_or(&[], |scenario| scenario.lists.of(ccd.into())),
        size: scenario.map_or((0, 0), |it| {
            (it.layout.window_width, it.layout.window_height)
        }),
    };
    let save = |ending: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let path = folder.join(format!("readout{readout:04}-ccd{ccd}{ending}"));
        new_file::save(&path, write)
    };
    save("-frame.fits", &|out| pictures.write_frame(out))?;
    if !pictures.windows.is_empty() {
        save("-windows.fits", &|out| pictures.write_windows(out))?;
    }
    save(".png", &|out| {
        write_png(out, &frame.image, &frame.is_sent, &pictures.outlines())
    })
}

struct Pictures<'a> {
    readout: u32,
    frame: &'a Frame,
    windows: &'a [Window],
    /// A window's width and height.
    size: (u32, u32),
}

impl Pictures<'_> {
    fn write_frame(&self, out: &mut dyn Write) -> io::Result<()> {
        let image = &self.frame.image;
        write_fits(
            out,
            &[self.hdu(vec![image.width, image.height], &image.pixels)],
            None,
        )
    }

    /// A cube with a plane for each window, and a table that says where each is.
    fn write_windows(&self, out: &mut dyn Write) -> io::Result<()> {
        let (width, height) = self.size;
        let mut cube = Vec::with_capacity((width * height) as usize * self.windows.len());
        let mut complete = Vec::new();
        for window in self.windows {
            let (columns, rows) = self.clip(window);
            let mut is_complete = true;
            for (row, column) in
                (0..height).flat_map(|row| (0..width).map(move |column| (row, column)))
            {
                let pixel = if row < rows && column < columns {
                    self.frame
                        .pixel(window.side, window.y + row, window.x + column)
                } else {
                    Some(0)
                };
                is_complete &= pixel.is_some();
                cube.push(pixel.unwrap_or(0));
            }
            complete.push(is_complete);
        }
        let column = |value: &dyn Fn(&Window) -> u32| {
            Column::Integer(
                self.windows
                    .iter()
                    .map(|window| value(window) as i32)
                    .collect(),
            )
        };
        let table = [
            ("SIDE", column(&|window| window.side as u32)),
            ("X", column(&|window| window.x)),
            ("Y", column(&|window| window.y)),
            ("WIDTH", column(&|window| self.clip(window).0)),
            ("HEIGHT", column(&|window| self.clip(window).1)),
            ("COMPLETE", Column::Logical(complete)),
        ];
        let shape = vec![width as usize, height as usize, self.windows.len()];
        write_fits(out, &[self.hdu(shape, &cube)], Some(("WINDOWS", &table)))
    }

    fn outlines(&self) -> Vec<Outline> {
        let outline = |window: &Window| {
            let (columns, rows) = self.clip(window);
            let edges =
                [window.x, window.x + columns - 1].map(|column| self.frame.x(window.side, column));
            Outline {
                x: edges[0].min(edges[1]),
                y: window.y as usize,
                width: columns as usize,
                height: rows as usize,
            }
        };
        self.windows.iter().map(outline).collect()
    }

    /// The columns and rows of a window that lie in the image.
    fn clip(&self, window: &Window) -> (u32, u32) {
        (
            self.size.0.min(self.frame.columns - window.x),
            self.size.1.min(self.frame.rows - window.y),
        )
    }

    #[rustfmt::skip]
    fn hdu<'a>(&self, shape: Vec<usize>, pixels: &'a [u16]) -> Hdu<'a> {
        let Frame { header, columns, rows, overscan, is_complete, .. } = *self.frame;
        let number = |value: u32| Keyword::Integer(value.into());
        let keywords = vec![
            ("MODE", Keyword::Text(mode_name(header.mode).into()), "of the FEE"),
            ("READOUT", number(self.readout), "in the run or capture, from 0"),
            ("CCD", number(header.ccd.into()), "from 0"),
            ("FRAMECNT", number(header.frame_counter.into()), "frame counter"),
            ("FRAMENUM", number(header.frame_number.into()), "frame number"),
            ("SIDECOLS", number(columns), "columns of one side"),
            ("IMGROWS", number(rows), "rows of the image"),
            ("OVERSCAN", number(overscan), "lines after the image"),
            ("COMPLETE", Keyword::Logical(is_complete), "every packet came"),
        ];
        Hdu { name: "", shape, pixels, keywords }
    }
}
