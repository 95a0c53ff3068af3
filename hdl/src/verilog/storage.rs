//! Everything in a design that holds a value from one clock to the next.

use super::probe::joined;

/// A register, or the words of a RAM.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Storage {
    /// Its path as a [`Probe`](super::Probe) has it, as `u_channel.u_packetiser.state`.
    pub path: String,
    /// The bits of the register, or of one word.
    pub width: usize,
    /// How many words it has, if it is a RAM's. The RAM's output is a register of its own.
    pub words: Option<usize>,
    /// The path in the Verilog of its one copy, or of its three with [`emit_tmr`](super::emit_tmr).
    pub copies: Vec<String>,
}

impl Storage {
    /// That of `ram.v.in`.
    pub(super) fn of_ram(width: usize, address_bits: usize) -> Vec<Self> {
        let parts = [("read_data", None), ("words", Some(1 << address_bits))];
        let part = |(name, words): (&str, _)| Self {
            path: name.to_owned(),
            width,
            words,
            copies: vec![name.to_owned()],
        };
        parts.map(part).into()
    }

    /// As the parent sees it, which has `instance` under each of `scopes`.
    pub(super) fn inside(&self, instance: &str, scopes: &[String]) -> Self {
        let copies = scopes
            .iter()
            .flat_map(|scope| self.copies.iter().map(|copy| joined(scope, copy)));
        Self {
            path: joined(instance, &self.path),
            copies: copies.collect(),
            ..*self
        }
    }
}
