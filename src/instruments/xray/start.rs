//! Finds the first whole record of a capture that may start inside one.

use std::mem::discriminant;

use anyhow::{bail, ensure};

use super::reader::{Reader, Seen};
use super::{Format, Role, Split};
use crate::job::listing::Finding;

/// So many records of one kind in a row are not there by chance.
const SURE_RECORDS: usize = 3;

/// Its offset in `bytes`, which are the capture's first, or all if `is_last`.
pub fn first_record<F: Format>(format: &F, bytes: &[u8], is_last: bool) -> usize {
    let split = |at: usize, is_lost| format.clone().split(&bytes[at..], is_lost, is_last);
    let is_padding = |at: usize, length| bytes[at..][..length].iter().all(|&byte| byte == 0);
    let mut candidates = (0..F::MOST_RECORD_BYTES.min(bytes.len()))
        .step_by(F::WORD_BYTES)
        .filter(|&at| match split(at, true) {
            Split::Record(length, _) => at == 0 || !is_padding(at, length),
            _ => false,
        })
        .peekable();
    let Some(&first) = candidates.peek() else {
        return 0;
    };
    // The words inside a record may read as one, and padding does so easily.
    if let Split::Record(length, _) = split(0, false)
        && !(1..length).contains(&first)
        && !is_padding(0, length)
    {
        return 0;
    }
    (candidates.find(|&at| goes_on_soundly(format.clone(), &bytes[at..], is_last))).unwrap_or(0)
}

/// Whether there is no problem up to the end of a whole frame, or one only after sure records.
fn goes_on_soundly<F: Format>(format: F, bytes: &[u8], is_last: bool) -> bool {
    let (mut kinds, mut opens_frame, mut is_sound) = (Vec::new(), false, true);
    // The error only ends the reading.
    let _ = Reader::new(format).push(bytes, is_last, &mut |offset, seen| {
        match seen {
            Seen::Record(record) => {
                opens_frame |= offset == 0 && F::role(record) == Role::Start;
                kinds.extend((F::role(record) == Role::Body).then(|| discriminant(record)));
            }
            Seen::Finding(Finding::Warning { .. }) => {}
            Seen::Finding(Finding::Problem { .. }) => {
                let mut runs = kinds.chunk_by(PartialEq::eq);
                // Sure records may follow a false start.
                is_sound = !opens_frame && runs.any(|run| run.len() >= SURE_RECORDS);
                bail!("a problem")
            }
            Seen::Frame(frame) => ensure!(!frame.has_start || kinds.is_empty(), "enough"),
        }
        Ok(())
    });
    is_sound
}
