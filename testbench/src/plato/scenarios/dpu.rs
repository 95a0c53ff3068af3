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
        entry!(requests_have_the_printed_form).checks(&[
            536, 574, 582, 583, 584, 585, 586, 588, 589, 591, 592, 826, 827, 828,
        ]),
        entry!(long_transfers_are_split).checks(&[590]),
        entry!(bad_arguments_send_nothing).checks(&[573, 587, 590, 827]),
        entry!(transaction_ids_rise).checks(&[826, 936]),
        entry!(upload_keeps_its_neighbours).checks(&[573]),
        entry!(nothing_leaves_before_the_start).checks(&[914, 936]),
        entry!(time_out_runs_from_the_end).checks(&[843]),
        entry!(retries_are_bounded_and_spaced).checks(&[843, 863, 864]),
        entry!(corrupt_replies_are_retried)
            .checks(&[841, 858, 859, 860, 861, 862, 864, 865, 868, 907]),
        entry!(refusals_are_retried).checks(&[861, 863, 864]),
        entry!(late_reply_is_not_taken).checks(&[826, 843, 907]),
        entry!(stray_replies_are_only_counted).checks(&[864, 907]),
        entry!(damaged_packets_are_dropped).checks(&[892, 893, 894]),
        entry!(disordered_packets_are_dropped).checks(&[882, 891, 893, 894]),
        entry!(readouts_may_end_early),
        entry!(sequence_counter_wraps).checks(&[882]),
        entry!(lost_packets_mark_their_windows).checks(&[882]),
        entry!(misfits_are_refused).checks(&[882]),
        entry!(longest_list_is_rebuilt),
        entry!(frames_are_rebuilt_in_every_mode),
    ];
    let on_the_pins = entry!(windows_are_rebuilt_from_the_pins)
        .checks(&[553, 554, 886, 897, 904])
        .clocks(200_000);
    let all = on_the_model.into_iter().chain([on_the_pins]);
    all.map(Entry::cold).collect()
}
