//! `feegate decode` for a PLATO camera.

mod compare;
mod expected;
mod housekeeping;
mod interface;
mod listing;
mod loose;
mod order;
mod packets;
mod readouts;
mod reference;
mod settings;
mod track;

use anyhow::{Result, ensure};
use feegate_icd::plato::{COLUMNS, Profile};
use feegate_icd::ssdtp::Message;
use feegate_testbench::Core;
use interface::{DRAFT, Interface};
use listing::{Entry, Listing};
use readouts::Readouts;
use reference::Reference;

use super::names::cores;
use super::scenario::Scenario;
use crate::job::{Capture, Source, Status, ssdtp};

pub fn is_capture(start: &[u8]) -> bool {
    sender(DRAFT).is_in(start)
}

pub fn senders(start: &[u8]) -> &'static [&'static str] {
    let flight = ssdtp::Sender {
        sends: |bytes| interface::flight_housekeeping(bytes).is_some(),
        ..sender(Profile::Flight)
    };
    if flight.is_in(start) {
        &["nfee-flight"]
    } else {
        &["nfee", "ffee"]
    }
}

fn sender(profile: Profile) -> ssdtp::Sender {
    ssdtp::Sender {
        cores: cores(profile),
        sends: packets::is_from_camera,
    }
}

pub fn run(capture: &Capture, source: Option<&Source>) -> Result<Status> {
    let core = source
        .map(|it| it.core)
        .or(capture.core.and_then(Core::named));
    let named = core.map(super::profile);
    check_columns(capture, named)?;
    let scenario = source.map(Scenario::read).transpose()?;
    let reference = scenario.as_ref().map(Reference::new).transpose()?;
    let mut readouts = Readouts::new(reference, capture.out, capture.columns);
    let mut interface = Interface::new(named);
    let mut listing = Listing::new(capture.json);

    let sender = sender(named.unwrap_or(DRAFT));
    ssdtp::read_to_end(capture, &sender, &mut listing, &mut |message, listing| {
        let offset = listing.offset;
        let released = interface.admit(offset, message);
        check_columns(capture, interface.known())?;
        for (offset, message) in released {
            listing.offset = offset;
            take(message, &mut interface, &mut readouts, listing)?;
        }
        listing.offset = offset;
        Ok(())
    })?;
    readouts.finish(&mut listing)?;
    if scenario.is_some() && listing.summary.pixels_compared == 0 {
        listing.warning("no pixel was compared with the model".into());
    }
    listing.summary.core = (interface.known().filter(|&it| it == Profile::Flight)).map(cores);
    listing.finish()
}

fn check_columns(capture: &Capture, profile: Option<Profile>) -> Result<()> {
    if let (Some(columns), Some(Profile::Draft(_))) = (capture.columns, profile) {
        ensure!(
            columns <= COLUMNS,
            "--columns is {columns}, but a side of {} has at most {COLUMNS}",
            cores(DRAFT)
        );
    }
    Ok(())
}

fn take(
    message: Message,
    interface: &mut Interface,
    readouts: &mut Readouts,
    listing: &mut Listing,
) -> Result<()> {
    match message {
        // A capture of both directions has the time-codes that were asked for, too.
        Message::GotTimeCode(value) | Message::SendTimeCode(value) => {
            listing.summary.time_codes += 1;
            listing.add(&Entry::TimeCode { value });
            readouts.time_code(value);
        }
        Message::Packet(mut packet) => {
            interface.check(&packet.bytes, listing);
            interface.ignore_reserved_bits(&mut packet.bytes, listing);
            match packets::list(interface.known().unwrap_or(DRAFT), &packet, listing) {
                Some((header, is_sound)) => {
                    readouts.add(&header, is_sound.then_some(&packet.bytes), listing)?;
                }
                None => readouts.note(&packet.bytes),
            }
        }
        _ => {}
    }
    Ok(())
}
