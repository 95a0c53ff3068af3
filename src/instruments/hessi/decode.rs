//! `feegate decode` for `hessi-adp`.

use anyhow::Result;

use super::device::Model;
use super::jobs::Jobs;
use super::listing::Listing;
use super::reader::Reader;
use super::settings::Settings;
use super::{CORE, bytes, framing};
use crate::job::packets::Reference;
use crate::job::{Capture, Source, Status};

pub fn run(capture: &Capture, source: Option<&Source>) -> Result<Status> {
    capture.refuse_columns(CORE)?;
    let settings = source.map(Settings::read).transpose()?;
    let former = settings.as_ref().and_then(Settings::former);
    let mut reference =
        Reference::new(settings.as_ref().map(predict)).or_former(former.as_ref().map(predict));
    let limb_values = settings.as_ref().map(Settings::limb_values);
    let mut reader = Reader::new(limb_values, capture.out);
    let mut listing = Listing::new(capture.json);
    framing::read(capture, &mut listing, &mut |packet, listing| {
        reader.take(packet, listing)?;
        // Encoded again, since a packet's unused words may hold anything.
        reference.compare(|| bytes(packet), listing);
        Ok(())
    })?;
    reader.finish(&mut listing)?;
    reference.finish(listing)
}

fn predict(settings: &Settings) -> impl Iterator<Item = Vec<u8>> {
    let jobs = Jobs::new(settings, Box::new(Model::new(settings)));
    // Only the pins can fail.
    jobs.flatten().flatten().map(|packet| bytes(&packet))
}
