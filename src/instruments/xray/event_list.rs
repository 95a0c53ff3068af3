//! `events.fits`: an event list and its good time interval, by the OGIP conventions.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::{Event, Format, Frame, RowTime};
use crate::files::picture::{Card, Field, Form, Keyword, write_fits, write_rows};

/// 1998-01-01, from which XMM-Newton and Chandra count. The cores' clocks have no epoch.
const EPOCH_MJD: f64 = 50_814.0;

pub struct EventList<'a> {
    folder: &'a Path,
    /// The rows wait in a nameless file, since the table's header must count them.
    rows: Option<BufWriter<File>>,
    pub events: usize,
    /// The latest frame. The next one's time stamp tells how long it lasted.
    held: Option<Held>,
    /// From one frame number to the next, as last seen.
    frame_seconds: Option<f64>,
    /// From the start of the first frame to the end of the last.
    span: Option<(f64, f64)>,
}

struct Held {
    number: u64,
    time: Option<f64>,
    row_time: Option<RowTime>,
    events: Vec<Event>,
}

impl<'a> EventList<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self {
            folder,
            rows: None,
            events: 0,
            held: None,
            frame_seconds: None,
            span: None,
        }
    }

    pub fn add<R>(&mut self, frame: &Frame<R>) -> io::Result<()> {
        if let Some(held) = &self.held
            && let (Some(before), Some(now)) = (held.time, frame.time)
            && now > before
            && frame.number > held.number
        {
            self.frame_seconds = Some((now - before) / (frame.number - held.number) as f64);
        }
        self.release()?;
        self.events += frame.contents.events.len();
        self.held = Some(Held {
            number: frame.number,
            time: frame.time,
            row_time: frame.row_time,
            events: frame.contents.events.clone(),
        });
        Ok(())
    }

    fn release(&mut self) -> io::Result<()> {
        let Some(frame) = self.held.take() else {
            return Ok(());
        };
        let (row_seconds, seconds) = match frame.row_time {
            None => (0.0, self.frame_seconds.unwrap_or(0.0)),
            Some(RowTime {
                rows,
                seconds,
                is_nominal,
            }) => {
                let measured = self.frame_seconds.filter(|_| is_nominal);
                let row_seconds = measured.map_or(seconds, |frame| frame / rows as f64);
                (row_seconds, row_seconds * rows as f64)
            }
        };
        if let Some(start) = frame.time {
            self.cover(start, start + seconds);
        }
        for event in &frame.events {
            let rows_before = if event.is_late { super::SIDE } else { 0 };
            let row = event.y as f64 - rows_before as f64;
            let time = frame.time.map(|start| start + row * row_seconds);
            if let Some(time) = time {
                self.cover(time, time);
            }
            let number = frame.number.saturating_sub(event.is_late.into());
            let rows = self.rows()?;
            rows.write_all(&time.unwrap_or(f64::NAN).to_be_bytes())?;
            rows.write_all(&number.to_be_bytes())?;
            for place in [event.x, event.y] {
                rows.write_all(&(place as i16 + 1).to_be_bytes())?;
            }
            rows.write_all(&event.cells)?;
        }
        Ok(())
    }

    /// In whole seconds, so that a light curve's last bin is whole too, and is not dropped.
    fn cover(&mut self, start: f64, end: f64) {
        let (start, end) = (start.floor(), end.ceil().max(start.floor() + 1.0));
        let (first, last) = self.span.unwrap_or((start, end));
        self.span = Some((first.min(start), last.max(end)));
    }

    fn rows(&mut self) -> io::Result<&mut BufWriter<File>> {
        let rows = match self.rows.take() {
            Some(rows) => rows,
            None => {
                fs::create_dir_all(self.folder)?;
                BufWriter::new(tempfile::tempfile_in(self.folder)?)
            }
        };
        Ok(self.rows.insert(rows))
    }

    /// A frame has so many columns and rows.
    pub fn write<F: Format>(
        &mut self,
        out: &mut dyn Write,
        size: (usize, usize),
    ) -> io::Result<()> {
        self.release()?;
        let [number, x, y] = F::TITLES;
        let place = |title, comment, side: usize| {
            Field::new(title, Form::Shorts(1), comment)
                .unit("pixel")
                .range(1, side as i64)
        };
        let seconds = |title, comment| Field::new(title, Form::Double, comment).unit("s");
        let leading = [
            seconds("TIME", "of its frame, or in a timing mode its row"),
            Field::new(number, Form::Wide, "as the core counts, from 0"),
            place(x, "column of the centre pixel; the first is 1", size.0),
            place(y, "row of the centre pixel; the first is 1", size.1),
        ];
        let origin = (
            "PIXORIG",
            Keyword::Integer(1),
            "first column and row, as in a FITS image",
        );
        let cards = [
            self.cards::<F>("EVENTS", "ALL"),
            vec![origin],
            F::event_cards(),
        ]
        .concat();
        let fields = [&leading, F::FIELDS].concat();
        write_fits(out, &[], None)?;
        let events = self.events;
        let rows = self.rows()?;
        rows.rewind()?;
        write_rows(out, "EVENTS", &fields, &cards, events, rows.get_mut())?;

        let fields = [seconds("START", ""), seconds("STOP", "")];
        let ends = self.span.iter().flat_map(|&(start, stop)| [start, stop]);
        let cells: Vec<_> = ends.flat_map(f64::to_be_bytes).collect();
        let cards = self.cards::<F>("GTI", "STANDARD");
        write_rows(
            out,
            "GTI",
            &fields,
            &cards,
            self.span.iter().len(),
            &mut &cells[..],
        )
    }

    fn cards<F: Format>(&self, class: &str, subclass: &str) -> Vec<Card> {
        let text = |text: &str| Keyword::Text(text.into());
        let (start, stop) = self.span.unwrap_or_default();
        vec![
            ("HDUCLASS", text("OGIP"), ""),
            ("HDUCLAS1", text(class), ""),
            ("HDUCLAS2", text(subclass), ""),
            ("TELESCOP", text("feegate"), "no flight unit"),
            ("INSTRUME", text(F::CORE), "the core"),
            ("TIMEUNIT", text("s"), "TIME is by the core's own clock"),
            ("TIMESYS", text("TT"), ""),
            ("TIMEREF", text("LOCAL"), "no barycentric correction"),
            (
                "MJDREF",
                Keyword::Real(EPOCH_MJD),
                "nominal: the core's clock has no epoch",
            ),
            ("TIMEZERO", Keyword::Real(0.0), "[s]"),
            (
                "TSTART",
                Keyword::Real(start),
                "[s] at or before the first frame",
            ),
            (
                "TSTOP",
                Keyword::Real(stop),
                "[s] at or after the last frame's end",
            ),
            ("TELAPSE", Keyword::Real(stop - start), "[s]"),
            (
                "ONTIME",
                Keyword::Real(stop - start),
                "[s] of the GTI, with any lost frames",
            ),
        ]
    }
}
