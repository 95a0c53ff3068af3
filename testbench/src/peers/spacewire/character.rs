//! Characters to bits and back.
//!
//! A character is a parity bit, a flag that is 1 for control, and two or eight bits of payload.
//! Parity is odd over the previous payload, the parity bit and the flag. In every word here, bit 0
//! is the first on the wire.

/// A character, or one of the two control codes that start with ESC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Character {
    Null,
    Fct,
    Eop,
    Eep,
    Esc,
    Data(u8),
    TimeCode(u8),
}

impl Character {
    /// Whether this is an N-Char, which needs credit and room in the receive buffer.
    pub(super) fn takes_credit(self) -> bool {
        matches!(self, Self::Data(_) | Self::Eop | Self::Eep)
    }
}

const FCT: u8 = 0b00;
const EOP: u8 = 0b10;
const EEP: u8 = 0b01;
const ESC: u8 = 0b11;

const HEADER_BITS: u8 = 2;
const CONTROL_BITS: u8 = 2;
const DATA_BITS: u8 = 8;

/// Its first parity bit is 0, which puts the first edge on strobe.
const FIRST_NULL: u8 = 0b0010_1110;
const NULL_BITS: u8 = 8;

fn has_odd_ones(bits: u16) -> bool {
    bits.count_ones() % 2 == 1
}

/// The bits of a character that are still to be sent.
#[derive(Clone, Copy, Default)]
pub(super) struct Bits {
    values: u16,
    parity_positions: u16,
    count: u8,
}

pub(super) struct Bit {
    pub value: bool,
    pub is_parity: bool,
}

impl Bits {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn has_several(&self) -> bool {
        self.count > 1
    }
}

impl Iterator for Bits {
    type Item = Bit;

    fn next(&mut self) -> Option<Bit> {
        self.count = self.count.checked_sub(1)?;
        let bit = Bit {
            value: self.values & 1 == 1,
            is_parity: self.parity_positions & 1 == 1,
        };
        self.values >>= 1;
        self.parity_positions >>= 1;
        Some(bit)
    }
}

/// Encodes one transmission, from its first character.
#[derive(Default)]
pub(super) struct Encoder {
    last_payload: u8,
}

impl Encoder {
    pub fn encode(&mut self, character: Character) -> Bits {
        let mut bits = Bits::default();
        if matches!(character, Character::Null | Character::TimeCode(_)) {
            self.append(&mut bits, true, ESC);
        }
        let (is_control, payload) = match character {
            Character::Null | Character::Fct => (true, FCT),
            Character::Eop => (true, EOP),
            Character::Eep => (true, EEP),
            Character::Esc => (true, ESC),
            Character::Data(byte) | Character::TimeCode(byte) => (false, byte),
        };
        self.append(&mut bits, is_control, payload);
        bits
    }

    fn append(&mut self, bits: &mut Bits, is_control: bool, payload: u8) {
        let parity = has_odd_ones(self.last_payload.into()) == is_control;
        let word = u16::from(parity) | u16::from(is_control) << 1 | u16::from(payload) << 2;
        bits.values |= word << bits.count;
        bits.parity_positions |= 1 << bits.count;
        bits.count += HEADER_BITS + if is_control { CONTROL_BITS } else { DATA_BITS };
        self.last_payload = payload;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CodingError {
    /// The transmission does not open with the first NULL.
    Start,
    Parity,
    /// ESC was followed by this.
    Escape(Character),
}

#[derive(Clone, Copy)]
enum Field {
    FirstNull,
    /// A payload and the header that follows it, which is just what one parity bit covers.
    Control,
    Data,
    /// Nobody knows any more where characters begin.
    Lost,
}

/// Decodes one transmission, from its first bit.
pub(super) struct Decoder {
    field: Field,
    bits: u16,
    count: u8,
    /// Until there are this many bits, they only have to be collected.
    collect: u8,
    follows_esc: bool,
}

impl Decoder {
    pub fn new() -> Self {
        Self {
            field: Field::FirstNull,
            bits: 0,
            count: 0,
            collect: 0,
            follows_esc: false,
        }
    }

    /// Ignores the rest of the transmission.
    pub fn give_up(&mut self) {
        self.begin(Field::Lost);
    }

    /// The bits since an FCT that is no half of a NULL, while its parity is still to be checked.
    pub fn bits_behind_fct(&self) -> Option<u8> {
        let is_fct = matches!(self.field, Field::Control)
            && self.bits as u8 & 0b11 == FCT
            && !self.follows_esc;
        self.count.checked_sub(CONTROL_BITS).filter(|_| is_fct)
    }

    /// Takes a bit only if it cannot decide anything.
    #[inline]
    pub fn try_collect(&mut self, bit: bool) -> bool {
        let is_collected = self.count < self.collect;
        if is_collected {
            self.append(bit);
        }
        is_collected
    }

    /// Takes a bit, and gives the character whose parity check it completes.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<Option<Character>, CodingError> {
        if self.try_collect(bit) {
            return Ok(None);
        }
        let character = match self.field {
            Field::Data => Character::Data(self.bits as u8),
            Field::Control => match self.bits as u8 & 0b11 {
                FCT => Character::Fct,
                EOP => Character::Eop,
                EEP => Character::Eep,
                _ => Character::Esc,
            },
            Field::FirstNull => return self.match_first_null(bit).map(|()| None),
            Field::Lost => return Ok(None),
        };
        let is_control = bit;
        if has_odd_ones(self.bits) == is_control {
            self.give_up();
            return Err(CodingError::Parity);
        }
        self.begin(if is_control {
            Field::Control
        } else {
            Field::Data
        });
        self.pair_with_esc(character)
    }

    #[inline]
    fn append(&mut self, bit: bool) {
        self.bits |= u16::from(bit) << self.count;
        self.count += 1;
    }

    fn begin(&mut self, field: Field) {
        self.field = field;
        self.bits = 0;
        self.count = 0;
        // The payload and the next parity bit; the flag after them completes the check.
        self.collect = match field {
            Field::Control => CONTROL_BITS + 1,
            Field::Data => DATA_BITS + 1,
            Field::FirstNull | Field::Lost => 0,
        };
    }

    fn match_first_null(&mut self, bit: bool) -> Result<(), CodingError> {
        if bit != (FIRST_NULL >> self.count & 1 == 1) {
            self.give_up();
            return Err(CodingError::Start);
        }
        self.count += 1;
        if self.count == NULL_BITS {
            // Its FCT half still awaits a parity check.
            self.follows_esc = true;
            self.begin(Field::Control);
            self.bits = FCT.into();
            self.count = CONTROL_BITS;
        }
        Ok(())
    }

    fn pair_with_esc(&mut self, character: Character) -> Result<Option<Character>, CodingError> {
        match (std::mem::take(&mut self.follows_esc), character) {
            (false, Character::Esc) => {
                self.follows_esc = true;
                Ok(None)
            }
            (false, _) => Ok(Some(character)),
            (true, Character::Fct) => Ok(Some(Character::Null)),
            (true, Character::Data(value)) => Ok(Some(Character::TimeCode(value))),
            (true, _) => Err(CodingError::Escape(character)),
        }
    }
}
