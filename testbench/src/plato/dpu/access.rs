//! Registers, memory and window lists, as RMAP requests.

use std::ops::Range;

use feegate_icd::plato::flight::map::{self as flight, Setting};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{MAX_TRANSFER, Profile, request};
use feegate_icd::register::Register;

use super::layout::check_ccd;
use super::{Connection, Dpu, DpuError, check_range};

const WORD_BYTES: usize = 4;
/// IF-578.
const CRITICAL_AREA: Range<u32> = 0..0x100;
/// IF-581.
const WINDOWING_AREA: Range<u64> = map::LIST_BASE as u64..0x0100_0000;

impl<C: Connection> Dpu<C> {
    /// Reads a register, with retries.
    pub fn read(&mut self, register: Register) -> Result<u32, C::Error> {
        let bytes = self.read_memory(register.address, WORD_BYTES as u32)?;
        Ok(bytes
            .iter()
            .fold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    /// Reads `length` bytes in as many requests as it takes, each with retries. The address and
    /// length must be multiples of 4 (IF-573).
    pub fn read_memory(&mut self, address: u32, length: u32) -> Result<Vec<u8>, C::Error> {
        check_access(address, length as usize)?;
        let mut bytes = Vec::new();
        for offset in (0..length.max(1)).step_by(MAX_TRANSFER as usize) {
            let piece = request::read(address + offset, MAX_TRANSFER.min(length - offset));
            bytes.extend(self.succeed(piece)?.data);
        }
        Ok(bytes)
    }

    /// Writes a register, with retries; verified if it is a critical one.
    pub fn write(&mut self, register: Register, value: impl Into<u32>) -> Result<(), C::Error> {
        self.write_memory(register.address, &value.into().to_be_bytes())
    }

    /// Writes bytes in as many requests as it takes, each with retries. The critical area gets one
    /// verified word at a time (IF-582). The address and length must be multiples of 4 (IF-573).
    pub fn write_memory(&mut self, address: u32, bytes: &[u8]) -> Result<(), C::Error> {
        check_access(address, bytes.len())?;
        let mut offset = 0;
        while let Some(&word) = bytes[offset..].first_chunk() {
            let address = address + offset as u32;
            let piece = if CRITICAL_AREA.contains(&address) {
                request::verified_write(address, u32::from_be_bytes(word))
            } else {
                let end = bytes
                    .len()
                    .min(offset + self.longest_write(address) as usize);
                request::unverified_write(address, &bytes[offset..end])
            };
            offset += piece.data.len();
            self.succeed(piece)?;
        }
        Ok(())
    }

    /// The most bytes of an unverified write at `address`.
    fn longest_write(&self, address: u32) -> u32 {
        if self.inbox.profile != Profile::Flight {
            MAX_TRANSFER
        } else if address < flight::HOUSEKEEPING_AREA.end {
            flight::LONGEST_GENERAL_WRITE
        } else {
            flight::LONGEST_WINDOWING_WRITE
        }
    }

    /// Reads one field of the flight interface, with retries.
    pub fn get(&mut self, setting: Setting) -> Result<u32, C::Error> {
        self.check_flight(setting)?;
        Ok(setting.field.get(self.read(setting.register)?))
    }

    /// Sets one configuration field of the flight interface as CGSE does: it reads the word, writes
    /// it with the new value, and reads it again. Gives the field as it then reads, which is 0 after
    /// a value that acts at once.
    pub fn set(&mut self, setting: Setting, value: impl Into<u32>) -> Result<u32, C::Error> {
        let (
            Setting {
                register, field, ..
            },
            value,
        ) = (setting, value.into());
        self.check_flight(setting)?;
        if !flight::CONFIGURATION.contains(&register.address) {
            return Err(DpuError::Invalid(format!("{} cannot be written", field.name)).into());
        }
        check_range(field.name, value.into(), 0..=field.max().into())?;
        let word = self.read(register)?;
        self.write(register, word & !field.mask() | field.put(value))?;
        self.get(setting)
    }

    fn check_flight(&self, setting: Setting) -> Result<(), DpuError> {
        if self.inbox.profile == Profile::Flight {
            return Ok(());
        }
        Err(DpuError::Invalid(format!(
            "{} is a field of the flight interface, but this DPU is for the draft's",
            setting.field.name
        )))
    }

    /// Stores a CCD's window list at any even address of the list memory, then sets its pointer and
    /// length (IF-554). The words next to it keep their values.
    ///
    /// [`list::words`](feegate_icd::plato::list::words) makes the words from windows.
    pub fn upload_list(&mut self, ccd: usize, address: u32, words: &[u16]) -> Result<(), C::Error> {
        check_ccd(ccd)?;
        let Range { start, end } = WINDOWING_AREA;
        check_range("the list's address", address.into(), start..=end - 1)?;
        check_multiple("the list's address", address as usize, 2)?;
        let longest = match self.inbox.profile {
            Profile::Draft(_) => field::LIST_WORDS.max(),
            Profile::Flight => flight::WIN_LIST_LENGTH[ccd].field.max(),
        };
        let room = ((end - u64::from(address)) / 2).min(longest.into());
        check_range("the list's length", words.len() as u64, 0..=room)?;

        if !words.is_empty() {
            // RMAP writes whole 32-bit words, so a neighbour in the same one is written back.
            let (start, end) = (address & !3, address + 2 * words.len() as u32);
            let mut bytes = Vec::new();
            if start != address {
                bytes.extend(&self.read_memory(start, 4)?[..2]);
            }
            bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
            if !end.is_multiple_of(4) {
                bytes.extend(&self.read_memory(end & !3, 4)?[2..]);
            }
            self.write_memory(start, &bytes)?;
        }
        if self.inbox.profile == Profile::Flight {
            self.write(flight::WIN_LIST_PTR[ccd].register, address)?;
            return self
                .set(flight::WIN_LIST_LENGTH[ccd], words.len() as u32)
                .map(drop);
        }
        let span = [address, words.len() as u32].map(u32::to_be_bytes);
        self.write_memory(map::WINDOW_POINTER[ccd].address, span.as_flattened())
    }
}

fn check_access(address: u32, length: usize) -> Result<(), DpuError> {
    check_multiple("the address", address as usize, WORD_BYTES)?;
    check_multiple("the length", length, WORD_BYTES)?;
    // One request may run past the last address, but none can start there.
    let room = (1 << 32) - u64::from(address);
    let reach = room.next_multiple_of(MAX_TRANSFER.into());
    check_range("the length", length as u64, 0..=reach)
}

fn check_multiple(name: &str, value: usize, step: usize) -> Result<(), DpuError> {
    if value.is_multiple_of(step) {
        return Ok(());
    }
    Err(DpuError::Invalid(format!(
        "{name} is {value:#x}, but must be a multiple of {step}"
    )))
}
