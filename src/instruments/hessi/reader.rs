//! Lists and checks the ADP's packets and their records, and writes them as tables.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use feegate_icd::hessi::memory::{PARAMETER_WORDS, PARAMETERS};
use feegate_icd::hessi::packet::{ADDRESS, Apid, HOT_SENSOR, HOUSEKEEPING_WORDS, Packet, SEQUENCE};
use feegate_icd::hessi::record::{AnyEvent, Event, Limb, LimbRecord};
use serde_json::{Map, Value};

use super::images::Images;
use super::listing::Listing;
use super::{limbs, seconds};
use crate::files::sheet::Sheet;
use crate::job::Entry;

const LIMB: [&str; 6] = ["time", "cycle", "sensor", "edge", "pixel", "values"];
const EVENT: [&str; 6] = ["time", "cycle", "pixel", "first_pixel", "width", "values"];
const HOUSEKEEPING: [&str; HOUSEKEEPING_WORDS] = [
    "sas_cycles",
    "sas_missed",
    "limbs",
    "ras_cycles",
    "ras_missed",
    "events",
    "blanked",
    "flags",
];

/// The science in a packet.
#[derive(Default)]
pub struct Records {
    /// Each with its ticks from the packet's time.
    pub limbs: Vec<(i64, Limb)>,
    pub events: Vec<Event>,
}

struct Sheets {
    limbs: Sheet,
    events: Sheet,
    housekeeping: Sheet,
}

pub struct Reader<'a> {
    /// BELOW + ABOVE, if a scenario gives them.
    limb_values: Option<usize>,
    guessed_values: Option<usize>,
    next_counts: HashMap<Apid, u16>,
    images: Images<'a>,
    sheets: Option<Sheets>,
}

impl<'a> Reader<'a> {
    pub fn new(limb_values: Option<usize>, folder: Option<&'a Path>) -> Self {
        Self {
            limb_values,
            guessed_values: None,
            next_counts: HashMap::new(),
            images: Images::new(folder),
            sheets: folder.map(|folder| Sheets {
                limbs: Sheet::new(folder, "limbs.csv", &LIMB),
                events: Sheet::new(folder, "events.csv", &EVENT),
                housekeeping: Sheet::new(folder, "housekeeping.csv", &HOUSEKEEPING),
            }),
        }
    }

    pub fn take(&mut self, packet: &Packet, listing: &mut Listing) -> Result<Records> {
        self.header(packet, listing);
        self.images.take(packet, listing)?;
        let mut records = Records::default();
        match packet.apid {
            Apid::Limbs => records.limbs = self.limbs(packet, listing)?,
            Apid::Events => records.events = self.events(packet, listing)?,
            Apid::Housekeeping => self.housekeeping(packet, listing)?,
            Apid::Parameters => parameters(packet, listing),
            Apid::Dump => listing.add(&Entry::new("dump").with("words", &packet.data[..])),
            _ => {}
        }
        Ok(records)
    }

    pub fn finish(mut self, listing: &mut Listing) -> Result<()> {
        self.images.close(listing)?;
        (self.sheets.into_iter())
            .flat_map(|it| [it.limbs, it.events, it.housekeeping])
            .try_for_each(|sheet| listing.summary.save_sheet(sheet))
    }

    fn header(&mut self, packet: &Packet, listing: &mut Listing) {
        let (apid, count) = (packet.apid as u16, packet.sequence);
        listing.summary.counts.packets += 1;
        let flags = [packet.continues, packet.limb_missing, packet.cycle_missing];
        let entry = Entry::new("packet")
            .with_all(&["apid", "sequence"], &[apid, count])
            .with("time", seconds(packet.time))
            .with_all(&["cf", "ef1", "ef2"], &flags)
            .with("versions", packet.versions);
        listing.add(&entry.with("length", packet.data.len()));
        let next = SEQUENCE.get(u32::from(count) + 1) as u16;
        if let Some(due) = self
            .next_counts
            .insert(packet.apid, next)
            .filter(|&due| due != count)
        {
            let message = format!("ID {apid} has the sequence count {count}, where {due} is due");
            listing.problem("gap", message);
        }
        for (is_set, meaning) in [
            (packet.limb_missing, "EF1: a sensor found no limb"),
            (packet.cycle_missing, "EF2: a cycle was missed"),
        ] {
            if is_set {
                listing.problem("flag", format!("packet {count} of ID {apid} has {meaning}"));
            }
        }
    }

