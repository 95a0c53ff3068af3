//! The flight settings that a capture's own requests show, as those of `serve` do.

use std::collections::BTreeMap;

use feegate_icd::plato::flight::SOFT_RESET;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::request;

/// By address. A word that the capture does not write is unknown.
type Words = BTreeMap<u32, u32>;

#[derive(Default)]
pub struct Settings {
    written: Words,
    /// As they were at the latest time-code, and at the latest of frame number 0.
    at_sync: Words,
    at_cycle: Words,
}

impl Settings {
    /// Takes any packet, and notes it if it is a sound write of a configuration word.
    pub fn note(&mut self, packet: &[u8]) {
        let word = |at: usize| Some(u32::from_be_bytes(*packet.get(at..)?.first_chunk()?));
        let (Some(address), Some(value)) = (word(8), word(16)) else {
            return;
        };
        if !map::CONFIGURATION.contains(&address) {
            return;
        }
        let mut sound = request::verified_write(address, value);
        sound.initiator = packet[4];
        sound.transaction = u16::from_be_bytes([packet[5], packet[6]]);
        if sound.encode() == packet {
            self.written.insert(address, value);
            if get(&self.written, map::CCD_MODE_CONFIG) == Some(SOFT_RESET) {
                self.written.clear();
            }
        }
    }

    pub fn time_code(&mut self) {
        self.at_sync.clone_from(&self.written);
    }

    /// Takes the frame number of that time-code's sync.
    pub fn latch(&mut self, frame_number: u8) {
        if frame_number == 0 {
            self.at_cycle.clone_from(&self.at_sync);
        }
    }

    /// The value in effect, if the capture shows it.
    pub fn get(&self, setting: Setting) -> Option<u32> {
        let is_latched_always = [map::SENSOR_SEL, map::CCD_READ_EN].contains(&setting);
        get(
            if is_latched_always {
                &self.at_sync
            } else {
                &self.at_cycle
            },
            setting,
        )
    }

    /// Whether the CCD is clocked, and sends no pixels.
    pub fn is_dumping(&self) -> bool {
        self.get(map::DIGITISE_EN) == Some(0) && self.get(map::CCD_READ_EN) != Some(0)
    }

    /// Whether the DPU has turned the pixels off, as CGSE does between its images.
    pub fn is_silenced(&self) -> bool {
        [map::DIGITISE_EN, map::CCD_READ_EN]
            .map(|it| self.get(it))
            .contains(&Some(0))
    }
}

fn get(words: &Words, setting: Setting) -> Option<u32> {
    Some(setting.field.get(*words.get(&setting.register.address)?))
}
