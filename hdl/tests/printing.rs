//! What the Verilog looks like, and what the back end refuses.

use feegate_hdl::plato::Nfee;
use feegate_hdl::prelude::*;
use feegate_hdl::{Module, emit, emit_tmr};

const LIMIT: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Filling,
    Full,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Sample {
    level: Bits<7>,
    /// The level is `not` to be trusted.
    is_clipped: bool,
}

/// Counts up.
#[derive(Default, LogicBlock, Module)]
struct Counter {
    enable: Signal<In, bool>,
    count: OutReg<Bits<8>>,
}

#[gateware]
impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.next = self.count.val() + self.enable.val();
    }
}

/// Records samples for 2 µs.
///
/// Verilator would take this line for a directive.
#[derive(Default, LogicBlock, Module)]
struct Recorder {
    /// What to record.
    sample: Signal<In, Sample>,
    not: Signal<In, bool>,
    oldest: Signal<Out, Sample>,
    summary: Signal<Out, Bits<12>>,
    state: Reg<State>,
    counter: [Counter; 2],
    ram: Ram<Sample, 8>,
}

#[gateware]
impl Logic for Recorder {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..2 {
            self.counter[i].enable.next = self.state.val() == State::Filling;
        }
        self.ram.write_enable.next = !self.not.val();
        self.ram.write_address.next = self.counter[0].count.val();
        self.ram.write_data.next = self.sample.val();
        self.ram.read_address.next = self.counter[1].count.val();
        self.oldest.next = self.ram.read_data.val();
        match self.state.val() {
            State::Idle => {
                self.summary.next = 0.into();
                self.state.next = State::Filling;
            }
            State::Filling => {
                self.summary.next = (bit_cast::<12, 7>(self.sample.val().level) << 5)
                    | bit_cast::<12, 4>((self.counter[0].count.val() + 1).get_bits::<4>(4));
                comment!("The \"last\" one is never read.");
                if self.counter[0].count.val() == LIMIT {
                    self.state.next = State::Full;
                }
            }
            State::Full => self.summary.next = 0xFFF.into(),
        }
    }
}

#[test]
fn a_block_reads_as_if_written_by_hand() {
    let design = emit("demo", Recorder::default()).unwrap();
    let names: Vec<_> = design.files.iter().map(|file| file.name.as_str()).collect();
    assert_eq!(names, ["demo.v", "demo_counter.v", "demo_ram.v"]);
    insta::assert_snapshot!(design.files[0].text);
}

#[test]
fn so_it_does_with_triple_modular_redundancy() {
    let design = emit_tmr("demo", Recorder::default()).unwrap();
    let texts = design.files.iter().map(|file| file.text.as_str());
    insta::assert_snapshot!(texts.collect::<String>());
}

#[test]
fn the_port_table_follows_the_fields() {
    let ports = emit("demo", Recorder::default()).unwrap().ports;
    let table = |ports: &[feegate_hdl::Port]| {
        ports
            .iter()
            .map(|port| format!("{}:{}", port.name, port.width))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        table(&ports.inputs),
        ["sample_level:7", "sample_is_clipped:1", "not_:1"]
    );
    assert_eq!(
        table(&ports.outputs),
        ["oldest_level:7", "oldest_is_clipped:1", "summary:12"]
    );
}

#[test]
fn a_core_is_printed_the_same_way_twice_and_in_plain_verilog() {
    let design = emit("nfee", Nfee::default()).unwrap();
    assert_eq!(design, emit("nfee", Nfee::default()).unwrap());
    assert!(design.files.iter().any(|file| {
        file.text
            .contains("// Every other mode is entered from stand-by (IF-545).\n")
    }));
    for file in &design.files {
        let module = file.name.trim_end_matches(".v");
        assert!(module == "nfee" || module.starts_with("nfee_"), "{module}");
        assert!(
            file.is_generated() && file.text.contains(&format!("\nmodule {module} ")),
            "{module}"
        );
        assert!(
            file.text.is_ascii() && !file.text.contains(['$', '?']),
            "{module}"
        );
        assert!(
            file.text
                .lines()
                .all(|line| line.len() <= 100 && !line.trim().starts_with("initial")),
            "{module}"
        );
        assert!(
            file.text
                .lines()
                .nth(2)
                .is_some_and(|line| line.len() > 20 && !line.contains("Generated")),
            "{module} does not say what it does"
        );
    }
}

fn refusal(block: impl Module) -> String {
    emit("demo", block).unwrap_err().to_string()
}

