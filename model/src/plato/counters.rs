//! What a FEE counts at each sync.

const TIME_CODES: u8 = 64;
const FRAME_NUMBERS: u8 = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Counters {
    pub time_code: u8,
    pub frame_number: u8,
    pub frame_counter: u16,
    /// Until the first sync, the time-code that it sends.
    first_time_code: Option<u8>,
}

impl Counters {
    pub fn new(first_time_code: u8) -> Self {
        Self {
            time_code: 0,
            frame_number: 0,
            frame_counter: 0,
            first_time_code: Some(first_time_code),
        }
    }

    /// Takes a sync. One that `starts_cycle` has frame number 0, as the first always does.
    pub fn advance(&mut self, starts_cycle: bool) {
        if let Some(first) = self.first_time_code.take() {
            self.time_code = first;
            return;
        }
        self.time_code = (self.time_code + 1) % TIME_CODES;
        self.frame_number = (self.frame_number + 1) % FRAME_NUMBERS;
        if starts_cycle || self.frame_number == 0 {
            self.frame_number = 0;
            self.frame_counter = self.frame_counter.wrapping_add(1);
        }
    }

    /// The CCD that a normal camera with this readout `order` reads now.
    pub fn ccd(&self, order: u32) -> usize {
        (order >> (2 * self.frame_number) & 0b11) as usize
    }
}
