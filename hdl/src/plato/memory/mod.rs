//! The window lists: where they are kept, and how they are read.

mod list_bridge;
mod row_walker;
mod sram_port;

pub use list_bridge::ListBridge;
pub use row_walker::RowWalker;
pub use sram_port::{SramPins, SramPort};

use crate::prelude::*;

/// A window that starts on the line about to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct WindowStart {
    pub valid: bool,
    pub is_right: bool,
    pub column: Bits<12>,
}

/// An access to one word of the list memory. It stays as it is until it is accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct WordAccess {
    pub valid: bool,
    pub is_write: bool,
    pub address: Bits<19>,
    pub data: Bits<16>,
}
