//! Sorts a capture's data packets into readouts, and follows each to its end.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use feegate_icd::plato::CCDS;
use feegate_icd::plato::packet::{Header, Kind, type_word};
use feegate_testbench::plato::{AnyMode, CcdFrame};

use super::compare::Comparison;
use super::listing::Listing;
use super::loose::LooseFrame;
use super::reference::Reference;
use super::settings::Settings;
use super::track::{Rebuilding, Track};
use crate::instruments::plato::run::{Frame, pictures};

/// Where a header has the low byte of its type word.
const CCD_BYTE: usize = 5;

pub struct Readouts<'a> {
    reference: Option<Reference<'a>>,
    folder: Option<&'a Path>,
    columns: Option<u32>,
    /// By CCD. A fast camera's links need not be in step in a capture.
    tracks: [Option<Track>; CCDS],
    /// By CCD, the first header of its latest readout.
    previous: [Option<Header<AnyMode>>; CCDS],
    /// The first header of the latest sync that sent any, and the time-code before it.
    latest: Option<(Header<AnyMode>, Option<u8>)>,
    /// One that has come since the latest readout began.
    new_time_code: Option<u8>,
    settings: Settings,
    /// Readouts that are not counted, but in which `serve` moves to a cube's next plane.
    dumps: u32,
    hints_given: HashSet<String>,
}

impl<'a> Readouts<'a> {
    pub fn new(
        reference: Option<Reference<'a>>,
        folder: Option<&'a Path>,
        columns: Option<u32>,
    ) -> Self {
        Self {
            reference,
            folder,
            columns,
            tracks: Default::default(),
            previous: Default::default(),
            latest: None,
            new_time_code: None,
            settings: Settings::default(),
            dumps: 0,
            hints_given: HashSet::new(),
        }
    }

    pub fn time_code(&mut self, value: u8) {
        self.new_time_code = Some(value);
        self.settings.time_code();
    }

    /// Takes a packet that is no data packet.
    pub fn note(&mut self, packet: &[u8]) {
        self.settings.note(packet);
    }

    /// `packet` is `None` for one that is malformed, which only takes its turn.
    pub fn add(
        &mut self,
        header: &Header<AnyMode>,
        packet: Option<&[u8]>,
        listing: &mut Listing,
    ) -> Result<()> {
        let (ccd, sequence) = (usize::from(header.ccd), header.sequence);
        let is_first = header.kind == Kind::Housekeeping && sequence == 0;
        if header.mode.is_flight() && is_first {
            self.settings.latch(header.frame_number);
            if !header.mode.reads_out() || self.settings.is_silenced() {
                return self.pass_sync(header, listing);
            }
        }
        self.adopt_housekeeping(header, listing)?;
        // After a reset, a camera repeats counters that the capture has already shown.
        let is_new = match self.previous[ccd].map(|previous| age(&previous, header)) {
            None | Some(1..) => true,
            Some(0) => is_first && (self.new_time_code.is_some() || self.is_behind(ccd)),
            Some(_) => is_first,
        };
        if is_new {
            self.begin(header, listing)?;
        }
        let track = self.tracks[ccd]
            .as_mut()
            .filter(|track| age(&track.first, header) == 0);
        let Some((Some(turn), track)) = track.map(|track| (track.order.admit(header), track))
        else {
            report_repeat(header, listing);
            return Ok(());
        };

        let missing = turn.missing;
        let name = format!("readout {}, CCD {ccd}", track.readout);
        let began_unseen = is_new
            && track.readout == 0
            && self
                .latest
                .is_some_and(|(_, time_code)| time_code.is_none());
        if missing > 0 && began_unseen {
            listing.warning(format!(
                "the capture starts inside {name}, at packet {sequence}"
            ));
        } else if missing > 0 {
            let due = sequence.wrapping_sub(missing as u16);
            listing.problem("gap", format!("{name}: sequence gap: packet {due} was due, but {sequence} came; {missing} missing"));
        }
        track.add(turn, header, packet, self.reference.as_ref(), listing);
        Ok(())
    }

