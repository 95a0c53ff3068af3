//! The golden model, set up as a scenario says.

use anyhow::Result;
use feegate_icd::plato::flight::map::{PACKET_SIZE, WIN_LIST_LENGTH, WIN_LIST_PTR};
use feegate_icd::plato::packet::{HEADER_BYTES, Header};
use feegate_icd::plato::{Profile, flight, map, request};
use feegate_icd::register::Register;
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{AnyFee, Frame};
use feegate_testbench::plato::AnyMode;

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

    /// The bytes in the payload of a full packet.
    pub fn full_payload(&self) -> usize {
        let registers = &self.scenario.registers;
        let bytes = match self.scenario.profile() {
            Profile::Draft(_) => registers.get(map::PACKET_LENGTH),
            Profile::Flight => registers.setting(PACKET_SIZE),
        };
        bytes as usize - HEADER_BYTES
    }

    /// The readout at the header's frame number and this time-code. Its own frame counter is not
    /// the header's, so the side that the draft's counter would choose is set outright.
    pub fn readout(&self, header: &Header<AnyMode>, time_code: u8) -> Option<Frame> {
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
