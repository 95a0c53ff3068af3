//! One CCD's packets in a capture, against those of the golden model.

use anyhow::Result;
use feegate_icd::plato::flight::map::{WIN_LIST_LENGTH, WIN_LIST_PTR};
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind, pattern};
use feegate_icd::plato::{Camera, Profile, flight, map, request};
use feegate_icd::register::Register;
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{AnyFee, Frame, Packets};
use feegate_testbench::plato::AnyMode;

use super::housekeeping::time_code_in;
use super::listing::{Listing, WrongPixel};
use crate::instruments::plato::names::{mode_name, side_name};
use crate::instruments::plato::run::chosen_side;
use crate::instruments::plato::scenario::Scenario;

/// A pattern pixel shows the time-code modulo this.
const PATTERN_TIME_CODES: u8 = 8;

/// The model, set up by a scenario and still waiting for its first sync.
pub struct Reference<'a> {
    pub scenario: &'a Scenario,
    fee: AnyFee,
}

impl<'a> Reference<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self> {
        let mut fee = AnyFee::new(scenario.profile());
        let mut words = scenario.registers.written.clone();
        let mut memory = Vec::new();
        for list in scenario.lists.placed() {
            memory.extend(list.words.iter().flat_map(|word| word.to_be_bytes()));
            let (ccd, length) = (list.ccd, list.words.len() as u32);
            words.extend(match scenario.profile() {
                Profile::Draft(_) => [
                    (map::WINDOW_POINTER[ccd], list.address),
                    (map::WINDOW_LENGTH[ccd], length),
                ],
                Profile::Flight => [
                    (WIN_LIST_PTR[ccd], list.address),
                    (WIN_LIST_LENGTH[ccd], length),
                ]
                .map(|(it, value)| {
                    (
                        it.register,
                        scenario.registers.with(it.register, it.field, value),
                    )
                }),
            });
        }
        words.extend(scenario.prelude().map(|mode| scenario.mode_word(mode)));
        words.into_iter().try_for_each(|word| set(&mut fee, word))?;
        let (words, odd) = memory.as_chunks::<4>();
        let last = (!odd.is_empty()).then(|| [odd[0], odd[1], 0, 0]);
        for (address, &word) in (map::LIST_BASE..).step_by(4).zip(words.iter().chain(&last)) {
            write(&mut fee, address, u32::from_be_bytes(word))?;
        }
        Ok(Self { scenario, fee })
    }

    /// The readout at the header's frame number and this time-code. Its own frame counter is not
    /// the header's, so the side that the draft's counter would choose is set outright.
    fn readout(&self, header: &Header<AnyMode>, time_code: u8) -> Option<Frame> {
        let (scenario, mut fee) = (self.scenario, self.fee.clone());
        let last = PATTERN_TIME_CODES + time_code % PATTERN_TIME_CODES;
        let last_major = last - header.frame_number;
        // The first time-code after reset, and the latest at which the mode can take effect.
        let (first, entry) = match scenario.profile() {
            Profile::Draft(_) => {
                let side = chosen_side(scenario, header.frame_counter);
                set(&mut fee, (map::SIDE, side as u32)).ok()?;
                (1, last)
            }
            Profile::Flight => (0, last_major),
        };
        let mut frame = None;
        for code in first..=last {
            if code == entry {
                set(&mut fee, scenario.mode_word(scenario.mode)).ok()?;
            }
            fee.finish_readout();
            frame = fee.sync(code <= last_major).readout;
        }
        frame
    }
}

fn set(fee: &mut AnyFee, (register, word): (Register, u32)) -> Result<()> {
    write(fee, register.address, word)
}

fn write(fee: &mut AnyFee, address: u32, word: u32) -> Result<()> {
    // The draft's critical registers lie in the same area.
    let request = if flight::map::CRITICAL_AREA.contains(&address) {
        request::verified_write(address, word)
    } else {
        request::unverified_write(address, &word.to_be_bytes())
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
    /// Which of the scenario's scenes it saw.
    exposure: u32,
    time_code: Option<u8>,
    expected: Option<Expected>,
    has_wrong_pixel: bool,
    /// After a packet of another shape, no later one can be matched up.
    is_abandoned: bool,
}

struct Expected {
    readout: Frame,
    link: usize,
    packets: Packets,
    next_place: usize,
}

impl Comparison {
    /// `time_code` is the one that came just before the readout, if any did.
    pub fn new(readout: u32, exposure: u32, time_code: Option<u8>) -> Self {
        Self {
            readout,
            exposure,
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
        header: &Header<AnyMode>,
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
        header: &Header<AnyMode>,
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
            let expected = Expected::new(reference, header, self.exposure, 0)?.packet_at(place);
            return check_header(scenario.profile(), header, expected.as_deref());
        }
        let expected = match &mut self.expected {
            Some(expected) => expected,
            None => {
                let shown = header
                    .mode
                    .is_pattern()
                    .then(|| pattern::TIME_CODE.get(u32::from(payload[0]) << 8) as u8);
                let time_code = self.time_code.or(shown).unwrap_or(0);
                self.expected
                    .insert(Expected::new(reference, header, self.exposure, time_code)?)
            }
        };
        let packet = expected.packet_at(place);
        check_header(scenario.profile(), header, packet.as_deref())?;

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
                side: side_name(header.mode, header.side),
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
        header: &Header<AnyMode>,
        exposure: u32,
        time_code: u8,
    ) -> Result<Self, String> {
        let readout = reference
            .readout(header, time_code)
            .ok_or("the model reads nothing out")?;
        let link = match reference.scenario.camera() {
            Camera::Normal => 0,
            Camera::Fast => header.ccd.into(),
        };
        let packets = readout.packets(link, (reference.scenario.scenes)(exposure));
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

/// Compares all but the frame counter, which is the camera's own.
fn check_header(
    profile: Profile,
    found: &Header<AnyMode>,
    expected: Option<&[u8]>,
) -> Result<(), String> {
    let expected = expected
        .and_then(|packet| AnyMode::header(profile, packet))
        .ok_or("the model's readout has ended before it")?;
    let fields = |header: &Header<AnyMode>| {
        [
            ("the frame number", header.frame_number.to_string()),
            ("the CCD", header.ccd.to_string()),
            ("the type", format!("{:?}", header.kind).to_lowercase()),
            ("the side", side_name(header.mode, header.side).into()),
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
