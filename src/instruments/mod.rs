//! A module for each instrument. None uses another; `xray` is what EPIC and ACIS share.

pub mod acis;
pub mod epic;
pub mod hessi;
pub mod pacs;
pub mod plato;
mod xray;
