//! `feegate decode` for a PLATO camera.

mod compare;
mod housekeeping;
mod listing;
mod loose;
mod order;
mod packets;
mod readouts;

use anyhow::Result;
use compare::Reference;
use feegate_icd::ssdtp::Message;
use listing::{Entry, Listing};
use readouts::Readouts;

use super::scenario::Scenario;
use crate::job::{Capture, Source, Status, ssdtp};

pub const SENDER: ssdtp::Sender = ssdtp::Sender {
    cores: "nfee or ffee",
    sends: packets::is_from_camera,
};

pub fn run(capture: &Capture, source: Option<&Source>) -> Result<Status> {
    let scenario = source.map(Scenario::read).transpose()?;
    let reference = scenario.as_ref().map(Reference::new).transpose()?;
    let mut readouts = Readouts::new(reference, capture.out, capture.columns);
    let mut listing = Listing::new(capture.json);

    ssdtp::read(capture, &SENDER, &mut listing, &mut |message, listing| {
        take(message, &mut readouts, listing)
    })?;
    readouts.finish(&mut listing)?;
    if scenario.is_some() && listing.summary.pixels_compared == 0 {
        listing.warning("no pixel was compared with the model".into());
    }
    listing.finish()
}

fn take(message: Message, readouts: &mut Readouts, listing: &mut Listing) -> Result<()> {
    match message {
        // A capture of both directions has the time-codes that were asked for, too.
        Message::GotTimeCode(value) | Message::SendTimeCode(value) => {
            listing.summary.time_codes += 1;
            listing.add(&Entry::TimeCode { value });
            readouts.time_code(value);
        }
        Message::Packet(packet) => {
            if let Some((header, is_sound)) = packets::list(&packet, listing) {
                readouts.add(&header, is_sound.then_some(&packet.bytes), listing)?;
            }
        }
        _ => {}
    }
    Ok(())
}
