//! The steps that only the flight interface has.

use feegate_icd::plato::flight::Mode;
use feegate_icd::plato::flight::map::{self, Setting};

use super::Bench;
use crate::harness::{Outcome, expect_that};

impl Bench {
    /// What the word that holds `settings` would be with them. The model stands in for a DPU's own
    /// copy of the registers, which saves a read.
    pub fn word_with(&self, settings: &[(Setting, u32)]) -> u32 {
        let old = self
            .dpu
            .connection
            .any_model()
            .register(settings[0].0.register);
        settings.iter().fold(old, |word, (setting, value)| {
            word & !setting.field.mask() | setting.field.put(*value)
        })
    }

    /// Writes the words that change. Neighbours in `settings` that share a word share a write.
    pub fn set(&mut self, settings: &[(Setting, u32)]) -> Outcome {
        for (Setting { field, .. }, value) in settings {
            expect_that!(
                *value <= field.max(),
                "{value} is too much for {}",
                field.name
            );
        }
        for group in settings.chunk_by(|a, b| a.0.register == b.0.register) {
            let (register, word) = (group[0].0.register, self.word_with(group));
            if word != self.rig().any_model().register(register) {
                self.dpu.write(register, word)?;
            }
        }
        Ok(())
    }

    /// Asks for `mode`, after a frame in each mode that must come between.
    pub fn enter_flight(&mut self, mode: Mode) -> Outcome {
        let base = |mode| match mode {
            Mode::On | Mode::FullImagePattern | Mode::WindowingPattern => Mode::On,
            Mode::StandBy | Mode::FullImage | Mode::Windowing => Mode::StandBy,
        };
        let present =
            Mode::from_code(self.dpu.get(map::OP_MODE)?).expect("the scoreboard has checked it");
        let mut path = vec![present, base(present), base(mode), mode];
        path.dedup();
        if present != mode {
            for &between in &path[1..path.len() - 1] {
                self.set(&[(map::CCD_MODE_CONFIG, between.into())])?;
                self.readout()?;
            }
        }
        self.set(&[(map::CCD_MODE_CONFIG, mode.into())])
    }

    pub fn read_words(&mut self, address: u32, words: u32) -> Outcome<Vec<u32>> {
        let bytes = self.dpu.read_memory(address, 4 * words)?;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u32::from_be_bytes)
            .collect())
    }

    /// The four words from 0x780.
    pub fn status_words(&mut self) -> Outcome<[u32; 4]> {
        let words = self.read_words(0x780, 4)?;
        Ok(words.try_into().expect("the DPU has checked the length"))
    }
}
