//! Faults that the link and the RMAP target once had. Put back, each fails a scenario by itself,
//! with lockstep and the blocks' own properties off.

use feegate_sim::VerilatedModel;
use feegate_testbench::{Core, Regression};

const EARLY_RUN: [&str; 2] = [" && has_sent_fct", ""];

#[track_caller]
fn expect_failures(core: &str, [from, to]: [&str; 2], scenarios: &[(&str, &str)]) {
    let core = Core::named(core).unwrap();
    let mut design = core.emit().unwrap();
    let mut files = design.files.iter_mut();
    let file = files.find(|file| file.text.contains(from)).unwrap();
    file.text = file.text.replace(from, to);
    let model = VerilatedModel::build(&design).unwrap();
    for (scenario, text) in scenarios {
        let mut regression = Regression::default();
        regression.filter = (*scenario).into();
        regression.lockstep = false;
        let case = regression.cases(core).remove(0);
        let verdict = regression.run(&[(case, model.clone())], |_| {}).remove(0);
        let failure = verdict.failure.expect(scenario).to_string();
        assert!(failure.contains(text), "{scenario}: {failure}");
    }
}

#[test]
fn the_codec_runs_before_it_has_sent_an_fct() {
    let scenarios = [
        (
            "link/sending_as_run_begins",
            "`running` rose before a whole FCT",
        ),
        (
            "link/restart_with_a_full_queue",
            "`running` rose before a whole FCT",
        ),
    ];
    expect_failures("spacewire", EARLY_RUN, &scenarios);
}

#[test]
fn a_camera_runs_before_it_has_sent_an_fct() {
    let scenarios = [(
        "link/restart_with_requests_queued",
        "before an FCT had crossed each way",
    )];
    expect_failures("nfee", EARLY_RUN, &scenarios);
}

#[test]
fn every_time_code_ticks() {
    expect_failures(
        "spacewire",
        ["tick = code[5:0] == next_count", "tick = 1'b1"],
        &[("time/only_the_next_count_ticks", "not [1, 2, 10, 63, 0]")],
    );
}

#[test]
fn the_time_is_taken_after_its_tick() {
    expect_failures(
        "spacewire",
        ["{due_code, 1'b0}", "{time_code, 1'b0}"],
        &[("time/taken_with_the_tick", "is [219], not [36]")],
    );
}

#[test]
fn a_late_answer_moves_the_next_command() {
    expect_failures(
        "rmap",
        ["done = is_open && memory_done", "done = memory_done"],
        &[
            ("bus/late_answer_to_a_read", "the reply is"),
            ("bus/late_answer_to_a_write", "are [Read(4000040), "),
        ],
    );
}

#[test]
fn a_read_that_times_out_is_not_reported() {
    expect_failures(
        "rmap",
        ["|| (bus_abandon && reply_is_reading)", ""],
        &[("refusals/silent_memory", "`failed` came with None, not 1")],
    );
}
