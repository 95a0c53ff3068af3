//! What a target asks of the memory behind it.

/// The memory behind a target, with its guard.
pub trait Memory {
    /// Whether a command may store. It is asked at most once for each, before any access.
    fn is_writable(&self, store: Store) -> bool;

    /// The word at `address`, or `None` if there is no answer in time.
    fn read(&mut self, address: u32) -> Option<u32>;

    /// Offers `word` for `address`.
    fn write(&mut self, address: u32, word: u32) -> Written;
}

/// What a command is about to store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Store {
    /// Of the first byte.
    pub address: u32,
    /// The bytes to store.
    pub length: u16,
    /// Whether the packet is checked before anything is stored.
    pub is_verified: bool,
    /// Whether the address moves on with each word.
    pub is_incrementing: bool,
}

/// What became of a word that was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    /// The memory took it.
    Stored,
    /// The memory answered that it did not.
    Refused,
    /// There was no answer in time.
    Unanswered,
}

/// One access of the memory bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Of the word at this address.
    Read(u32),
    /// The address, and then the word.
    Write(u32, u32),
}

/// A memory with the list of the accesses that were made of it.
pub(super) struct Bus<'a> {
    pub memory: &'a mut dyn Memory,
    pub accesses: Vec<Access>,
}

impl Bus<'_> {
    pub fn read(&mut self, address: u32) -> Option<u32> {
        self.accesses.push(Access::Read(address));
        self.memory.read(address)
    }

    pub fn write(&mut self, address: u32, word: u32) -> Written {
        self.accesses.push(Access::Write(address, word));
        self.memory.write(address, word)
    }
}
