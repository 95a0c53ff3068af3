//! The memory that holds the window lists (IF-581).

use std::ops::Range;

use feegate_icd::plato::{Camera, map};

/// The list memory, addressed as the DPU addresses it.
#[derive(Clone)]
pub(super) struct ListMemory {
    words: Vec<u16>,
}

impl ListMemory {
    pub fn new(camera: Camera) -> Self {
        Self {
            words: vec![0; camera.list_bytes() as usize / 2],
        }
    }

    pub fn addresses(&self) -> Range<u32> {
        map::LIST_BASE..map::LIST_BASE + 2 * self.words.len() as u32
    }

    /// The two list words at `address`, the first in the high half (IF-574).
    pub fn read(&self, address: u32) -> u32 {
        let at = self.index(address);
        u32::from(self.words[at]) << 16 | u32::from(self.words[at + 1])
    }

    pub fn write(&mut self, address: u32, pair: u32) {
        let at = self.index(address);
        self.words[at] = (pair >> 16) as u16;
        self.words[at + 1] = pair as u16;
    }

    pub fn lose_word(&mut self, address: u32) {
        let at = self.index(address);
        self.words[at] = 0;
    }

    /// The `length` words from `pointer` on, or as many of them as the memory has.
    pub fn list(&self, pointer: u32, length: u32) -> &[u16] {
        let rest = &self.words[self.index(pointer)..];
        &rest[..rest.len().min(length as usize)]
    }

    fn index(&self, address: u32) -> usize {
        assert!(
            self.addresses().contains(&address) && address.is_multiple_of(2),
            "{address:#010x} is not the address of a list word"
        );
        (address - map::LIST_BASE) as usize / 2
    }
}
