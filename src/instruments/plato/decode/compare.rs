//! One CCD's packets in a capture, against those of the golden model.

use anyhow::Result;
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind, pattern};
use feegate_icd::plato::{Camera, Mode, request};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{Fee, Packets, Readout};

use super::listing::{Listing, WrongPixel};
use crate::instruments::plato::run::chosen_side;
use crate::instruments::plato::scenario::{Scenario, is_pattern, mode_name};
use crate::instruments::plato::windows::side_name;

/// A pattern pixel shows the time-code modulo this.
const PATTERN_TIME_CODES: u8 = 8;

/// The model, set up by a scenario and still in stand-by.
pub struct Reference<'a> {
    pub scenario: &'a Scenario,
    fee: Fee,
}

impl<'a> Reference<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self> {
        let mut fee = Fee::new(scenario.camera());
        for &(register, word) in &scenario.registers.written {
            write(&mut fee, register.address, &word.to_be_bytes())?;
        }
        let mut memory = Vec::new();
        for list in scenario.lists.placed() {
            memory.extend(list.words.iter().flat_map(|word| word.to_be_bytes()));
            let span = [list.address, list.words.len() as u32].map(u32::to_be_bytes);
            write(
                &mut fee,
                map::WINDOW_POINTER[list.ccd].address,
                span.as_flattened(),
            )?;
        }
        let (words, odd) = memory.as_chunks::<4>();
        let last = (!odd.is_empty()).then(|| [odd[0], odd[1], 0, 0]);
        for (address, word) in (map::LIST_BASE..).step_by(4).zip(words.iter().chain(&last)) {
            write(&mut fee, address, word)?;
        }
        Ok(Self { scenario, fee })
    }

    /// The readout at the header's frame number and this time-code. Its own frame counter is not
    /// the header's, so the side that the counter would choose is set outright.
    fn readout(&self, header: &Header, time_code: u8) -> Option<Readout> {
        let mut fee = self.fee.clone();
        let side = chosen_side(self.scenario, header.frame_counter) as u32;
        write(&mut fee, map::SIDE.address, &side.to_be_bytes()).ok()?;
        let syncs = PATTERN_TIME_CODES + time_code % PATTERN_TIME_CODES;
        let is_major = |sync: u8| sync + header.frame_number <= syncs;
        for sync in 1..syncs {
            fee.sync(is_major(sync));
        }
        write(
            &mut fee,
            map::MODE.address,
            &u32::from(self.scenario.mode).to_be_bytes(),
        )
        .ok()?;
        fee.sync(is_major(syncs)).readout
    }
}

fn write(fee: &mut Fee, address: u32, bytes: &[u8]) -> Result<()> {
    let request = match bytes.first_chunk() {
        Some(&word) if map::CRITICAL.contains(&address) => {
            request::verified_write(address, u32::from_be_bytes(word))
        }
        _ => request::unverified_write(address, bytes),
    };
    let reply = fee.receive(&Packet::eop(request.encode())).reply;
    anyhow::ensure!(
        reply.is_some_and(|reply| reply.status == feegate_icd::rmap::Status::Success),
        "the model refuses the scenario's write to {address:#x}"
    );
    Ok(())
}

/// The comparison of one readout of one CCD.
pub struct Comparison {
    readout: u32,
    time_code: Option<u8>,
    expected: Option<Expected>,
    has_wrong_pixel: bool,
    /// After a packet of another shape, no later one can be matched up.
    is_abandoned: bool,
}

struct Expected {
    readout: Readout,
    link: usize,
    packets: Packets,
    next_place: usize,
}

