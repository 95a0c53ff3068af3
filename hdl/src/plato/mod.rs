//! The front-end electronics of PLATO's cameras (PLATO-DLR-PL-IC-0002).
//!
//! Both cores are made of the same blocks. Where a block has a parameter `A`, it is the width of
//! a word address in the list memory.

mod control;
mod ffee;
mod memory;
mod nfee;
mod port;
mod readout;

use feegate_icd::plato::{Camera, Mode, Side, packet};
pub use ffee::Ffee;
pub use nfee::Nfee;

use crate::language::code::codes;

codes!(Mode, Side, packet::Kind);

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
