//! With lockstep off, the scoreboard and the models at the pins find planted faults by themselves.

use std::sync::LazyLock;

use feegate_sim::VerilatedModel;
use feegate_testbench::{Core, Regression};

/// Faults that do not hide one another, so that one build serves: file, text, and change.
const FAULTS: [(&str, &str, &str); 5] = [
    (
        "nfee_pixel_selector.v",
        "sample_1 <= adc_1;",
        "sample_1 <= adc_1 ^ 16'h0100;",
    ),
    (
        "nfee_sequencer.v",
        "pins_dump_gate <= step != 3'd0 && is_dumped;",
        "pins_dump_gate <= 1'b0;",
    ),
    (
        "nfee_rmap_command.v",
        "STATUS_TOO_MUCH_DATA = 4'd6",
        "STATUS_TOO_MUCH_DATA = 4'd5",
    ),
    (
        "nfee_spw_controller.v",
        "end else if (timer == WAIT_CLOCKS) begin",
        "end else if (1'b0) begin",
    ),
    (
        "nfee_time_base.v",
        "now_code <= now_code + ",
        "now_code <= now_code + {5'd0, now_code == 6'd40} + ",
    ),
];

static FAULTY: LazyLock<VerilatedModel> = LazyLock::new(|| {
    let mut design = Core::named("nfee").unwrap().emit().unwrap();
    for (name, from, to) in FAULTS {
        let file = design
            .files
            .iter_mut()
            .find(|file| file.name == name)
            .unwrap();
        assert!(file.text.contains(from), "{name} has no {from:?}");
        file.text = file.text.replace(from, to);
    }
    VerilatedModel::build(&design).unwrap()
});

#[track_caller]
fn expect_failure(scenario: &str, text: &str) {
    let mut regression = Regression::default();
    regression.looks_inside = false;
    regression.filter = scenario.into();
    regression.lockstep = false;
    let case = regression.cases(Core::named("nfee").unwrap()).remove(0);
    let verdict = regression.run(&[(case, FAULTY.clone())], |_| {}).remove(0);
    let drawn = verdict.waveform().unwrap().ending(1).svg();
    assert!(
        drawn.contains(&format!(">{}<", verdict.tally.clocks - 1)),
        "{drawn}"
    );
    let failure = verdict
        .failure
        .expect("the fault was not found")
        .to_string();
    assert!(failure.contains(text), "{failure}");
    assert_eq!(verdict.tally.clocks_compared, 0);
}

#[test]
fn a_wrong_pixel_is_named() {
    expect_failure(
        "modes/windowing_pixels",
        "in packet 2, the pixel at CCD 0, right side, row 7, column 0 is 0x",
    );
}

#[test]
fn a_line_that_is_not_dumped_is_named() {
    expect_failure("modes/partial_readout", "line 0 was not dumped");
}

#[test]
fn a_wrong_reply_is_named() {
    expect_failure(
        "refusals/too_long",
        "a reply differs from the model's at byte 3",
    );
}

#[test]
fn a_wrong_time_code_is_named() {
    expect_failure("sync/time_codes", "the time-code is 42, not 41");
}

#[test]
fn a_scenario_that_hangs_fails_at_its_limit() {
    expect_failure(
        "link/connecting_times_out",
        "still running at its limit of 400000 cycles",
    );
}
