//! Golden models of the feegate cores.
//!
//! A model works a packet at a time and has no clock. It is written from the specification and
//! shares only [`feegate_icd`] with the gateware, so agreement between the two is evidence.

pub mod acis;
pub mod epic;
pub mod hessi;
pub mod pacs;
pub mod plato;
pub mod rmap;