    /// A flight FEE may give 0 as the CCD of its housekeeping, so the pixels after it decide.
    fn adopt_housekeeping(
        &mut self,
        header: &Header<AnyMode>,
        listing: &mut Listing,
    ) -> Result<()> {
        let may_adopt =
            header.mode.is_flight() && header.kind != Kind::Housekeeping && header.ccd > 0;
        let Some(Track {
            readout,
            first,
            lone_housekeeping: Some(mut packet),
            ..
        }) = self.tracks[0].take_if(|track| {
            may_adopt && track.lone_housekeeping.is_some() && age(&track.first, header) == 0
        })
        else {
            return Ok(());
        };
        self.previous[0] = None;
        packet[CCD_BYTE] |= type_word::CCD.put(header.ccd.into()) as u8;
        let first = Header {
            ccd: header.ccd,
            ..first
        };
        let mut track = self.open(&first, readout)?;
        if let Some(turn) = track.order.admit(&first) {
            track.add(
                turn,
                &first,
                Some(&packet),
                self.reference.as_ref(),
                listing,
            );
        }
        self.tracks[usize::from(header.ccd)] = Some(track);
        Ok(())
    }

    /// Takes the housekeeping of a flight sync that is known to send nothing else, and so is not
    /// counted as a readout.
    fn pass_sync(&mut self, header: &Header<AnyMode>, listing: &mut Listing) -> Result<()> {
        if self.new_time_code.is_none() && self.latest.is_some_and(|(first, _)| first == *header) {
            report_repeat(header, listing);
            return Ok(());
        }
        self.warn_of_jump(header, listing);
        self.dumps += u32::from(header.mode.reads_out() && self.settings.is_dumping());
        self.latest = Some((*header, self.new_time_code.take()));
        (0..CCDS).try_for_each(|ccd| self.end(ccd, false, listing))
    }

    /// Ends the readouts that the capture ends in.
    pub fn finish(mut self, listing: &mut Listing) -> Result<()> {
        (0..CCDS).try_for_each(|ccd| self.end(ccd, true, listing))
    }

    /// Whether another CCD has begun a later readout than this one's.
    fn is_behind(&self, ccd: usize) -> bool {
        let readout = |ccd: usize| self.tracks[ccd].as_ref().map(|track| track.readout);
        (0..CCDS).any(|other| readout(other) > readout(ccd))
    }

    fn begin(&mut self, header: &Header<AnyMode>, listing: &mut Listing) -> Result<()> {
        let ccd = usize::from(header.ccd);
        self.warn_of_jump(header, listing);
        // A flight sync reads one CCD, so another joins it only by a damaged header.
        let may_join = !header.mode.is_flight()
            || (header.kind != Kind::Housekeeping && self.tracks.iter().any(Option::is_some));
        let joins_latest = may_join
            && self
                .latest
                .is_some_and(|(first, _)| age(&first, header) == 0)
            && (self.tracks[ccd].as_ref())
                .is_none_or(|track| track.readout + 1 < listing.summary.readouts);
        if !joins_latest {
            self.latest = Some((*header, self.new_time_code.take()));
            listing.summary.readouts += 1;
        }
        // Frame numbers differ only on a normal camera, which reads one CCD at a time.
        for other in 0..CCDS {
            let frame_number = self.tracks[other]
                .as_ref()
                .map(|track| track.first.frame_number);
            let is_over = header.mode.is_flight() && !joins_latest;
            if other == ccd || is_over || frame_number != Some(header.frame_number) {
                self.end(other, false, listing)?;
            }
        }
        self.tracks[ccd] = Some(self.open(header, listing.summary.readouts - 1)?);
        Ok(())
    }

