//! A parameter means the same in Rust and in Verilog, and both refuse a setting that cannot work.

use std::process::Command;

use feegate_hdl::prelude::*;
use feegate_hdl::{Design, Module, Rmap, Spacewire, emit};
use feegate_sim::{Lockstep, Native, Verilated, VerilatedModel};

use crate::step;

type Settings<'a> = &'a [(&'a str, u64)];

/// The Rust and its Verilog at `settings`, just after a reset.
fn at<B: Module + Default>(settings: Settings) -> Lockstep<Native<B>, Verilated> {
    let model = VerilatedModel::build(&emit("demo", B::default()).unwrap())
        .and_then(|model| model.with_parameters(settings))
        .unwrap_or_else(|error| panic!("{error}"));
    let native = Native::with_parameters(B::default(), settings).unwrap();
    let mut engine = Lockstep::new(native, model.start(1));
    step(&mut engine, true, &[]).unwrap();
    engine
}

#[derive(SmartDefault, LogicBlock, Module)]
struct Divider {
    #[default(Parameter::new(5, 1..=300))]
    period: Parameter,
    tick: Signal<Out, bool>,
    last: Count<8>,
    count: Reg<Bits<8>>,
}

#[gateware]
impl Logic for Divider {
    fn elaborate(&mut self) {
        self.last.derive(self.period.number() - 1);
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.tick.next = self.count.val() == self.last.val();
        self.count.next = self.count.val() + 1;
        if self.tick.val() {
            self.count.next = 0.into();
        }
    }
}

/// One module four times: set by two formulas, set to a number, and left at its default.
#[derive(SmartDefault, LogicBlock, Module)]
struct Dividers {
    #[default(Parameter::new(8, 0..=1000))]
    clocks: Parameter,
    tick: [Signal<Out, bool>; 4],
    divider: [Divider; 4],
}

#[gateware]
impl Logic for Dividers {
    fn elaborate(&mut self) {
        let clocks = self.clocks.number();
        let is_even = (clocks.clone() % 2).equals(0);
        self.clocks.require(is_even, "must be even");
        self.divider[0].period.set(clocks.clone());
        self.divider[1].period.set(clocks / 2 - 1);
        self.divider[2].period.set(7);
    }

    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..4 {
            self.tick[i].next = self.divider[i].tick.val();
        }
    }
}

fn assert_periods<B: Module + Default>(settings: Settings, periods: &[u64]) {
    let mut engine = at::<B>(settings);
    for clocks in 1..=600 {
        let ticks = periods.iter().map(|period| u64::from(clocks % period == 0));
        assert_eq!(
            step(&mut engine, false, &[]).unwrap(),
            ticks.collect::<Vec<_>>(),
            "after {clocks} clocks at {settings:?}"
        );
    }
}

#[test]
fn a_count_follows_its_parameter() {
    assert_periods::<Divider>(&[], &[5]);
    assert_periods::<Divider>(&[("PERIOD", 1)], &[1]);
    assert_periods::<Divider>(&[("PERIOD", 9), ("PERIOD", 256)], &[256]);
}

#[test]
fn each_child_gets_its_own_setting() {
    assert_periods::<Dividers>(&[], &[8, 3, 7, 5]);
    assert_periods::<Dividers>(&[("CLOCKS", 200)], &[200, 99, 7, 5]);
}

#[derive(SmartDefault, LogicBlock, Module)]
struct Formulas {
    #[default(Parameter::new(100_000_000, 1..=250_000_000))]
    hz: Parameter,
    #[default(Parameter::new(7, 1..=1000))]
    n: Parameter,
    result: [Signal<Out, Bits<31>>; 10],
    /// Bits picked from a count, which must not be fixed at their default.
    picked: Signal<Out, Bits<40>>,
    formula: [Count<31>; 10],
}

#[gateware]
impl Logic for Formulas {
    fn elaborate(&mut self) {
        let (hz, n) = (|| self.hz.number(), || self.n.number());
        let formulas = [
            hz() + n() * 3,
            (hz() + n()) * 8,
            hz() + 1000 - (n() - 1),
            hz() / (n() * 3),
            n() * (hz() / 1001),
            hz() % (n() + 2) * 5,
            // Both languages round towards zero, and give a remainder its dividend's sign.
            (n() - 1001) / 7 + 1000,
            (n() - 1001) % 9 + 1000,
            // The clocks in 12.8 us, rounded up.
            (hz() / 10_000 * 12_800 + 99_999) / 100_000,
            hz() * 8 + 147_483_647,
        ];
        for (count, formula) in self.formula.iter_mut().zip(formulas) {
            count.derive(formula);
        }
    }

    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..10 {
            self.result[i].next = self.formula[i].val();
        }
        self.picked.next = bit_cast::<40, 8>(self.formula[0].val().get_bits::<8>(4)) << 32;
    }
}

#[test]
fn every_operator_gives_the_same_in_verilog() {
    let results = |settings| step(&mut at::<Formulas>(settings), false, &[]).unwrap();
    let expected = |hz: i64, n: i64| {
        let values = [
            hz + n * 3,
            (hz + n) * 8,
            hz + 1000 - (n - 1),
            hz / (n * 3),
            n * (hz / 1001),
            hz % (n + 2) * 5,
            (n - 1001) / 7 + 1000,
            (n - 1001) % 9 + 1000,
            (hz / 10_000 * 12_800 + 99_999) / 100_000,
            hz * 8 + 147_483_647,
            ((hz + n * 3) >> 4 & 0xFF) << 32,
        ];
        values.map(|value| value as u64)
    };
    assert_eq!(results(&[]), expected(100_000_000, 7));
    assert_eq!(results(&[("HZ", 1), ("N", 1)]), expected(1, 1));
    let greatest = results(&[("HZ", 250_000_000), ("N", 999)]);
    assert_eq!(greatest, expected(250_000_000, 999));
    assert_eq!(greatest[8..10], [3200, i32::MAX as u64]);
}

