//! The FITS and PNG files of one readout of one CCD.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use feegate_icd::plato::list::Window;
use feegate_testbench::plato::Layout;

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
    let pictures = Pictures { readout, frame };
    let windows = scenario.map(|scenario| Windows {
        frame,
        list: scenario.lists.of(ccd.into()),
        layout: scenario.layout_of(ccd.into()),
    });
    let save = |ending: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let path = folder.join(format!("readout{readout:04}-ccd{ccd}{ending}"));
        new_file::save(&path, write)
    };
    save("-frame.fits", &|out| pictures.write_frame(out))?;
    let mut outlines = Vec::new();
    if let Some(windows) = windows.filter(|it| !it.list.is_empty()) {
        save("-windows.fits", &|out| windows.write(&pictures, out))?;
        outlines = windows.outlines();
    }
    save(".png", &|out| {
        write_png(out, &frame.image, &frame.is_sent, &outlines)
    })
}

struct Windows<'a> {
    frame: &'a Frame,
    list: &'a [Window],
    layout: Layout,
}

impl Windows<'_> {
    /// A cube with a plane for each window, and a table that says where each is.
    fn write(&self, pictures: &Pictures, out: &mut dyn Write) -> io::Result<()> {
        let (width, height) = (self.layout.window_width, self.layout.window_height);
        let mut cube = Vec::with_capacity((width * height) as usize * self.list.len());
        let mut complete = Vec::new();
        for window in self.list {
            let (columns, rows) = self.layout.clip(window);
            let mut is_complete = true;
            for row in window.y..window.y + height {
                for column in window.x..window.x + width {
                    let pixel = if rows.contains(&row) && columns.contains(&column) {
                        self.frame.pixel(window.side, row, column)
                    } else {
                        Some(0)
                    };
                    is_complete &= pixel.is_some();
                    cube.push(pixel.unwrap_or(0));
                }
            }
            complete.push(is_complete);
        }
        let column = |value: &dyn Fn(&Window) -> u32| {
            Column::Integer(
                self.list
                    .iter()
                    .map(|window| value(window) as i32)
                    .collect(),
            )
        };
        let mut table = vec![
            ("SIDE", column(&|window| window.side as u32)),
            ("X", column(&|window| window.x)),
            ("Y", column(&|window| window.y)),
            (
                "WIDTH",
                column(&|window| self.layout.clip(window).0.len() as u32),
            ),
            (
                "HEIGHT",
                column(&|window| self.layout.clip(window).1.len() as u32),
            ),
            ("COMPLETE", Column::Logical(complete)),
        ];
        if self.frame.first_row.is_some() {
            table.push((
                "FIRSTROW",
                column(&|window| self.layout.clip(window).1.start),
            ));
        }
        let shape = vec![width as usize, height as usize, self.list.len()];
        write_fits(
            out,
            &[pictures.hdu(shape, &cube)],
            Some(("WINDOWS", &table)),
        )
    }

    fn outlines(&self) -> Vec<Outline> {
        let outline = |window: &Window| {
            let (columns, rows) = self.layout.clip(window);
            let edges = [columns.start, columns.clone().next_back()?];
            let edges = edges.map(|column| self.frame.x(window.side, column));
            Some(Outline {
                x: edges[0].min(edges[1]),
                y: self.frame.y(rows.start),
                width: columns.len(),
                height: rows.len(),
            })
        };
        self.list.iter().filter_map(outline).collect()
    }
}

struct Pictures<'a> {
    readout: u32,
    frame: &'a Frame,
}

impl Pictures<'_> {
    fn write_frame(&self, out: &mut dyn Write) -> io::Result<()> {
        let image = &self.frame.image;
        let mut hdu = self.hdu(vec![image.width, image.height], &image.pixels);
        if let Some(row) = self.frame.first_row {
            // IRAF's convention for a cut-out, from which viewers show the place on the CCD.
            hdu.keywords.extend([
                (
                    "LTV2",
                    Keyword::Integer(-i64::from(row)),
                    "y here, less y on the CCD",
                ),
                ("LTM1_1", Keyword::Integer(1), "no binning"),
                ("LTM2_2", Keyword::Integer(1), "no binning"),
            ]);
        }
        write_fits(out, &[hdu], None)
    }

    #[rustfmt::skip]
    fn hdu<'a>(&self, shape: Vec<usize>, pixels: &'a [u16]) -> Hdu<'a> {
        let Frame { header, columns, first_row, rows, overscan, is_complete, .. } = *self.frame;
        let number = |value: u32| Keyword::Integer(value.into());
        let mut keywords = vec![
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
        keywords.extend(first_row.into_iter().flat_map(|first| [
            ("FIRSTROW", number(first), "of the CCD in the frame, from 0"),
            ("LASTROW", number(first + rows + overscan - 1), "of the CCD in the frame"),
        ]));
        Hdu { name: "", shape, pixels, keywords }
    }
}