impl Comparison {
    /// `time_code` is the one that came just before the readout, if any did.
    pub fn new(readout: u32, time_code: Option<u8>) -> Self {
        Self {
            readout,
            time_code,
            expected: None,
            has_wrong_pixel: false,
            is_abandoned: false,
        }
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    /// Takes the packets by rising `place` in the readout.
    pub fn add(
        &mut self,
        reference: &Reference,
        place: usize,
        header: &Header,
        payload: &[u8],
        listing: &mut Listing,
    ) {
        if !self.is_abandoned
            && let Err(difference) = self.compare(reference, place, header, payload, listing)
        {
            self.is_abandoned = true;
            let (readout, Header { ccd, sequence, .. }) = (self.readout, header);
            listing.problem(
                "difference",
                format!("readout {readout}, CCD {ccd}, packet {sequence}: {difference}; was the camera set up as the scenario says?"),
            );
        }
    }

    fn compare(
        &mut self,
        reference: &Reference,
        place: usize,
        header: &Header,
        payload: &[u8],
        listing: &mut Listing,
    ) -> Result<(), String> {
        let scenario = reference.scenario;
        if header.mode != scenario.mode {
            let [found, expected] = [header.mode, scenario.mode].map(mode_name);
            return Err(format!(
                "the mode is {found}, but the scenario has {expected}"
            ));
        }
        if header.kind == Kind::Housekeeping {
            // On merged links, this is surer than the order of time-codes and packets.
            self.time_code = time_code_in(header, payload).or(self.time_code);
            let expected = Expected::new(reference, header, self.readout, 0)?.packet_at(place);
            return check_header(header, expected.as_deref());
        }
        let expected = match &mut self.expected {
            Some(expected) => expected,
            None => {
                let shown = is_pattern(header.mode)
                    .then(|| pattern::TIME_CODE.get(u32::from(payload[0]) << 8) as u8);
                let time_code = self.time_code.or(shown).unwrap_or(0);
                self.expected
                    .insert(Expected::new(reference, header, self.readout, time_code)?)
            }
        };
        let packet = expected.packet_at(place);
        check_header(header, packet.as_deref())?;

        let packet = packet.unwrap_or_default();
        let pairs = pixels(payload).zip(pixels(&packet[HEADER_BYTES..]));
        let mut wrong = pairs
            .enumerate()
            .filter(|(_, (found, expected))| found != expected);
        listing.summary.pixels_compared += payload.len() as u64 / 2;
        let Some((index, (found, wanted))) = wrong.next() else {
            return Ok(());
        };
        listing.summary.wrong_pixels += 1 + wrong.count() as u64;
        if !std::mem::replace(&mut self.has_wrong_pixel, true) {
            let (row, column) = (expected.readout.locate(expected.link, place, index))
                .expect("the model sent this pixel");
            let pixel = WrongPixel {
                readout: self.readout,
                ccd: header.ccd,
                side: side_name(header.side),
                row,
                column,
                found,
                expected: wanted,
            };
            listing.problem("pixel", pixel.describe());
            listing.summary.first_wrong_pixel.get_or_insert(pixel);
        }
        Ok(())
    }
}

impl Expected {
    fn new(
        reference: &Reference,
        header: &Header,
        number: u32,
        time_code: u8,
    ) -> Result<Self, String> {
        let readout = reference
            .readout(header, time_code)
            .ok_or("the model reads nothing out")?;
        let link = match reference.scenario.camera() {
            Camera::Normal => 0,
            Camera::Fast => header.ccd.into(),
        };
        let packets = readout.packets(link, (reference.scenario.scenes)(number));
        Ok(Self {
            readout,
            link,
            packets,
            next_place: 0,
        })
    }

    fn packet_at(&mut self, place: usize) -> Option<Vec<u8>> {
        let skipped = place - self.next_place;
        self.next_place = place + 1;
        self.packets.nth(skipped)
    }
}

fn pixels(payload: &[u8]) -> impl Iterator<Item = u16> {
    payload
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| u16::from_be_bytes(bytes))
}

/// From a housekeeping packet that starts with our STATUS register, as other hardware's may not.
fn time_code_in(header: &Header, payload: &[u8]) -> Option<u8> {
    let status = u32::from_be_bytes(*payload.first_chunk()?);
    let is_ours = field::FRAME_COUNTER.get(status) == u32::from(header.frame_counter)
        && field::FRAME_NUMBER.get(status) == u32::from(header.frame_number)
        && field::BUSY.get(status) == 1
        && Mode::from_code(field::MODE_IN_EFFECT.get(status)) == Some(header.mode);
    is_ours.then_some(field::TIME_CODE.get(status) as u8)
}

/// Compares all but the frame counter, which is the camera's own.
fn check_header(found: &Header, expected: Option<&[u8]>) -> Result<(), String> {
    let expected = expected
        .and_then(Header::parse)
        .ok_or("the model's readout has ended before it")?;
    let fields = |header: &Header| {
        [
            ("the frame number", header.frame_number.to_string()),
            ("the CCD", header.ccd.to_string()),
            ("the type", format!("{:?}", header.kind).to_lowercase()),
            ("the side", side_name(header.side).into()),
            ("the length", header.length.to_string()),
            ("the last flag", header.last.to_string()),
        ]
    };
    match fields(found)
        .into_iter()
        .zip(fields(&expected))
        .find(|(a, b)| a != b)
    {
        Some(((name, found), (_, expected))) => {
            Err(format!("{name} is {found}, but the model has {expected}"))
        }
        None => Ok(()),
    }
}