/// Tests that a block with the given `update` is refused with the message.
macro_rules! refuses {
    ($test:ident, $message:literal, $($update:tt)*) => {
        #[test]
        fn $test() {
            #[derive(Default, LogicBlock, Module)]
            struct Faulty {
                a: Signal<In, Bits<8>>,
                y: Signal<Out, Bits<8>>,
                counter: Counter,
            }

            #[gateware]
            impl Logic for Faulty {
                $($update)*
            }

            // `types.rs` checks the line.
            let refusal = refusal(Faulty::default());
            let place = concat!(" (", file!(), ":");
            assert_eq!(refusal.split(place).next(), Some(concat!("cannot emit block `Faulty`: ", $message)));
        }
    };
}

refuses!(
    a_latch,
    "`y` is not assigned on every path, so it would be a latch or undriven; give it a value first, or make it a `Reg`",
    #[hdl_gen]
    fn update(&mut self) {
        if self.a.val().any() {
            self.y.next = self.a.val();
        }
    }
);

refuses!(
    a_loop,
    "`y` is read before it is assigned on every path; assign it first, or make it a `Reg`",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.y.val() + 1;
    }
);

refuses!(
    a_change_after_a_read,
    "`y` is assigned after it was read; use a second signal",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val();
        self.counter.enable.next = self.y.val().any();
        self.y.next = 0.into();
    }
);

refuses!(
    driving_an_input,
    "`a` is not a signal that this block drives",
    #[hdl_gen]
    fn update(&mut self) {
        self.a.next = 0.into();
    }
);

refuses!(
    driving_a_childs_output,
    "`counter.count` is not a signal that this block drives",
    #[hdl_gen]
    fn update(&mut self) {
        self.counter.count.next = 0.into();
    }
);

refuses!(
    reading_a_childs_input,
    "in the value of `y`, `counter.enable` is a child's input, which lags in Rust; read the signal that drives it",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() + self.counter.enable.val();
    }
);

refuses!(
    a_number_that_does_not_fit,
    "in the value of `y`, 256 does not fit in 8 bits; widen the other side with `bit_cast`",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() + 256;
    }
);

refuses!(
    a_bit_that_does_not_exist,
    "in the value of `y`, a value of 8 bits has no bit 8; the lowest is bit 0",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val().replace_bit(8, true);
    }
);

refuses!(
    arithmetic_without_a_width,
    "in the value of `y`, a number has no width here; compute it in a constant, or write `bits::<N>(..)`",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = (LIMIT + 1).into();
    }
);

refuses!(
    a_process_that_never_wakes,
    "`y` depends only on constants, so its `always @*` would never run; make it a `Constant`",
    #[hdl_gen]
    fn update(&mut self) {
        self.counter.enable.next = true;
        self.y.next = 1.into();
        self.y.next = self.y.val() + 1;
    }
);

#[test]
fn refuses_raw_verilog_and_names_the_child_that_has_it() {
    #[derive(Default, LogicBlock, Module)]
    struct Raw {
        y: OutReg<bool>,
    }

    #[gateware]
    impl Logic for Raw {
        fn update(&mut self) {}
    }

    #[derive(Default, LogicBlock, Module)]
    struct Parent {
        y: Signal<Out, bool>,
        raw: Raw,
    }

    #[gateware]
    impl Logic for Parent {
        #[hdl_gen]
        fn update(&mut self) {
            self.y.next = self.raw.y.val();
        }
    }

    assert_eq!(
        refusal(Parent::default()),
        "cannot emit block `Raw`: its `update` has no `#[hdl_gen]`; raw Verilog is not accepted"
    );
}

#[test]
fn refuses_two_blocks_or_signals_of_one_name() {
    #[derive(Default, LogicBlock, Module)]
    struct Delay<const N: usize> {
        y: OutReg<Bits<N>>,
    }

    #[gateware]
    impl<const N: usize> Logic for Delay<N> {
        #[hdl_gen]
        fn update(&mut self) {
            self.y.next = !self.y.val();
        }
    }

    #[derive(Default, LogicBlock, Module)]
    struct Twins {
        y: Signal<Out, bool>,
        narrow: Delay<2>,
        wide: Delay<3>,
    }

    #[gateware]
    impl Logic for Twins {
        #[hdl_gen]
        fn update(&mut self) {
            self.y.next = self.narrow.y.val().any() && self.wide.y.val().any();
        }
    }

    #[derive(Default, LogicBlock, Module)]
    struct Clash {
        sample: Signal<In, Sample>,
        sample_level: OutReg<Bits<7>>,
    }

    #[gateware]
    impl Logic for Clash {
        #[hdl_gen]
        fn update(&mut self) {
            self.sample_level.next = self.sample.val().level;
        }
    }

    assert!(refusal(Twins::default()).starts_with(
        "cannot emit block `Delay`: two different blocks would both be the module `demo_delay`"
    ));
    assert_eq!(
        refusal(Clash::default()),
        "cannot emit block `Clash`: two things would both be called `sample_level`; rename one"
    );
    assert!(emit("module", Counter::default()).is_err());
}
