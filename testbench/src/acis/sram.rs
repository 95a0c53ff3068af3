//! The bias memory, which holds the core to the rules of an access.

use feegate_icd::acis::bias::{PARITY, WORDS};
use rand::Rng;

use crate::harness::{Checked, Input, Output, Pins, require};

const WORD_MASK: u32 = (PARITY[1].mask() << 1) - 1;

/// `bias_ce_n`, `bias_oe_n`, `bias_we_n` and `bias_drive`.
type Controls = [u64; 4];
const RESTING: Controls = [1, 1, 1, 0];
const READING: Controls = [0, 0, 1, 0];
const DRIVING: Controls = [0, 1, 1, 1];
const STROBING: Controls = [0, 1, 0, 1];

pub struct Sram {
    controls: [Output; 4],
    address: Output,
    write_data: Output,
    read_data: Input,
    pub words: Vec<u32>,
    /// Whether the core has written since this was last cleared.
    pub is_written: bool,
    access: Option<Access>,
}

#[derive(Clone, Copy)]
struct Access {
    address: usize,
    /// `None` in a read.
    data: Option<u32>,
    /// The controls in each clock that is still to come.
    rest: &'static [Controls],
}

impl Sram {
    /// With random content, half of whose values have wrong parity.
    pub fn new(pins: &Pins, random: &mut impl Rng) -> Self {
        Self {
            controls: ["ce_n", "oe_n", "we_n", "drive"]
                .map(|pin| pins.output(&format!("bias_{pin}"))),
            address: pins.output("bias_address"),
            write_data: pins.output("bias_write_data"),
            read_data: pins.input("bias_read_data"),
            words: (0..WORDS).map(|_| random.next_u32() & WORD_MASK).collect(),
            is_written: false,
            access: None,
        }
    }

    /// A reset may cut an access short.
    pub fn reset(&mut self) {
        self.access = None;
    }

    /// Follows the latest clock, and sets the data for the next: noise, but for a read's second.
    #[inline]
    pub fn observe(&mut self, pins: &mut Pins, is_core_idle: bool, dice: u32) -> Checked {
        pins.set(self.read_data, dice & WORD_MASK);
        let controls = self.controls.map(|pin| pins.get(pin));
        if controls == RESTING && self.access.is_none() {
            return Ok(());
        }
        require!(!is_core_idle, "an idle core used the bias memory");
        let address = pins.get(self.address) as usize;
        let data = pins.get(self.write_data) as u32;
        let Some(access) = self.access else {
            let (data, rest): (_, &[_]) = match controls {
                READING => {
                    pins.set(self.read_data, self.words[address]);
                    (None, &[READING])
                }
                DRIVING => (Some(data), &[STROBING, DRIVING]),
                _ => return Err(format!("an access began with {}", named(controls))),
            };
            self.access = Some(Access {
                address,
                data,
                rest,
            });
            return Ok(());
        };
        require!(
            controls == access.rest[0],
            "an access went on with {}, not {}",
            named(controls),
            named(access.rest[0])
        );
        require!(
            address == access.address && access.data.is_none_or(|held| held == data),
            "the bias memory's address or data changed during an access"
        );
        if controls == STROBING {
            self.words[address] = data;
            self.is_written = true;
        }
        let rest = &access.rest[1..];
        self.access = (!rest.is_empty()).then_some(Access { rest, ..access });
        Ok(())
    }
}

fn named([ce_n, oe_n, we_n, drive]: Controls) -> String {
    format!("bias_ce_n {ce_n}, bias_oe_n {oe_n}, bias_we_n {we_n} and bias_drive {drive}")
}
