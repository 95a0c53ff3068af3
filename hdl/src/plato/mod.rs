//! The front-end electronics of PLATO's cameras (PLATO-DLR-PL-IC-0002).
//!
//! The three cores are made of the same blocks, but `flight/` replaces the draft's registers and
//! modes. Where a block has a parameter `A`, it is the width of a word address in the list memory.

mod control;
mod ffee;
mod flight;
mod memory;
mod nfee;
mod port;
mod readout;

use feegate_icd::plato::{Camera, Mode, Side, packet};
pub use ffee::Ffee;
pub use flight::NfeeFlight;
pub use nfee::Nfee;

use crate::language::code::codes;

codes!(Mode, Side, packet::Kind, feegate_icd::plato::flight::Mode);

/// Rust has no enums as const parameters.
const fn camera(is_fast: bool) -> Camera {
    if is_fast {
        Camera::Fast
    } else {
        Camera::Normal
    }
}

const fn list_address_bits(camera: Camera) -> usize {
    (camera.list_bytes() / 2).ilog2() as usize
}
