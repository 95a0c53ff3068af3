//! The front-end electronics of PLATO's normal and fast cameras.
//!
//! A [`Fee`] answers packets and sync pulses. A sync may start a [`Readout`], which turns a
//! [`Scene`] into [`Packets`]. The caller owns time: it says when a readout is over, and reports
//! what only a clock or a pin could show.
//!
//! ```
//! use std::sync::Arc;
//!
//! use feegate_icd::plato::{Camera, Mode, Side, map, request};
//! use feegate_icd::spacewire::Packet;
//! use feegate_model::plato::Fee;
//!
//! let mut fee = Fee::new(Camera::Normal);
//! let command = request::verified_write(map::MODE.address, Mode::PartialReadout);
//! fee.receive(&Packet::eop(command.encode()));
//!
//! let readout = fee.sync(true).readout.expect("the FEE has left stand-by");
//! let flat_field = Arc::new(|_ccd: usize, _: Side, _row: u32, _column: u32| 1000);
//! // Housekeeping, then 100 rows of 2295 pixels, 9120 to a packet.
//! assert_eq!(readout.packets(0, flat_field).count(), 1 + 26);
//! fee.finish_readout();
//! ```

mod fee;
mod list_memory;
mod packets;
mod readout;
mod registers;
mod request;
mod scene;
mod selection;
mod timeline;
mod windows;

pub use fee::{Fee, Response, SyncOutcome};
pub use packets::Packets;
pub use readout::Readout;
pub use scene::Scene;
