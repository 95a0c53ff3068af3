//! The rules of the memory bus, checked on every clock.

use feegate_model::rmap::Access;

use crate::harness::{Checked, Output, Pins, require};

/// What comes with `memory_done`.
#[derive(Clone, Copy)]
pub struct Answer {
    pub is_refused: bool,
    pub word: u32,
}

/// An access as the pins showed it.
#[derive(Clone, Copy)]
pub struct Record {
    pub access: Access,
    /// Of its pulse.
    pub cycle: u64,
    /// `None` unless one came in time.
    pub answer: Option<Answer>,
}

pub struct Bus {
    pub records: Vec<Record>,
    pins: [Output; 5],
    timeout_clocks: u64,
    /// The address and data that the latest record must hold, while it is open.
    open: Option<(u32, u32)>,
    /// The address in the two clocks before.
    addresses: [Option<u32>; 2],
}

impl Bus {
    pub fn new(pins: &Pins, timeout_clocks: u64) -> Self {
        Self {
            records: Vec::new(),
            pins: ["read", "write", "abandon", "address", "write_data"]
                .map(|pin| pins.output(&format!("bus_{pin}"))),
            timeout_clocks,
            open: None,
            addresses: [None; 2],
        }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn reset(&mut self) {
        (self.open, self.addresses) = (None, [None; 2]);
    }

    /// Checks the latest clock, in which the memory gave `done`. Returns the access that it started.
    pub fn observe(&mut self, pins: &Pins, done: Option<Answer>) -> Checked<Option<Access>> {
        let [read, write, abandon, address, data] = self.pins;
        let (address, data) = (pins.get(address) as u32, pins.get(data) as u32);
        let is_overdue = self.is_open()
            && (self.records.last())
                .is_some_and(|record| pins.cycle() > record.cycle + self.timeout_clocks);
        require!(
            pins.is(abandon) == is_overdue,
            "`bus_abandon` is {}, not {}",
            pins.get(abandon),
            u8::from(is_overdue)
        );
        if is_overdue {
            self.open = None;
        }
        let access = match (pins.is(read), pins.is(write)) {
            (false, false) => None,
            (true, false) => Some(Access::Read(address)),
            (false, true) => Some(Access::Write(address, data)),
            (true, true) => return Err("a read and a write started together".into()),
        };
        if let Some((held, record)) = self.open.zip(self.records.last_mut()) {
            require!(access.is_none(), "an access started while another was open");
            require!(
                (address, data) == held,
                "an open access's address and data went from {held:x?} to {:x?}",
                (address, data)
            );
            record.answer = done;
            self.open.take_if(|_| done.is_some());
        }
        if let Some(access) = access {
            require!(
                self.addresses == [Some(address); 2],
                "the address before {access:x?} was {:x?}",
                self.addresses
            );
            self.open = Some((address, data));
            self.records.push(Record {
                access,
                cycle: pins.cycle(),
                answer: None,
            });
        }
        self.addresses = [self.addresses[1], Some(address)];
        Ok(access)
    }
}
