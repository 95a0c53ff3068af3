//! What the requirements ask of the DPU.

mod data;
mod rebuilding;
mod replies;
mod requests;
mod tamper;

use data::*;
use rebuilding::*;
use replies::*;
use requests::*;

use super::{Entry, entry};

pub fn plan() -> Vec<Entry> {
    let on_the_model = [
        entry!(requests_have_the_printed_form),
        entry!(long_transfers_are_split),
        entry!(bad_arguments_send_nothing),
        entry!(transaction_ids_rise),
        entry!(upload_keeps_its_neighbours),
        entry!(nothing_leaves_before_the_start),
        entry!(time_out_runs_from_the_end),
        entry!(retries_are_bounded_and_spaced),
        entry!(corrupt_replies_are_retried),
        entry!(refusals_are_retried),
        entry!(late_reply_is_not_taken),
        entry!(stray_replies_are_only_counted),
        entry!(damaged_packets_are_dropped),
        entry!(disordered_packets_are_dropped),
        entry!(readouts_may_end_early),
        entry!(sequence_counter_wraps),
        entry!(lost_packets_mark_their_windows),
        entry!(misfits_are_refused),
        entry!(longest_list_is_rebuilt),
        entry!(frames_are_rebuilt_in_every_mode),
    ];
    let on_the_pins = entry!(windows_are_rebuilt_from_the_pins).clocks(200_000);
    let all = on_the_model.into_iter().chain([on_the_pins]);
    all.map(Entry::cold).collect()
}
