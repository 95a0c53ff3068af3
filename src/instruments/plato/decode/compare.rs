//! One CCD's packets in a capture, against those of the golden model.

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind, pattern};
use feegate_testbench::plato::{AnyMode, CcdFrame};

use super::expected::{Expected, Match};
use super::housekeeping::time_code_in;
use super::listing::{Listing, WrongPixel};
use super::reference::Reference;
use crate::instruments::plato::names::{mode_name, side_name};

/// The comparison of one readout of one CCD.
pub struct Comparison {
    /// Rebuilt from the packets that have been matched up.
    pub frame: CcdFrame,
    readout: u32,
    /// Which of the scenario's scenes it saw.
    exposure: u32,
    time_code: Option<u8>,
    expected: Option<Expected>,
    owes_housekeeping: bool,
    has_wrong_pixel: bool,
    /// After a packet of another shape, no later one can be matched up.
    is_abandoned: bool,
}

/// A sound packet of the capture.
pub struct Found<'a> {
    pub header: &'a Header<AnyMode>,
    pub bytes: &'a [u8],
    pub place: usize,
    /// Whether an earlier packet of its readout is missing or malformed.
    pub follows_loss: bool,
}

impl Comparison {
    /// `time_code` is the one that came just before the readout, if any did.
    pub fn new(frame: CcdFrame, readout: u32, exposure: u32, time_code: Option<u8>) -> Self {
        Self {
            frame,
            readout,
            exposure,
            time_code,
            expected: None,
            owes_housekeeping: false,
            has_wrong_pixel: false,
            is_abandoned: false,
        }
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    /// Takes the packets by rising place in the readout.
    pub fn add(&mut self, reference: &Reference, found: &Found, listing: &mut Listing) {
        if !self.is_abandoned
            && let Err(difference) = self.compare(reference, found, listing)
        {
            self.is_abandoned = true;
            let (readout, Header { ccd, sequence, .. }) = (self.readout, found.header);
            listing.problem(
                "difference",
                format!("readout {readout}, CCD {ccd}, packet {sequence}: {difference}; was the camera set up as the scenario says?"),
            );
        }
    }

    fn compare(
        &mut self,
        reference: &Reference,
        found: &Found,
        listing: &mut Listing,
    ) -> Result<(), String> {
        let (header, payload) = (found.header, &found.bytes[HEADER_BYTES..]);
        if header.mode != reference.scenario.mode {
            let [found, expected] = [header.mode, reference.scenario.mode].map(mode_name);
            return Err(format!(
                "the mode is {found}, but the scenario has {expected}"
            ));
        }
        let is_housekeeping = header.kind == Kind::Housekeeping;
        let is_early = found.place == 0 || (self.owes_housekeeping && !found.follows_loss);
        if is_housekeeping && found.place == 0 {
            return self.take_housekeeping(reference, found);
        } else if is_housekeeping {
            return Err("the type is housekeeping, but that has ended".into());
        } else if is_early {
            return Err("it has pixels, but the housekeeping has not ended".into());
        }

        let shown = (payload.first().filter(|_| header.mode.is_pattern()))
            .map(|&byte| pattern::TIME_CODE.get(u32::from(byte) << 8) as u8);
        let time_code = self.time_code.or(shown).unwrap_or(0);
        let mut expected = match self.expected.take() {
            Some(expected) => expected,
            None => Expected::new(reference, header, self.exposure, time_code)?,
        };
        let matches = if found.follows_loss {
            expected.match_by_place(found.place, header, payload)?
        } else {
            expected.match_by_side(header, payload)?
        };
        for matched in matches {
            self.compare_pixels(&expected, header, &matched, listing);
            let packet = matched.as_found(header.frame_counter);
            self.frame.add(&packet).map_err(|it| it.to_string())?;
        }
        // Only a packet with pixels can show the pattern's time-code.
        self.expected = (self.time_code.is_some() || !expected.is_unused()).then_some(expected);
        Ok(())
    }

    fn take_housekeeping(&mut self, reference: &Reference, found: &Found) -> Result<(), String> {
        let header = found.header;
        Expected::new(reference, header, self.exposure, 0)?.check_housekeeping(header)?;
        self.owes_housekeeping = !header.last;
        if header.sequence == 0 {
            // On merged links, this is surer than the order of time-codes and packets.
            self.time_code = time_code_in(header, &found.bytes[HEADER_BYTES..]).or(self.time_code);
            self.frame.add(found.bytes).map_err(|it| it.to_string())?;
        }
        Ok(())
    }

    fn compare_pixels(
        &mut self,
        expected: &Expected,
        header: &Header<AnyMode>,
        matched: &Match,
        listing: &mut Listing,
    ) {
        let mut wrong =
            (matched.pixels().enumerate()).filter(|(_, (found, wanted))| found != wanted);
        listing.summary.pixels_compared += matched.pixels().len() as u64;
        let Some((index, (found, wanted))) = wrong.next() else {
            return;
        };
        listing.summary.wrong_pixels += 1 + wrong.count() as u64;
        if !std::mem::replace(&mut self.has_wrong_pixel, true) {
            let (row, column) = expected.locate(matched, index);
            let pixel = WrongPixel {
                readout: self.readout,
                ccd: header.ccd,
                side: side_name(header.mode, header.side),
                row,
                column,
                found,
                expected: wanted,
            };
            listing.problem("pixel", pixel.describe());
            listing.summary.first_wrong_pixel.get_or_insert(pixel);
        }
    }
}
