//! The FITS and PNG files of a run or a capture.

use std::io::{self, Write};
use std::marker::PhantomData;
use std::path::Path;

use anyhow::{Context, Result};

use super::event_list::EventList;
use super::{FULL_SCALE, Format, Frame, Histogram, Picture, SIDE};
use crate::files::new_file::save;
use crate::files::picture::{
    Card, Field, Form, Hdu, Image, Keyword, write_counts_png, write_fits, write_png, write_rows,
};

const EVENTS: &str = "events.fits";

pub struct Products<'a, F> {
    folder: &'a Path,
    /// The columns and rows of a frame, if a scenario gives them.
    size: Option<(usize, usize)>,
    frames: u64,
    files: u64,
    list: EventList<'a>,
    /// The events on each pixel of the largest frame.
    hits: Vec<u16>,
    /// The columns and rows up to the farthest event.
    extent: (usize, usize),
    format: PhantomData<F>,
}

impl<'a, F: Format> Products<'a, F> {
    pub fn new(folder: &'a Path, size: Option<(usize, usize)>) -> Self {
        Self {
            folder,
            size,
            frames: 0,
            files: 0,
            list: EventList::new(folder),
            hits: vec![0; SIDE * SIDE],
            extent: size.map_or((1, 1), |(width, height)| (width, height.min(SIDE))),
            format: PhantomData,
        }
    }

    pub fn add(&mut self, frame: &Frame<F::Record>) -> Result<()> {
        self.add_events(frame)
            .with_context(|| format!("cannot write {}", self.folder.join(EVENTS).display()))?;
        let path = |ending| {
            self.folder
                .join(format!("readout{:04}{ending}", self.frames))
        };
        if let Some(picture) = &frame.contents.picture {
            let cards = self.frame_cards(frame, !picture.is_sent.contains(&false));
            save(&path("-frame.fits"), |out| {
                write_picture(out, picture, cards)
            })?;
            save(&path(".png"), |out| {
                write_png(out, &picture.image, &picture.is_sent, &[])
            })?;
            self.files += 2;
        }
        if let Some(histogram) = &frame.contents.histogram {
            let cards = self.frame_cards(frame, true);
            save(&path("-histogram.fits"), |out| {
                write_histogram(out, histogram, cards)
            })?;
            self.files += 1;
        }
        self.frames += 1;
        Ok(())
    }

    /// Writes the events, or an empty table if there was nothing else. Counts all files written.
    pub fn finish(&mut self) -> Result<u64> {
        if self.list.events == 0 && self.files > 0 {
            return Ok(self.files);
        }
        let size = self.size.map_or((SIDE, SIDE), |_| self.extent);
        save(&self.folder.join(EVENTS), |out| {
            self.list.write::<F>(out, size)
        })?;
        let (width, height) = self.extent;
        let rows = self.hits.chunks(SIDE).take(height);
        let pixels: Vec<_> = rows.flat_map(|row| &row[..width]).copied().collect();
        let image = Image {
            width,
            height,
            pixels,
        };
        save(&self.folder.join("events.png"), |out| {
            write_counts_png(out, &image)
        })?;
        Ok(self.files + 2)
    }

    fn add_events(&mut self, frame: &Frame<F::Record>) -> io::Result<()> {
        for event in &frame.contents.events {
            let hits = &mut self.hits[event.y * SIDE + event.x];
            *hits = hits.saturating_add(1);
            self.extent = (
                self.extent.0.max(event.x + 1),
                self.extent.1.max(event.y + 1),
            );
        }
        self.list.add(frame)
    }

    fn frame_cards(&self, frame: &Frame<F::Record>, is_filled: bool) -> Vec<Card> {
        let is_whole = frame.has_start && frame.has_end && !frame.has_loss && !frame.is_damaged;
        vec![
            ("INSTRUME", Keyword::Text(F::CORE.into()), "the core"),
            (
                "READOUT",
                Keyword::Integer(self.frames as i64),
                "in the run or capture, from 0",
            ),
            (
                F::TITLES[0],
                Keyword::Integer(frame.number as i64),
                "as the core counts, from 0",
            ),
            (
                "COMPLETE",
                Keyword::Logical(is_whole && is_filled),
                "every record came",
            ),
        ]
    }
}

fn write_picture<'a>(
    out: &mut dyn Write,
    picture: &'a Picture,
    cards: Vec<Card>,
) -> io::Result<()> {
    let hdu = |name, image: &'a Image, keywords| Hdu {
        name,
        shape: vec![image.width, image.height],
        pixels: &image.pixels,
        keywords,
    };
    let mut hdus = vec![hdu("", &picture.image, cards)];
    hdus.extend((picture.overclocks.iter()).map(|image| hdu("OVERCLOCKS", image, Vec::new())));
    write_fits(out, &hdus, None)
}

fn write_histogram(out: &mut dyn Write, histogram: &Histogram, cards: Vec<Card>) -> io::Result<()> {
    let value = Field::new("VALUE", Form::Shorts(1), "of a pixel as it came");
    let mut fields = vec![value.unit("adu").range(0, FULL_SCALE.into())];
    let counts = |title| Field::new(title, Form::Wide, "the node's pixels").unit("count");
    fields.extend(histogram.nodes.iter().map(|node| counts(node.0)));
    let mut cells = Vec::new();
    for value in 0..=FULL_SCALE {
        cells.extend(value.to_be_bytes());
        for (_, counts) in &histogram.nodes {
            cells.extend(i64::from(counts[usize::from(value)]).to_be_bytes());
        }
    }
    let (cards, rows) = (
        [cards, histogram.cards.clone()].concat(),
        usize::from(FULL_SCALE) + 1,
    );
    write_fits(out, &[], None)?;
    write_rows(out, "HISTOGRAM", &fields, &cards, rows, &mut &cells[..])
}
