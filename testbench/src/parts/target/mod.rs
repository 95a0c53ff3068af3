//! The RMAP target, between an initiator and a memory, judged by its golden model.

mod bench;
mod bus;
mod guard;
mod memory;
mod packets;
mod scenarios;
mod scoreboard;
mod streams;

pub(crate) use scenarios::scenarios;
