//! The front-end electronics of PLATO's normal and fast cameras.
//!
//! A [`Fee`] answers packets and sync pulses. A sync may start a [`Readout`], which turns a
//! [`Scene`] into [`Packets`]. The caller owns time: it says when a readout is over, and reports
//! what only a clock or a pin could show.
//!
//! That is the draft's interface. [`flight::Fee`] has the flight interface, and an [`AnyFee`] holds
//! either. The syncs of those two start a [`Frame`], which is the same for both interfaces.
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

mod any_fee;
mod counters;
mod fee;
pub mod flight;
mod frame;
mod list_memory;
mod packets;
mod readout;
mod registers;
mod request;
mod scene;
mod selection;
mod timeline;
mod windows;

pub use any_fee::AnyFee;
pub use fee::{Fee, SyncOutcome};
pub use frame::{Drive, Frame};
pub use packets::Packets;
pub use readout::Readout;
pub use request::Response;
pub use scene::Scene;
pub use timeline::Timeline;
