//! Ports by name, and lockstep on random inputs.

use feegate_hdl::prelude::*;
use feegate_sim::{Bench, Native, check_in_lockstep};

/// With `IS_CAREFUL` it says that it must not be raised past 7.
#[derive(Default, LogicBlock, Module)]
struct Gauge<const IS_CAREFUL: bool> {
    raise: Signal<In, Bits<2>>,
    level: OutReg<Bits<4>>,
}

#[gateware]
impl<const IS_CAREFUL: bool> Logic for Gauge<IS_CAREFUL> {
    #[hdl_gen]
    fn update(&mut self) {
        self.level.next = self.level.val() + bit_cast::<4, 2>(self.raise.val());
        if IS_CAREFUL {
            assumption!(
                stops_in_time,
                self.level.val() + bit_cast::<4, 2>(self.raise.val()) <= 7
            );
        }
        invariant!(stays_low, self.level.val() <= 7);
    }
}

#[test]
fn a_wrong_name_or_value_is_refused() {
    let mut bench = Bench::new(Native::new(Gauge::<true>::default())).unwrap();
    let refusals = [
        bench.set("level", 1).unwrap_err(),
        bench.set("raise", 4).unwrap_err(),
        bench.get("lvl").unwrap_err(),
    ];
    assert_eq!(
        refusals.map(|error| error.to_string()),
        [
            "the block has no input `level`; it has raise",
            "4 does not fit the 2-bit input `raise`",
            "the block has no output `lvl`; it has level",
        ]
    );
}

#[test]
fn random_inputs_start_again_at_a_broken_assumption_and_stop_at_a_broken_invariant() {
    let run = check_in_lockstep(Gauge::<true>::default, 1000, 1).unwrap();
    assert!(run.broken_assumptions > 10);
    assert_eq!(run.stimulus.unwrap().cycles(), 1001);
    let error = check_in_lockstep(Gauge::<false>::default, 1000, 1).unwrap_err();
    assert!(
        error.to_string().contains("the invariant `stays_low`"),
        "{error}"
    );
}

#[test]
fn random_inputs_find_a_word_that_must_not_be_used() {
    #[derive(Default, LogicBlock, Module)]
    struct Careless {
        address: Signal<In, Bits<3>>,
        word: Signal<Out, Bits<32>>,
        ram: Ram<Bits<32>, 3>,
    }

    #[gateware]
    impl Logic for Careless {
        #[hdl_gen]
        fn update(&mut self) {
            self.ram.write_enable.next = true;
            self.ram.write_address.next = 0.into();
            self.ram.write_data.next = 0.into();
            self.ram.read_address.next = self.address.val();
            self.word.next = self.ram.read_data.val();
        }
    }

    let error = check_in_lockstep(Careless::default, 100, 1)
        .unwrap_err()
        .to_string();
    assert!(
        error.starts_with("cycle 1: `word` is ") && error.contains("the RAM `u_ram`"),
        "{error}"
    );
}
