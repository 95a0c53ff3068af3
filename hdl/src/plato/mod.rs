//! The front-end electronics of PLATO's cameras (PLATO-DLR-PL-IC-0002).

mod control;
mod memory;
mod nfee;
mod port;
mod readout;

pub use nfee::Nfee;