fn refusal<B: Module + Default>(settings: Settings) -> String {
    let error = Native::with_parameters(B::default(), settings).err();
    error.expect("the setting was accepted").to_string()
}

#[test]
fn rust_names_the_block_and_the_cause_of_a_refusal() {
    let cases = [
        (1001, "`Dividers`: CLOCKS must be 0 to 1000, and is 1001"),
        (
            (1 << 32) + 8,
            "`Dividers`: CLOCKS must be 0 to 1000, and is 4_294_967_304",
        ),
        (9, "`Dividers`: CLOCKS must be even, and is 9"),
        (2, "`Divider`: PERIOD must be 1 to 300, and is 0"),
        (302, "`Divider`: PERIOD must be 1 to 300, and is 302"),
        (258, "`Divider`: LAST must fit in 8 bits, and is 257"),
    ];
    for (clocks, message) in cases {
        assert_eq!(
            refusal::<Dividers>(&[("CLOCKS", clocks)]),
            format!("cannot elaborate block {message}")
        );
    }
}

#[test]
fn both_engines_refuse_an_unknown_parameter() {
    // Only a child has it.
    let settings = [("PERIOD", 3)];
    assert_eq!(
        refusal::<Dividers>(&settings),
        "cannot elaborate block `Dividers`: it has no parameter `PERIOD`; it has CLOCKS"
    );
    let model = VerilatedModel::build(&emit("demo", Dividers::default()).unwrap()).unwrap();
    assert_eq!(
        model.with_parameters(&settings).err().unwrap().to_string(),
        "the module `demo` has no parameter `PERIOD`"
    );
}

/// What Verilator, Icarus and Yosys each say if they cannot elaborate `design` at a setting.
fn complaints(design: &Design, name: &str, value: u64) -> [Option<String>; 3] {
    let folder = tempfile::tempdir().unwrap();
    design.write_to(folder.path()).unwrap();
    let top = &design.top;
    let script = format!("chparam -set {name} {value} {top}; hierarchy -check -top {top}");
    let commands: [&[&str]; 3] = [
        &["verilator", "--lint-only", &format!("-G{name}={value}")],
        &[
            "iverilog",
            "-g2005",
            "-tnull",
            &format!("-P{top}.{name}={value}"),
        ],
        &["yosys", "-q", "-p", &script],
    ];
    commands.map(|words| {
        let output = Command::new(words[0])
            .args(&words[1..])
            .args(design.files.iter().map(|file| &file.name))
            .current_dir(folder.path())
            .output()
            .unwrap_or_else(|error| panic!("this test needs `{}`: {error}", words[0]));
        let log = String::from_utf8_lossy(&output.stderr);
        (!output.status.success()).then(|| log.into_owned())
    })
}

/// Each case is a parameter, a value, and what it must be instead: nothing for a good value.
fn assert_verdicts<B: Module + Default>(core: &str, cases: &[(&str, u64, &str)]) {
    let design = emit(core, B::default()).unwrap();
    for &(name, value, demand) in cases {
        let complaints = complaints(&design, name, value);
        let rust = Native::with_parameters(B::default(), &[(name, value)]).err();
        if demand.is_empty() {
            assert_eq!((rust, complaints), (None, [None, None, None]));
            continue;
        }
        let reason = format!("{name} must be {demand}");
        let problem = rust.expect(&reason).problem;
        assert!(problem.starts_with(&reason), "{problem}");
        for complaint in complaints {
            let log = complaint.expect(&reason);
            assert!(log.contains(&reason.replace(' ', "_")), "{reason}: {log}");
        }
    }
}

#[test]
fn every_tool_says_why_spacewire_cannot_work_at_a_setting() {
    let clock_range = "20_000_000 to 250_000_000";
    let start_rate = "a whole multiple of a start rate of 9 to 11 MHz";
    let cases = [
        ("CLOCK_HZ", 200_000_000, ""),
        ("CLOCK_HZ", 19_999_999, clock_range),
        ("CLOCK_HZ", 300_000_000, clock_range),
        // It breaks two later rules as well, and Yosys quotes only one.
        ("CLOCK_HZ", 25_000_000, start_rate),
        ("BIT_RATE", 2_000_000, ""),
        ("BIT_RATE", 0, "2_000_000 to 250_000_000"),
        ("BIT_RATE", 30_000_000, "CLOCK_HZ divided by a whole number"),
    ];
    assert_verdicts::<Spacewire>("spacewire", &cases);
}

#[test]
fn every_tool_says_why_rmap_cannot_work_at_a_setting() {
    let cases = [
        ("VERIFY_BYTES", 2048, ""),
        ("VERIFY_BYTES", 2052, "4 to 2048"),
        ("VERIFY_BYTES", 6, "a multiple of 4"),
        ("TIMEOUT_CLOCKS", 2, ""),
        ("TIMEOUT_CLOCKS", 65_536, "2 to 65_535"),
    ];
    assert_verdicts::<Rmap>("rmap", &cases);
}
