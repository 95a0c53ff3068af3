//! The window lists: where they are kept, and how they are read.

mod column_walker;
mod list_bridge;
mod list_ram;
mod row_walker;
mod sram_port;

pub use column_walker::ColumnWalker;
pub use list_bridge::ListBridge;
pub use list_ram::ListRam;
pub use row_walker::RowWalker;
pub use sram_port::{SramPins, SramPort};

use crate::prelude::*;

/// A window that starts on the line about to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct WindowStart {
    pub is_right: bool,
    pub column: Bits<12>,
}

/// An RMAP access to one word of the list memory. It stays as it is until it is accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct WordAccess {
    pub valid: bool,
    pub is_write: bool,
    pub data: Bits<16>,
}
