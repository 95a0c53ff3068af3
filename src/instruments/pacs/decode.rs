//! `feegate decode` for `pacs-spu`.

use std::iter;

use anyhow::Result;
use feegate_icd::pacs::command::Command;
use feegate_icd::pacs::telemetry::HOUSEKEEPING;
use feegate_icd::spacewire::{End, Packet};
use feegate_icd::ssdtp::Message;
use feegate_testbench::pacs::dpu::Telemetry;

use super::device::Model;
use super::names::{COMMANDS, name};
use super::reader::{Listing, Reader};
use super::script::Script;
use super::{CORE, former};
use crate::job::packets::Reference;
use crate::job::{Capture, Entry, Source, Status, ssdtp};

pub const SENDER: ssdtp::Sender = ssdtp::Sender {
    cores: CORE,
    sends: |packet| Telemetry::parse(packet).is_ok(),
};

pub fn run(capture: &Capture, source: Option<&Source>) -> Result<Status> {
    capture.refuse_columns(CORE)?;
    let script = source.map(Script::read).transpose()?;
    let former = source.map(Script::read_as_former).transpose()?;
    let mut reference = Reference::new(script.as_ref().map(|it| boxed(predict(it))))
        .or_former(former.as_ref().map(|it| boxed(former::predict(it))));
    let mut reader = Reader::new(capture.out);
    let mut listing = Listing::new(capture.json);
    ssdtp::read(capture, &SENDER, &mut listing, &mut |message, listing| {
        // The link ignores time-codes.
        if let Message::Packet(packet) = message {
            if let Some(entry) = command(&packet) {
                listing.add(&entry);
                return Ok(());
            }
            reader.take(&packet, listing)?;
            // Where housekeeping falls among the rest depends on time, which the model lacks.
            if !packet.bytes.starts_with(&HOUSEKEEPING.to_be_bytes()) {
                reference.compare(|| packet.bytes, listing);
            }
        }
        Ok(())
    })?;
    reader.finish(&mut listing)?;
    reference.finish(listing)
}

/// A capture of both directions has the DPU's commands, whose IDs start none of the SPU's packets.
fn command(packet: &Packet) -> Option<Entry> {
    let id = u16::from_be_bytes(*packet.bytes.first_chunk()?);
    let entry =
        Entry::new("command").with("command", name(COMMANDS, Command::from_code(id.into())?));
    (packet.end == End::Eop).then(|| entry.with("bytes", packet.bytes.len()))
}

fn boxed<'a>(
    packets: impl Iterator<Item = Vec<u8>> + 'a,
) -> Box<dyn Iterator<Item = Vec<u8>> + 'a> {
    Box::new(packets)
}

/// The model's responses and blocks.
fn predict(script: &Script) -> impl Iterator<Item = Vec<u8>> {
    let (mut model, mut steps) = (Model::new(script.spu), script.steps.iter());
    iter::from_fn(move || {
        loop {
            match model.next_waiting() {
                None => model.take(steps.next()?),
                packet => return packet,
            }
        }
    })
}
