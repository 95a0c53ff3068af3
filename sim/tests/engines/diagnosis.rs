//! A mismatch is traced to where it began, and drawn with all that is inside.

use feegate_hdl::prelude::*;
use feegate_hdl::{Module, emit};
use feegate_sim::{Diagnosis, Lockstep, Native, Replay, StepError, Tape, VerilatedModel, Waveform};

use crate::step;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Armed,
    Fired,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Entry {
    wide: Bits<61>,
    time: Bits<16>,
}

#[derive(Default, LogicBlock, Module)]
struct Fuse {
    time: Signal<In, Bits<16>>,
    has_fired: Signal<Out, bool>,
    state: Reg<State>,
}

#[gateware]
impl Logic for Fuse {
    #[hdl_gen]
    fn update(&mut self) {
        self.has_fired.next = self.state.val() == State::Fired;
        if self.time.val() == 100 {
            self.state.next = State::Armed;
        } else if self.time.val() == 9000 && self.state.val() == State::Armed {
            self.state.next = State::Fired;
        }
    }
}

/// `stale` holds words that were never written, and with `peek` shows them.
#[derive(Default, LogicBlock, Module)]
struct Rocket {
    peek: Signal<In, bool>,
    has_fired: Signal<Out, bool>,
    seen: OutReg<Bits<16>>,
    time: Reg<Bits<16>>,
    stale: Reg<Entry>,
    fuse: Fuse,
    spare: Ram<bool, 1>,
    log: Ram<Entry, 4>,
}

#[gateware]
impl Logic for Rocket {
    #[hdl_gen]
    fn update(&mut self) {
        self.time.next = self.time.val() + 1;
        self.fuse.time.next = self.time.val();
        self.has_fired.next = self.fuse.has_fired.val();
        self.spare.write_enable.next = false;
        self.spare.write_address.next = 0.into();
        self.spare.write_data.next = false;
        self.spare.read_address.next = 0.into();
        self.log.write_enable.next = true;
        self.log.write_address.next = self.time.val().get_bits::<4>(0);
        self.log.write_data.next.wide = 5.into();
        self.log.write_data.next.time = self.time.val();
        self.log.read_address.next = 9.into();
        self.stale.next = self.log.read_data.val();
        if self.peek.val() {
            self.seen.next = self.stale.val().time;
        }
    }
}

/// Of the first mismatch, with `from` replaced in the Verilog.
fn diagnosis<B: Module + Default + 'static>(inputs: &[u64], from: &str, to: &str) -> Diagnosis {
    let mut design = emit("demo", B::default()).unwrap();
    assert!(design.files.iter().any(|file| file.text.contains(from)));
    (design.files.iter_mut()).for_each(|file| file.text = file.text.replace(from, to));
    let model = VerilatedModel::build(&design).unwrap();
    let (mut engine, tape) = Tape::of(Lockstep::new(Native::new(B::default()), model.start(1)));
    let error = (0..10_000).find_map(|cycle| step(&mut engine, cycle == 0, inputs).err());
    assert!(matches!(error, Some(StepError::Mismatch(_))), "{error:?}");
    let stimulus = tape.finish().unwrap();
    Replay::new(&stimulus, &model, 1).diagnose(&|| Box::new(Native::new(B::default())))
}

/// Each value of a string variable, with its cycle.
fn names(waveform: &Waveform, path: &[&str]) -> Vec<String> {
    let mut file = Vec::new();
    waveform.write_vcd(&mut file).unwrap();
    let mut parser = vcd::Parser::new(&file[..]);
    let code = parser.parse_header().unwrap().find_var(path).unwrap().code;
    let (mut cycle, mut changes) = (0, Vec::new());
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(time) => cycle = time / 10,
            vcd::Command::ChangeString(id, name) if id == code => {
                changes.push(format!("{cycle} {name}"))
            }
            _ => {}
        }
    }
    changes
}

#[test]
fn the_first_register_is_named_though_unused_words_differ_before_it() {
    let found = diagnosis::<Rocket>(&[0], "state <= STATE_ARMED", "state <= STATE_IDLE");
    assert_eq!(
        found.cause.to_string(),
        "first register to differ: cycle 102: `u_fuse.state` is 0x1 (Armed) in Rust and 0x0 (Idle) in Verilog"
    );
    let state = |side| {
        let path = ["bench", side, "u_fuse", "state__name"];
        names(found.waveform.as_ref().unwrap(), &path)
    };
    // Round the first difference, a gap, and then up to the mismatch.
    assert_eq!(
        state("reference"),
        ["0 Idle", "102 Armed", "2000 x", "7003 Armed", "9002 Fired"]
    );
    assert_eq!(state("dut").last().unwrap(), "7003 Idle");
}

#[test]
fn a_fault_behind_the_last_register_is_traced_to_its_wire() {
    let found = diagnosis::<Rocket>(&[0], "state == STATE_FIRED", "state == STATE_ARMED");
    assert_eq!(
        found.cause.to_string(),
        "no register differs; innermost wire that does: cycle 102: `u_fuse.has_fired` is 0x0 in Rust and 0x1 in Verilog"
    );
}

#[test]
fn a_word_that_was_never_written_is_traced_to_its_ram() {
    let found = diagnosis::<Rocket>(&[1], "", "");
    let cause = found.cause.to_string();
    assert!(
        cause.contains("the RAM `u_log` that was never written"),
        "{cause}"
    );
}

#[test]
fn verilog_with_other_names_is_judged_by_its_ports() {
    let mut design = emit("demo", Fuse::default()).unwrap();
    let text = &mut design.files[0].text;
    *text = (text.replace("state", "phase")).replace("== STATE_FIRED", "== STATE_IDLE");
    let found = diagnosis::<Fuse>(
        &[0],
        &emit("demo", Fuse::default()).unwrap().files[0].text,
        text,
    );
    assert!(
        found
            .cause
            .to_string()
            .contains("only the ports are compared")
    );
    assert!(found.waveform.is_none());
}
