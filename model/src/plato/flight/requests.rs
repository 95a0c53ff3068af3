//! The flight interface's areas, and the writes that act at once.

use feegate_icd::plato::flight::{IMMEDIATE_ON, Mode, SOFT_RESET, map};
use feegate_icd::rmap::Status;

use super::Fee;
use crate::plato::request::{Command, Effect, Target};

impl Target for Fee {
    fn takes(&self, write: Command, address: u32, length: u32) -> bool {
        let is_verified = write == Command::VerifiedWrite;
        if map::CRITICAL_AREA.contains(&address) {
            is_verified
        } else if map::GENERAL_AREA.contains(&address) {
            !is_verified && length <= map::LONGEST_GENERAL_WRITE
        } else if map::HOUSEKEEPING_AREA.contains(&address) {
            length <= map::LONGEST_GENERAL_WRITE
        } else if map::WINDOWING_AREA.contains(&address) {
            !is_verified && length <= map::LONGEST_WINDOWING_WRITE
        } else {
            true
        }
    }

    fn read(&self, address: u32) -> u32 {
        if self.list_memory.addresses().contains(&address) {
            self.list_memory.read(address)
        } else {
            self.registers.read(address)
        }
    }

    fn write(&mut self, address: u32, word: u32) -> Result<Effect, Status> {
        if self.list_memory.addresses().contains(&address) {
            self.list_memory.write(address, word);
        } else if map::CONFIGURATION.contains(&address) {
            self.registers.store(address, word);
            return Ok(self.obey());
        }
        Ok(Effect::Written)
    }

    fn note_bad_request(&mut self, status: Option<Status>) {
        self.set(map::RMAP_TARGET_INDICATE, true);
        if let Some(status) = status {
            self.set(map::RMAP_TARGET_STATUS, status as u32);
        }
    }
}

impl Fee {
    /// Carries out, and takes back, what the configuration words ask for at once.
    fn obey(&mut self) -> Effect {
        if self.get(map::CLEAR_ERROR_FLAG) == 1 {
            for sticky in [
                map::CLEAR_ERROR_FLAG,
                map::ERROR_FLAGS,
                map::SPW_LINK_DISCONNECT,
                map::SPW_PARITY_ERROR,
                map::SPW_CREDIT_ERROR,
                map::SPW_LINK_ESCAPE_ERROR,
                map::RMAP_TARGET_INDICATE,
                map::RMAP_TARGET_STATUS,
            ] {
                self.set(sticky, false);
            }
        }
        match self.get(map::CCD_MODE_CONFIG) {
            SOFT_RESET => self
                .registers
                .reset(|register| map::CONFIGURATION.contains(&register.address)),
            IMMEDIATE_ON => self.set(map::CCD_MODE_CONFIG, Mode::On),
            _ => return Effect::Written,
        }
        self.set(map::OP_MODE, Mode::On);
        Effect::Stopped
    }
}
