//! What a command and an instrument say to each other.

mod capture;
mod entry;
mod instrument;
pub mod listing;
mod outbox;
mod pace;
pub mod packets;
mod plan;
mod progress;
mod scenario;
pub mod served;
pub mod ssdtp;
mod status;

pub use capture::{Capture, NoCapture, starts_inside};
pub use entry::Entry;
pub use instrument::{Instrument, MapFormat, PrintMap, ReadWindows, WindowList};
pub use outbox::{Outbox, Transport, Witness};
pub use pace::Pace;
pub use plan::{Cue, Plan, SEED, Stage, Stop};
pub use progress::{Progress, ReadoutLines};
pub use scenario::{Source, Span};
pub use status::Status;
