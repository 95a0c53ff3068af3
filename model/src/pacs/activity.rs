//! The activities.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, DMC_MASTER, DMC_SLAVE, Fault};
use feegate_icd::pacs::telemetry::Observing;

use super::request::{Judged, Refusal, Request, demand};
use super::science::State;
use super::{Outputs, Spu};

impl Spu {
    pub(super) fn perform(&mut self, request: Request) -> Judged {
        let (id, structure) = (request.field(4, 2), request.length());
        let activity = Activity::from_code(id)
            .filter(|&known| known != Activity::RawChannels || !self.science.is_running())
            .ok_or(Refusal(Fault::Activity, id))?;
        let is_its_own = structure as usize == activity.structure();
        demand(is_its_own, Fault::Structure, structure)?;
        request.must_carry(4 * activity.structure())?;
        match activity {
            Activity::Copy => self.copy(request.words())?,
            Activity::Reset => self.warm_reset(),
            Activity::RawChannels => self.choose_raw_channels(request.words())?,
            Activity::Stop => self.science.state = State::Stopped,
            Activity::Start => self.science.state = State::Started,
            Activity::PeakUp => self.outputs.peak_ups += 1,
            Activity::TestPhotometry => self.science.start_test(Observing::Photometry),
            Activity::TestSpectroscopy => self.science.start_test(Observing::Spectroscopy),
            Activity::Connect => self.connect(request.words())?,
        }
        Ok(())
    }

    fn copy(&mut self, [_, id, from, to, halves]: [u32; 5]) -> Judged {
        let memory = Memory::from_code(id)
            .filter(|known| matches!(known, Memory::Program | Memory::Data | Memory::Extended))
            .ok_or(Refusal(Fault::Parameter, id))?;
        in_range(from, from < memory.words())?;
        in_range(to, to < Memory::Eeprom.words())?;
        in_range(halves, (1..=Memory::Eeprom.words()).contains(&halves))?;
        let words = halves.div_ceil(memory.word_bytes() as u32 / 2);
        in_range(halves, from + words <= memory.words())?;
        in_range(halves, to + halves <= Memory::Eeprom.words())?;
        let data = self.memories.bytes(memory, from, words as usize);
        self.writes = (self.memories).store(Memory::Eeprom, to, &data[..2 * halves as usize]);
        Ok(())
    }

    fn warm_reset(&mut self) {
        self.science.restart();
        self.outputs = Outputs {
            peak_ups: self.outputs.peak_ups,
            warm_resets: self.outputs.warm_resets + 1,
            ..Outputs::default()
        };
    }

    fn choose_raw_channels(&mut self, [_, mode, count, index, _]: [u32; 5]) -> Judged {
        in_range(mode, mode == 1 || mode == 2)?;
        in_range(count, count <= 31)?;
        in_range(index, index <= 1023)?;
        self.outputs.raw_mode = mode;
        self.outputs.raw_count = count;
        self.outputs.raw_index = index;
        Ok(())
    }

    fn connect(&mut self, [role]: [u32; 1]) -> Judged {
        in_range(role, role == DMC_MASTER || role == DMC_SLAVE)?;
        self.outputs.dmc_connect = true;
        self.outputs.dmc_master = role == DMC_MASTER;
        Ok(())
    }
}

fn in_range(parameter: u32, is_in_range: bool) -> Judged {
    demand(is_in_range, Fault::Parameter, parameter)
}