    fn limbs(&mut self, packet: &Packet, listing: &mut Listing) -> Result<Vec<(i64, Limb)>> {
        let values =
            (self.limb_values).or_else(|| limbs::guess_values(packet, self.guessed_values));
        self.guessed_values = values.or(self.guessed_values);
        let records = (values.ok_or_else(|| "no length of record fits its data".to_owned()))
            .and_then(|values| packet.limbs(values).map_err(|error| error.to_string()));
        let records = or_report(records, packet, listing);
        let mut found = Vec::new();
        for (cycle, record) in limbs::cycles(&records).into_iter().zip(records) {
            let entry = |kind| dated(kind, packet, cycle);
            match record {
                LimbRecord::MissedCycle => listing.add(&entry("missed_cycle")),
                LimbRecord::NoLimb(sensor) => listing.add(&entry("no_limb").with("sensor", sensor)),
                LimbRecord::Limb(limb) => {
                    let entry = entry("limb")
                        .with("sensor", limb.sensor)
                        .with("edge", if limb.is_down { "down" } else { "up" })
                        .with("pixel", limb.address)
                        .with("values", &limb.values[..]);
                    self.record(&entry, |sheets| &mut sheets.limbs, listing)?;
                    listing.summary.counts.limbs += 1;
                    found.push((cycle, limb));
                }
            }
        }
        Ok(found)
    }

    fn events(&mut self, packet: &Packet, listing: &mut Listing) -> Result<Vec<Event>> {
        let events = or_report(
            packet.any_events().map_err(|it| it.to_string()),
            packet,
            listing,
        );
        for event in &events {
            let (first, rows) = boxed(event);
            let place = [first + brightest(&rows), first, rows[0].len()];
            let entry = dated("event", packet, event.cycle.into())
                .with_all(&["pixel", "first_pixel", "width"], &place)
                .with("values", rows.concat());
            self.record(&entry, |sheets| &mut sheets.events, listing)?;
            listing.summary.counts.events += 1;
        }
        Ok(events.iter().filter_map(AnyEvent::rectangle).collect())
    }

    fn housekeeping(&mut self, packet: &Packet, listing: &mut Listing) -> Result<()> {
        let records = match packet.data.as_chunks::<HOUSEKEEPING_WORDS>() {
            (records, []) => Ok(records),
            _ => Err("it ends inside a record".into()),
        };
        for words in or_report(records, packet, listing) {
            let entry = Entry::new("housekeeping").with_all(&HOUSEKEEPING, words);
            self.record(&entry, |sheets| &mut sheets.housekeeping, listing)?;
        }
        Ok(())
    }

    fn record(
        &mut self,
        entry: &Entry,
        sheet: fn(&mut Sheets) -> &mut Sheet,
        listing: &mut Listing,
    ) -> Result<()> {
        listing.add(entry);
        (self.sheets.iter_mut()).try_for_each(|sheets| sheet(sheets).add(entry.cells()))
    }
}

/// The pixel whose value changes most during an event. One that is only hot does not change.
pub fn brightest_pixel(event: &Event) -> usize {
    let sent = |row: &Vec<u16>| row.iter().copied().map(Some).collect();
    event.address + brightest(&event.rows.iter().map(sent).collect::<Vec<_>>())
}

fn brightest(rows: &[Vec<Option<u16>>]) -> usize {
    let rise = |&column: &usize| {
        let values = || rows.iter().filter_map(|row| row[column].map(u32::from));
        values().sum::<u32>() - values().min().unwrap_or(0) * values().count() as u32
    };
    (0..rows[0].len()).max_by_key(rise).unwrap_or(0)
}

/// The rectangle round an event: its first pixel, and its rows with `None` for what was not sent.
fn boxed(event: &AnyEvent) -> (usize, Vec<Vec<Option<u16>>>) {
    let first = event.rows.iter().map(|row| row.0).min().unwrap_or(0);
    let end = event.rows.iter().map(|row| row.0 + row.1.len()).max();
    let padded = |(address, values): &(usize, Vec<u16>)| {
        let value = |pixel: usize| values.get(pixel.checked_sub(*address)?).copied();
        (first..end.unwrap_or(0)).map(value).collect()
    };
    (first, event.rows.iter().map(padded).collect())
}

fn dated(kind: &'static str, packet: &Packet, cycle: i64) -> Entry {
    Entry::new(kind)
        .with("time", seconds(packet.time))
        .with("cycle", cycle)
}

fn or_report<T: Default>(records: Result<T, String>, packet: &Packet, listing: &mut Listing) -> T {
    records.unwrap_or_else(|reason| {
        let (count, apid) = (packet.sequence, packet.apid as u16);
        listing.problem(
            "malformed",
            format!("packet {count} of ID {apid}: {reason}"),
        );
        T::default()
    })
}

fn parameters(packet: &Packet, listing: &mut Listing) {
    let file_words = if packet.continues { 0 } else { PARAMETER_WORDS };
    let parts = packet.data.split_at_checked(file_words);
    let parts = parts.ok_or_else(|| "it ends inside the parameter file".into());
    let (file, hot_pixels) = or_report(parts, packet, listing);
    if !file.is_empty() {
        let values = PARAMETERS
            .iter()
            .map(|it| (it.name.into(), file[it.word].into()));
        listing.add(&Entry::new("parameters").with("values", values.collect::<Map<_, Value>>()));
    }
    for &word in hot_pixels {
        let sensor = HOT_SENSOR.get(word.into()).checked_ilog2();
        let entry = Entry::new("hot_pixel").with("sensor", sensor);
        listing.add(&entry.with("pixel", ADDRESS.get(word.into())));
    }
}
