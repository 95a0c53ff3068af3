//! How parameters and properties are printed, and which of them are refused.

use feegate_hdl::prelude::*;
use feegate_hdl::{Module, Number, PropertyKind, emit};

fn refusal(block: impl Module) -> String {
    emit("demo", block).unwrap_err().to_string()
}

/// Stays busy for a while.
#[derive(SmartDefault, LogicBlock, Module)]
struct Timer {
    /// How long it is busy.
    #[default(Parameter::new(10, 1..=10_000))]
    clocks: Parameter,
    start: Signal<In, bool>,
    busy: Signal<Out, bool>,
    length: Count<8>,
    left: Reg<Bits<8>>,
    has_started: Ghost<bool>,
    is_fresh: Signal<Local, bool>,
}

#[gateware]
impl Logic for Timer {
    fn elaborate(&mut self) {
        self.length.derive(self.clocks.number());
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.left.val().any();
        self.has_started.next = self.start.val();
        self.is_fresh.next = self.left.val() == self.length.val();
        if self.start.val() {
            assumption!(starts_when_idle, !self.busy.val());
            self.left.next = self.length.val();
        } else if self.busy.val() {
            self.left.next = self.left.val() - 1;
        }
        invariant!(loads, self.has_started.val() == self.is_fresh.val());
        for i in 0..2 {
            cover!(sets_bit, self.left.val().get_bit(i));
        }
    }
}

/// A parent of `Timer` with the given `elaborate`.
macro_rules! parent {
    (|$this:ident| $elaborate:expr) => {{
        #[derive(SmartDefault, LogicBlock, Module)]
        struct Parent {
            /// The clock's frequency.
            #[default(Parameter::new(1000, 0..=250_000_000))]
            hz: Parameter,
            busy: Signal<Out, bool>,
            timer: Timer,
        }

        #[gateware]
        impl Logic for Parent {
            fn elaborate(&mut self) {
                let $this = self;
                $elaborate;
            }

            #[hdl_gen]
            fn update(&mut self) {
                self.busy.next = self.timer.busy.val();
                self.timer.start.next = !self.busy.val();
            }
        }

        Parent::default()
    }};
}

#[test]
fn a_child_prints_its_parameters_and_properties() {
    let parent = parent!(|this| this.timer.clocks.set(this.hz.number() / 50));
    let design = emit("demo", parent).unwrap();
    let instance = "demo_timer #(.CLOCKS(HZ / 50)) u_timer (";
    assert!(design.files[0].text.contains(instance));
    insta::assert_snapshot!(design.files[1].text);

    let parameters = (design.parameters.iter())
        .map(|top| (top.name.as_str(), top.default, top.range.clone(), top.doc));
    assert_eq!(
        parameters.collect::<Vec<_>>(),
        [("HZ", 1000, 0..=250_000_000, "The clock's frequency.")]
    );
    let properties = (design.properties.iter())
        .map(|property| (&*property.module, &*property.name, property.kind));
    assert_eq!(
        properties.collect::<Vec<_>>(),
        [
            ("demo_timer", "starts_when_idle", PropertyKind::Assumption),
            ("demo_timer", "loads", PropertyKind::Invariant),
            ("demo_timer", "sets_bit_0", PropertyKind::Cover),
            ("demo_timer", "sets_bit_1", PropertyKind::Cover),
        ]
    );
}

#[test]
fn synthesis_sees_no_ghost_and_no_property() {
    let text = &emit("demo", Timer::default()).unwrap().files[0].text;
    let (before, rest) = text.split_once("`ifdef FORMAL").unwrap();
    let (formal, after) = rest.split_once("`endif").unwrap();
    let words = [
        "has_started",
        "is_fresh",
        "has_been_reset",
        "assert (",
        "assume (",
        "cover (",
    ];
    for word in words {
        let places = [before, formal, after].map(|part| part.contains(word));
        assert_eq!(places, [false, true, false], "{word}");
    }
}

#[test]
fn refuses_a_ghost_that_feeds_the_hardware() {
    #[derive(Default, LogicBlock, Module)]
    struct Haunted {
        y: OutReg<bool>,
        past: Ghost<bool>,
        is_due: Signal<Local, bool>,
    }

    #[gateware]
    impl Logic for Haunted {
        #[hdl_gen]
        fn update(&mut self) {
            self.past.next = self.y.val();
            self.is_due.next = !self.past.val();
            if self.is_due.val() {
                self.y.next = true;
            }
        }
    }

    assert_eq!(
        refusal(Haunted::default()),
        "cannot emit block `Haunted`: the hardware reads the ghost `past`; make it a `Reg`"
    );
}

#[test]
fn refuses_a_formula_that_could_go_wrong_at_any_setting() {
    assert_eq!(
        refusal(parent!(|this| {
            this.timer.clocks.set(this.hz.number() * 9 / 1000)
        })),
        "cannot emit block `Timer`: `HZ * 9` can pass the 32 bits of a Verilog integer; \
        divide first, or narrow a range"
    );
    assert_eq!(
        refusal(parent!(|this| {
            this.timer.clocks.set(Number::from(5000) / this.hz.number())
        })),
        "cannot emit block `Timer`: the divisor `HZ` can be zero"
    );
}

#[test]
fn refuses_an_elaborate_that_verilog_could_not_follow() {
    assert_eq!(
        refusal(parent!(|this| {
            let limit = this.timer.clocks.number();
            this.hz.require(this.hz.number().at_least(limit), "is low")
        })),
        "cannot emit block `Parent`: `elaborate` can read only its own block's parameters"
    );
    assert_eq!(
        refusal(parent!(|this| {
            (this.timer.clocks).require(this.hz.number().equals(1), "is wrong")
        })),
        "cannot emit block `Timer`: only its own `elaborate` can `require` anything of CLOCKS"
    );
    assert_eq!(
        refusal(parent!(|this| this.hz.set(5))),
        "cannot emit block `Parent`: only a parent can `set` HZ"
    );
    let mut top = Timer::default();
    top.clocks.set(5);
    assert_eq!(
        refusal(top),
        "cannot emit block `Timer`: only a parent can `set` CLOCKS"
    );
}

#[test]
fn refuses_a_setting_that_passes_over_a_block() {
    /// Its Verilog would read the outer `HZ` as its own.
    #[derive(SmartDefault, LogicBlock, Module)]
    struct Middle {
        #[default(Parameter::new(7, 1..=100))]
        hz: Parameter,
        timer: Timer,
    }

    #[gateware]
    impl Logic for Middle {
        #[hdl_gen]
        fn update(&mut self) {
            self.timer.start.next = false;
        }
    }

    #[derive(SmartDefault, LogicBlock, Module)]
    struct Outer {
        #[default(Parameter::new(9, 1..=100))]
        hz: Parameter,
        middle: Middle,
    }

    #[gateware]
    impl Logic for Outer {
        fn elaborate(&mut self) {
            self.middle.timer.clocks.set(self.hz.number() + 1);
        }

        #[hdl_gen]
        fn update(&mut self) {}
    }

    assert_eq!(
        refusal(Outer::default()),
        "cannot emit block `Timer`: only its parent can `set` CLOCKS from a parameter; \
        hand the value down through each block"
    );
}