    fn open(&mut self, header: &Header<AnyMode>, readout: u32) -> Result<Track> {
        let ccd = usize::from(header.ccd);
        self.previous[ccd] = Some(*header);
        let rebuilding = match (&self.reference, self.folder) {
            (Some(Reference { scenario, .. }), _) => {
                Rebuilding::WithScenario(Box::new(Comparison::new(
                    CcdFrame::new(&scenario.layout_of(ccd), ccd, scenario.lists.of(ccd))?,
                    readout,
                    readout + self.dumps,
                    self.latest.and_then(|(_, time_code)| time_code),
                )))
            }
            (None, Some(_)) => Rebuilding::Loose(LooseFrame::new(*header, &self.settings)),
            (None, None) => Rebuilding::NotAskedFor,
        };
        Ok(Track::new(readout, *header, rebuilding))
    }

    /// Only a warning, since the counters also run on at a sync that sends no packet.
    fn warn_of_jump(&self, header: &Header<AnyMode>, listing: &mut Listing) {
        let skips_number = |before: &Header<AnyMode>| {
            header.frame_number > 0
                && (before.frame_counter, before.frame_number + 1)
                    != (header.frame_counter, header.frame_number)
        };
        let skips_count =
            |before: &Header<AnyMode>| header.frame_counter.wrapping_sub(before.frame_counter) > 1;
        let latest = self.latest.map(|(first, _)| first).filter(skips_number);
        let (previous, causes) = if header.mode.is_flight() {
            let causes = "was reset or still reading out at a sync, or housekeeping is missing";
            (self.latest.map(|(first, _)| first), causes)
        } else {
            let causes = "was in stand-by or reset, or readouts are missing";
            (self.previous[usize::from(header.ccd)], causes)
        };
        if let Some(before) = latest.or(previous.filter(skips_count)) {
            let [from, to] =
                [&before, header].map(|it| format!("{}.{}", it.frame_counter, it.frame_number));
            listing.warning(format!(
                "CCD {}: frame {to} follows frame {from}; the camera {causes}",
                header.ccd
            ));
        }
    }

    fn end(&mut self, ccd: usize, is_capture_over: bool, listing: &mut Listing) -> Result<()> {
        let Some(track) = self.tracks[ccd].take() else {
            return Ok(());
        };
        let ends_early = track.ends_early();
        let name = format!("readout {}, CCD {ccd}", track.readout);
        if ends_early && is_capture_over {
            listing.warning(format!("the capture ends inside {name}"));
        } else if ends_early {
            listing.problem("gap", format!("{name}: its last packets are missing"));
        }

        let Some(folder) = self.folder else {
            return Ok(());
        };
        let scenario = self.reference.as_ref().map(|reference| reference.scenario);
        let frame = match (track.rebuilding, scenario) {
            (Rebuilding::WithScenario(it), Some(scenario)) if scenario.has_frames() => {
                Frame::of(&it.frame, &scenario.layout)
            }
            (Rebuilding::Loose(frame), _)
                if track.order.has_pixels() || !track.first.mode.is_flight() =>
            {
                let is_whole = !track.has_loss && !ends_early;
                frame.finish(self.columns, is_whole, |hint| self.hint(hint, listing))
            }
            _ => None,
        };
        if let Some(frame) = frame {
            pictures::write(folder, track.readout, &frame, scenario)?;
            listing.summary.frames_written += 1;
        }
        Ok(())
    }

    /// Warns once, not for each readout.
    fn hint(&mut self, hint: String, listing: &mut Listing) {
        if self.hints_given.insert(hint.clone()) {
            listing.warning(hint);
        }
    }
}

fn report_repeat(header: &Header<AnyMode>, listing: &mut Listing) {
    let Header { sequence, ccd, .. } = header;
    listing.problem(
        "repeat",
        format!("packet {sequence} of CCD {ccd} comes late or a second time"),
    );
}

/// Above 0 if `header` is of a later readout than `earlier`, and 0 if of the same.
fn age(earlier: &Header<AnyMode>, header: &Header<AnyMode>) -> i32 {
    // In the top bits, so that the difference wraps as the frame counter does.
    let stamp = |header: &Header<AnyMode>| {
        u32::from(header.frame_counter) << 16 | u32::from(header.frame_number) << 14
    };
    stamp(header).wrapping_sub(stamp(earlier)) as i32
}
