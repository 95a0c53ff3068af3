//! The DPU's side of the interface.

mod access;
mod assembly;
mod connection;
mod copy_list;
mod errors;
mod frame;
mod inbox;
mod layout;
mod mode;
mod reply;
mod selection;
mod sequence;
mod transaction;

use std::mem;
use std::time::Duration;

use feegate_icd::plato::{Camera, Profile};

pub use connection::{Connection, LinkEvent};
pub use copy_list::{CopyList, Imagette};
pub(super) use errors::check_range;
pub use errors::{DpuError, ErrorCounters, Fault};
pub use frame::{CcdFrame, Plane};
use inbox::Inbox;
pub use layout::Layout;
pub use mode::AnyMode;

/// IF-863.
const MAX_RETRIES: u64 = 31;
const MAX_RETRY_INTERVAL: Duration = Duration::from_secs(10);

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/dpu.md")]
struct Manual;

/// A data processing unit: it commands a FEE over RMAP, and checks and keeps what the FEE sends.
///
/// It listens to every link whenever it waits, whatever it waits for.
#[derive(Debug)]
pub struct Dpu<C> {
    /// The links to the FEE.
    pub connection: C,
    /// The link that carries requests; 0 at first.
    pub link: usize,
    transaction: u16,
    retries: u32,
    retry_interval: Duration,
    inbox: Inbox,
}

impl<C: Connection> Dpu<C> {
    /// A DPU that has started no link and makes no retries.
    ///
    /// It is for either camera with the draft's interface.
    pub fn new(connection: C) -> Self {
        Self::with_profile(Camera::Normal.into(), connection)
    }

    /// [`new`](Self::new), for a FEE with either interface.
    pub fn with_profile(profile: Profile, connection: C) -> Self {
        Self {
            connection,
            link: 0,
            transaction: 0,
            retries: 0,
            retry_interval: Duration::ZERO,
            inbox: Inbox::new(profile),
        }
    }

    /// Starts these links, and returns once they run (IF-914).
    pub fn start(&mut self, links: impl IntoIterator<Item = usize>) -> Result<(), C::Error> {
        self.catch_up()?;
        for link in links {
            self.connection.start(link)?;
            self.inbox.link(link).sequence.allow_restart();
        }
        Ok(())
    }

    /// Sets how often a failed request is repeated, 0 to 31 times, and the time from a failure to
    /// the repeat, 0 to 10 s (IF-863).
    pub fn set_retries(&mut self, retries: u32, interval: Duration) -> Result<(), DpuError> {
        check_range("the number of retries", retries.into(), 0..=MAX_RETRIES)?;
        if interval > MAX_RETRY_INTERVAL {
            return Err(DpuError::Invalid(format!(
                "the time between retries is {interval:?}, but must be at most {MAX_RETRY_INTERVAL:?}"
            )));
        }
        (self.retries, self.retry_interval) = (retries, interval);
        Ok(())
    }

    /// Lets time pass, and keeps what comes meanwhile.
    pub fn wait(&mut self, duration: Duration) -> Result<(), C::Error> {
        self.listen(self.connection.now().saturating_add(duration))
    }

    /// The data packets of all links that have passed the checks since the last call, in the order
    /// that they came.
    pub fn take_packets(&mut self) -> Result<Vec<Vec<u8>>, C::Error> {
        self.catch_up()?;
        Ok(mem::take(&mut self.inbox.packets))
    }

    /// The time-codes that have come since the last call.
    pub fn take_time_codes(&mut self) -> Result<Vec<u8>, C::Error> {
        self.catch_up()?;
        Ok(mem::take(&mut self.inbox.time_codes))
    }

    /// The errors that the DPU has seen since it was made or they were cleared.
    pub fn errors(&self) -> &ErrorCounters {
        &self.inbox.errors
    }

    /// Sets the DPU's error counters to 0. The FEE's are not touched.
    pub fn clear_errors(&mut self) {
        self.inbox.errors = ErrorCounters::default();
    }

    fn catch_up(&mut self) -> Result<(), C::Error> {
        self.listen(Duration::ZERO)
    }

    fn listen(&mut self, until: Duration) -> Result<(), C::Error> {
        while let Some((link, event)) = self.connection.receive(until)? {
            if let Some(packet) = self.inbox.file(link, event, self.connection.now()) {
                self.inbox.count_stray(&packet);
            }
        }
        Ok(())
    }
}
