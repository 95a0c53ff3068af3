//! The scenarios that depend on the core's parameters, at other values than the defaults.

use super::Entry;
use super::bus::{answer_just_in_time, answer_just_too_late, late_answer_to_each_kind};
use super::limits::{read_modify_write_lengths, verify_buffer};
use super::random::{slow_memory, traffic};
use crate::harness::{Parameters, Size, entry};

/// A read-modify-write is longer than this buffer, and must work all the same.
pub fn smallest() -> Vec<Entry> {
    let plan = [
        entry!(verify_buffer),
        entry!(read_modify_write_lengths),
        entry!(answer_just_in_time),
        entry!(answer_just_too_late),
        entry!(late_answer_to_each_kind),
        entry!(traffic).runs(1),
        entry!(slow_memory).runs(2),
    ];
    at(&[("VERIFY_BYTES", 4), ("TIMEOUT_CLOCKS", 2)], plan)
}

/// Neither is a power of two.
pub fn uneven() -> Vec<Entry> {
    let plan = [
        entry!(verify_buffer),
        entry!(answer_just_in_time),
        entry!(answer_just_too_late),
        entry!(slow_memory).runs(2),
    ];
    at(&[("VERIFY_BYTES", 100), ("TIMEOUT_CLOCKS", 21)], plan)
}

pub fn largest() -> Vec<Entry> {
    let plan = [
        entry!(verify_buffer),
        entry!(answer_just_in_time).clocks(450_000).size(Size::Full),
        entry!(answer_just_too_late)
            .clocks(550_000)
            .size(Size::Full),
    ];
    at(&[("VERIFY_BYTES", 2048), ("TIMEOUT_CLOCKS", 65_535)], plan)
}

fn at<const N: usize>(parameters: Parameters, plan: [Entry; N]) -> Vec<Entry> {
    plan.map(|entry| entry.parameters(parameters)).into()
}
