//! A proof passes what always holds, and nothing else. These tests need `yosys`.

use feegate_hdl::prelude::*;
use feegate_hdl::{Design, emit};
use feegate_sim::{Outcome, Proof, Scope};

#[derive(Default, LogicBlock, Module)]
struct Stock {
    add: Signal<In, bool>,
    take: Signal<In, bool>,
    count: OutReg<Bits<5>>,
}

#[gateware]
impl Logic for Stock {
    #[hdl_gen]
    fn update(&mut self) {
        if self.take.val() {
            assumption!(is_in_stock, self.count.val().any());
            self.count.next = self.count.val() - 1;
        } else if self.add.val() && self.count.val() != 20 {
            self.count.next = self.count.val() + 1;
        }
        invariant!(fits_the_shelf, self.count.val() <= 20);
        cover!(is_full, self.count.val() == 20);
    }
}

#[derive(Default, LogicBlock, Module)]
struct Shop {
    delivery: Signal<In, bool>,
    customer: Signal<In, bool>,
    count: Signal<Out, Bits<5>>,
    stock: Stock,
}

#[gateware]
impl Logic for Shop {
    #[hdl_gen]
    fn update(&mut self) {
        self.stock.add.next = self.delivery.val();
        self.stock.take.next = self.customer.val() && self.stock.count.val().any();
        self.count.next = self.stock.count.val();
        invariant!(shows_no_more_than_fits, self.count.val() <= 20);
    }
}

/// The shop's Verilog, with one change.
fn shop(from: &str, to: &str) -> Design {
    let mut design = emit("shop", Shop::default()).unwrap();
    assert!(design.files.iter().any(|file| file.text.contains(from)));
    for file in &mut design.files {
        file.text = file.text.replace(from, to);
    }
    design
}

/// Each property with its outcome, and a `!` if that fails the proof.
fn outcomes(proof: Proof, design: &Design) -> Vec<String> {
    let findings = proof.run(design).unwrap_or_else(|error| panic!("{error}"));
    let described = findings.iter().map(|finding| {
        let outcome = match (finding.scope, &finding.outcome) {
            (_, Outcome::Found { clocks, .. }) => format!("after {clocks}"),
            (scope @ (Scope::Assumed | Scope::Simulated), _) => format!("{scope:?}"),
            (_, outcome) => format!("{outcome:?}"),
        };
        let mark = if finding.passed() { "" } else { "!" };
        format!("{} {outcome}{mark}", finding.property.name)
    });
    described.collect()
}

const METHODS: [fn(&str) -> Proof; 2] = [Proof::by_reachability, Proof::by_induction];

#[test]
fn both_methods_prove_a_sound_design_and_reach_its_cover() {
    for method in METHODS {
        assert_eq!(
            outcomes(method("shop"), &shop("", "")),
            [
                "is_in_stock Never",
                "fits_the_shelf Never",
                "is_full after 22",
                "shows_no_more_than_fits Never"
            ]
        );
    }
}

#[test]
fn both_methods_find_a_fault_that_is_deeper_than_an_induction_looks() {
    for method in METHODS {
        let found = outcomes(method("shop"), &shop("!= 5'd20", "!= 5'd21"));
        assert_eq!(found[1], "fits_the_shelf after 23!");
    }
}

#[test]
fn an_assumption_is_granted_to_its_own_block_and_demanded_of_the_parent() {
    let careless = shop("customer &&", "customer ||");
    assert_eq!(
        outcomes(Proof::by_induction("shop_stock"), &careless),
        [
            "is_in_stock Assumed",
            "fits_the_shelf Never",
            "is_full after 22"
        ]
    );
    let found = outcomes(Proof::by_reachability("shop"), &careless);
    assert_eq!(found[0], "is_in_stock after 2!");
}

#[test]
fn a_cover_that_cannot_come_about_fails() {
    let found = outcomes(Proof::by_induction("shop"), &shop("!= 5'd20", "!= 5'd19"));
    assert_eq!(found[2], "is_full Never!");
}

#[test]
fn what_is_cut_or_freed_may_do_anything() {
    let (design, whole) = (shop("", ""), Proof::by_reachability("shop"));
    let broken = "shows_no_more_than_fits after 2!";
    assert_eq!(outcomes(whole.clone().cut("shop_stock"), &design), [broken]);
    assert_eq!(outcomes(whole.free("u_stock.count"), &design)[3], broken);
}

#[test]
fn a_later_step_relies_only_on_what_was_proved() {
    let design = shop("!= 5'd20", "!= 5'd21");
    let later = Proof::by_reachability("shop").then_by_induction(&["shows_no_more_than_fits"]);
    for proof in [later.clone(), later.except(&["shop_stock.fits_the_shelf"])] {
        assert_eq!(
            outcomes(proof, &design)[3],
            "shows_no_more_than_fits after 23!"
        );
    }
}

#[test]
fn the_waveform_of_a_fault_ends_at_the_wrong_value() {
    let design = shop("!= 5'd20", "!= 5'd21");
    let finding = Proof::by_induction("shop").refute(&design, "fits_the_shelf");
    let Outcome::Found { waveform, .. } = finding.unwrap().outcome else {
        panic!("the fault was missed");
    };
    let mut parser = vcd::Parser::new(waveform.as_bytes());
    let header = parser.parse_header().unwrap();
    let count = header.find_var(&["shop", "count"]).unwrap().code;
    let values = parser.filter_map(|command| match command.unwrap() {
        vcd::Command::ChangeVector(code, value) if code == count => Some(value.to_string()),
        _ => None,
    });
    assert!(
        values
            .collect::<Vec<_>>()
            .ends_with(&["10100".into(), "10101".into()])
    );
}

#[test]
fn a_name_that_is_not_in_the_design_is_refused() {
    let whole = Proof::by_induction("shop");
    for (proof, name) in [
        (Proof::by_induction("shed"), "`shed`"),
        (whole.clone().cut("stock"), "`stock`"),
        (whole.clone().except(&["is_full"]), "`is_full`"),
        (whole.free("u_stock.amount"), "u_stock.amount"),
    ] {
        let error = proof.run(&shop("", "")).unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
    }
}
