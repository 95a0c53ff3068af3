//! What only the flight interface has. Expected values come from `docs/nfee-flight.md`.

mod cgse;
mod flow;
mod housekeeping;
mod internal_sync;
mod modes;
mod random;
mod readout;
mod registers;
mod steps;
mod stops;
mod sync;
mod windows;

use super::Entry;

pub fn plan() -> Vec<Entry> {
    let plans = [
        registers::plan(),
        modes::plan(),
        stops::plan(),
        sync::plan(),
        internal_sync::plan(),
        readout::plan(),
        flow::plan(),
        windows::plan(),
        housekeeping::plan(),
        random::plan(),
        cgse::plan(),
    ];
    plans.into_iter().flatten().map(Entry::flight).collect()
}
