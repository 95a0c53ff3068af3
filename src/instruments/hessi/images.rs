//! Joins the packets of a sensor's line, or of the thresholds, into a FITS image.

use std::path::Path;

use anyhow::Result;
use feegate_icd::hessi::PIXELS;
use feegate_icd::hessi::packet::{Apid, DATA_WORDS, Packet};

use super::CORE;
use super::listing::Listing;
use crate::files::picture::{Hdu, Keyword, write_fits};

/// The end of the file's name, for an ID that has images.
pub fn subject(apid: Apid) -> Option<&'static str> {
    Some(match apid {
        Apid::Image0 | Apid::Coarse0 | Apid::Diagnostic0 => "sas0",
        Apid::Image1 | Apid::Coarse1 | Apid::Diagnostic1 => "sas1",
        Apid::Image2 | Apid::Coarse2 | Apid::Diagnostic2 => "sas2",
        Apid::RollImage | Apid::RollDiagnostic => "ras",
        Apid::Thresholds => "thresholds",
        _ => return None,
    })
}

pub struct Images<'a> {
    folder: Option<&'a Path>,
    /// The first packet of the image in hand, with the data of all so far.
    open: Option<Packet>,
    has_had_packet: bool,
    /// Whether that image began in the bytes that the capture lacks at its start.
    is_cut_into: bool,
}

impl<'a> Images<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self {
            folder,
            open: None,
            has_had_packet: false,
            is_cut_into: false,
        }
    }

    /// Takes every packet, since the core sends nothing else among those of an image.
    pub fn take(&mut self, packet: &Packet, listing: &mut Listing) -> Result<()> {
        match &mut self.open {
            Some(open)
                if packet.continues && (open.apid, open.time) == (packet.apid, packet.time) =>
            {
                open.data.extend(&packet.data);
            }
            _ => {
                self.close(listing)?;
                self.open = subject(packet.apid).map(|_| packet.clone());
                self.is_cut_into = !self.has_had_packet && listing.offset > 0 && packet.continues;
                self.has_had_packet = true;
            }
        }
        let is_overlong = (self.open.as_ref()).is_some_and(|open| open.data.len() > PIXELS);
        if packet.data.len() < DATA_WORDS || is_overlong {
            self.close(listing)?;
        }
        Ok(())
    }

    pub fn close(&mut self, listing: &mut Listing) -> Result<()> {
        let subject = self.open.as_ref().and_then(|open| subject(open.apid));
        let Some((image, subject)) = self.open.take().zip(subject) else {
            return Ok(());
        };
        let pixels: Vec<u16> = match image.apid {
            Apid::Image0 | Apid::Image1 | Apid::Image2 => (image
                .data
                .iter()
                .flat_map(|word| word.to_be_bytes().map(u16::from)))
            .collect(),
            _ => image.data,
        };
        let can_be_halved = subject.starts_with("sas");
        let is_whole = pixels.len() == PIXELS || (can_be_halved && pixels.len() == PIXELS / 2);
        let apid = image.apid as u16;
        if self.is_cut_into {
            listing.warning(format!(
                "the capture starts inside an image of ID {apid}, which is left out"
            ));
            return Ok(());
        }
        if image.continues || !is_whole {
            let values = pixels.len();
            let message = format!("an image of ID {apid} is not whole, with {values} values");
            listing.problem("missing", message);
            return Ok(());
        }
        if let Some(folder) = self.folder {
            let hdu = Hdu {
                name: "",
                shape: vec![pixels.len(), 1],
                pixels: &pixels,
                keywords: vec![
                    ("INSTRUME", Keyword::Text(CORE.into()), "the core"),
                    ("APID", Keyword::Integer(apid.into()), "of its packets"),
                    (
                        "SCTIME",
                        Keyword::Integer(image.time as i64),
                        "of its packets, in 1/65536 s",
                    ),
                ],
            };
            let name = format!("image{:04}-{subject}.fits", listing.summary.counts.images);
            listing
                .summary
                .save(&folder.join(name), |out| write_fits(out, &[hdu], None))?;
        }
        listing.summary.counts.images += 1;
        Ok(())
    }
}
