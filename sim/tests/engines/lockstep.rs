//! Lockstep notices a difference, and says where it is.

use feegate_hdl::emit;
use feegate_hdl::prelude::*;
use feegate_sim::{Engine, Mismatch, StepError, VerilatedModel};

use crate::{in_lockstep, step};

#[derive(Default, LogicBlock, Module)]
pub struct Timer {
    enable: Signal<In, bool>,
    count: OutReg<Bits<16>>,
    alarm: Signal<Out, bool>,
}

#[gateware]
impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.next = self.count.val() + self.enable.val();
        self.alarm.next = self.count.val() == 0x1000;
    }
}

/// Resets on cycle 0, and then counts until the engine stops.
fn first_error(mut engine: impl Engine) -> Option<StepError> {
    (0..5000).find_map(|cycle| step(&mut engine, cycle == 0, &[1]).err())
}

fn first_mismatch(engine: impl Engine) -> Box<Mismatch> {
    match first_error(engine) {
        Some(StepError::Mismatch(mismatch)) => mismatch,
        other => panic!("expected a mismatch, not {other:?}"),
    }
}

#[test]
fn the_emitted_verilog_passes() {
    assert!(first_error(in_lockstep::<Timer>(1, str::to_owned)).is_none());
}

#[test]
fn a_planted_difference_is_named_with_its_cycle_and_drawn() {
    let mismatch = first_mismatch(in_lockstep::<Timer>(1, |text| {
        text.replace("16'h1000", "16'h0BB8")
    }));
    assert_eq!(
        mismatch.to_string(),
        "cycle 3001: `alarm` is 0x0 in Rust and 0x1 in Verilog"
    );

    let mut file = Vec::new();
    mismatch.waveform.write_vcd(&mut file).unwrap();
    let mut parser = vcd::Parser::new(&file[..]);
    let header = parser.parse_header().unwrap();
    let code = |scope| header.find_var(&["bench", scope, "alarm"]).unwrap().code;
    let (mut time, mut changes) = (0, Vec::new());
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(now) => time = now,
            vcd::Command::ChangeVector(id, value)
                if id == code("rust") || id == code("verilog") =>
            {
                changes.push((time, id, value.to_string()))
            }
            _ => {}
        }
    }
    let change = |time, scope, value: &str| (time, code(scope), value.to_owned());
    assert_eq!(
        changes,
        [
            change(10_020, "rust", "0"),
            change(10_020, "verilog", "0"),
            change(30_010, "verilog", "1")
        ]
    );
}

#[test]
fn a_missing_reset_shows_and_the_seed_decides_how() {
    let start = |seed| {
        let mismatch = first_mismatch(in_lockstep::<Timer>(seed, |text| {
            text.replace("count <= 16'd0;", "")
        }));
        assert_eq!((mismatch.cycle, mismatch.port.as_str()), (1, "count"));
        mismatch.verilog
    };
    assert_eq!(start(7), start(7));
    assert_ne!(start(7), start(8));
}

#[test]
fn verilog_that_stops_is_an_error_and_not_the_end_of_the_process() {
    let edit = |text: &str| {
        text.replace(
            "endmodule",
            "always @(posedge clk) if (!rst && count == 16'd9) $stop;\nendmodule",
        )
    };
    let error = first_error(in_lockstep::<Timer>(1, edit))
        .unwrap()
        .to_string();
    assert!(
        error.starts_with("the Verilog stopped: ") && error.ends_with("$stop"),
        "{error}"
    );
}

#[test]
fn verilog_with_other_ports_or_bad_syntax_is_refused() {
    let refusal = |from, to| {
        let mut design = emit("demo", Timer::default()).unwrap();
        design.files[0].text = design.files[0].text.replace(from, to);
        VerilatedModel::build(&design).err().unwrap().to_string()
    };
    assert_eq!(
        refusal("alarm", "bell"),
        "the module `demo` has no output `alarm`"
    );
    assert_eq!(
        refusal("[15:0]", "[14:0]"),
        "the module `demo` has `count` as a 15-bit output, not a 16-bit output"
    );
    assert_eq!(
        refusal("enable,", "enable, input wire test,"),
        "the module `demo` has an extra input `test`, which nothing would drive"
    );
    assert!(refusal("assign", "asign").contains("demo.v:"));
}
