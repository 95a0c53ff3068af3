//! What a DPU counts, and what it tells its caller.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use feegate_icd::rmap::Status;

use crate::harness::Failure;

/// The cause of an RMAP error or a data error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// No reply came within 100 ms of the request's end (IF-843).
    #[error("no reply came in time")]
    TimeOut = 1,
    /// The request did not leave: its link is down or has no credit.
    #[error("the request did not leave")]
    NotSent = 2,
    /// A reply's header does not match its CRC (IF-858).
    #[error("a reply's header CRC is wrong")]
    HeaderCrc = 3,
    /// A reply's data does not match its CRC (IF-859).
    #[error("a reply's data CRC is wrong")]
    DataCrc = 4,
    /// A reply's target address is not the FEE's (IF-860).
    #[error("a reply's target address is wrong")]
    Target = 5,
    /// A reply's status is not 0 (IF-861).
    #[error("a reply's status is not 0")]
    Status = 6,
    /// A reply's transaction ID is not that of a request open on its link (IF-862).
    #[error("a reply belongs to no open request")]
    Transaction = 7,
    /// A reply's instruction is not its request's.
    #[error("a reply's instruction is wrong")]
    Instruction = 8,
    /// A reply's size does not fit its header or its request.
    #[error("a reply's length is wrong")]
    ReplyLength = 9,
    /// A reply ends with an EEP.
    #[error("a reply ends with an EEP")]
    ReplyEep = 10,
    /// A reply's initiator address is not its request's.
    #[error("a reply's initiator address is wrong")]
    Initiator = 11,
    /// A data packet ends with an EEP (IF-892).
    #[error("a data packet ends with an EEP")]
    PacketEep = 64,
    /// A data packet's header is short, or has a wrong address, protocol or reserved code.
    #[error("a data packet's header is invalid")]
    PacketHeader = 65,
    /// A data packet's payload is empty, odd or not as long as its header says.
    #[error("a data packet's length is wrong")]
    PacketLength = 66,
    /// One or more sequence numbers were skipped.
    #[error("data packets are missing")]
    Gap = 67,
    /// A data packet came again (IF-891).
    #[error("a data packet came twice")]
    Repeat = 68,
    /// A data packet came after one that should follow it (IF-891).
    #[error("a data packet came late")]
    Late = 69,
}

impl Fault {
    /// A number that no other cause has, and that never changes (IF-865, IF-894). RMAP errors are
    /// below 64.
    pub const fn code(self) -> u8 {
        self as u8
    }

    fn is_rmap(self) -> bool {
        self.code() < Self::PacketEep.code()
    }
}

/// How often each [`Fault`] has happened.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ErrorCounters {
    counts: BTreeMap<Fault, u64>,
}

impl ErrorCounters {
    /// The RMAP errors of every cause (IF-864).
    pub fn rmap(&self) -> u64 {
        self.total(Fault::is_rmap)
    }

    /// The data errors of every cause (IF-893).
    pub fn data(&self) -> u64 {
        self.total(|fault| !fault.is_rmap())
    }

    /// The errors of one cause.
    pub fn of(&self, cause: Fault) -> u64 {
        self.total(|fault| fault == cause)
    }

    /// Each cause that has happened and its count, by rising code.
    pub fn iter(&self) -> impl Iterator<Item = (Fault, u64)> {
        self.counts.iter().map(|(&fault, &count)| (fault, count))
    }

    pub(super) fn count(&mut self, fault: Fault) {
        *self.counts.entry(fault).or_default() += 1;
    }

    fn total(&self, is_wanted: impl Fn(Fault) -> bool) -> u64 {
        let wanted = self.iter().filter(|&(fault, _)| is_wanted(fault));
        wanted.map(|(_, count)| count).sum()
    }
}

/// Why a call to the DPU library failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DpuError {
    /// The last attempt at a request got no valid reply.
    #[error("attempt {attempts} at a request failed: {fault} (code {})", fault.code())]
    #[non_exhaustive]
    Failed {
        /// What ended that attempt.
        fault: Fault,
        /// The first attempt and its retries.
        attempts: u32,
    },
    /// The FEE refused the last attempt at a request.
    #[error("attempt {attempts} at a request for {address:#010x} was refused: {status:?}")]
    #[non_exhaustive]
    Refused {
        /// The address in the request.
        address: u32,
        /// The status in the reply.
        status: Status,
        /// The first attempt and its retries.
        attempts: u32,
    },
    /// An argument is not allowed, for the reason given. Nothing was sent or changed.
    #[error("{0}")]
    Invalid(String),
    /// A packet that was given for rebuilding is not a well-formed data packet.
    #[error(transparent)]
    Malformed(Fault),
    /// A packet that was given for rebuilding is not of the same readout as those before it.
    #[error("packet {sequence} belongs to another readout")]
    #[non_exhaustive]
    OtherReadout {
        /// Its sequence number.
        sequence: u16,
    },
    /// A packet that was given for rebuilding is not one that the layout and windows lead to.
    #[error("packet {sequence} does not fit the layout and windows")]
    #[non_exhaustive]
    Misfit {
        /// Its sequence number.
        sequence: u16,
    },
}

impl From<DpuError> for Failure {
    fn from(error: DpuError) -> Self {
        Self::Expectation(error.to_string())
    }
}

pub(in crate::plato) fn check_range(
    name: &str,
    value: u64,
    range: RangeInclusive<u64>,
) -> Result<(), DpuError> {
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    Err(DpuError::Invalid(format!(
        "{name} is {value}, but must be from {low} to {high}"
    )))
}
