//! A user's own block with triple modular redundancy, and upsets in it.

use feegate_hdl::prelude::*;
use feegate_hdl::{Design, Storage, emit, emit_tmr};
use feegate_sim::{Native, VerilatedModel};

use crate::step;

/// A synchroniser that is not ours.
#[derive(Default, LogicBlock, Module)]
struct Edge {
    pin: Signal<In, bool>,
    rises: Signal<Out, bool>,
    stage: [Reg<bool>; 3],
}

#[gateware]
impl Logic for Edge {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage[0].next = self.pin.val();
        self.stage[1].next = self.stage[0].val();
        self.stage[2].next = self.stage[1].val();
        self.rises.next = self.stage[1].val() && !self.stage[2].val();
    }
}

/// Its registers only copy each other too, but an upset would go round for ever.
#[derive(LogicBlock, Module, SmartDefault)]
struct Ring {
    #[default(Reg::new(true))]
    even: OutReg<bool>,
    odd: Reg<bool>,
}

#[gateware]
impl Logic for Ring {
    #[hdl_gen]
    fn update(&mut self) {
        self.even.next = self.odd.val();
        self.odd.next = self.even.val();
    }
}

#[derive(Default, LogicBlock, Module)]
struct Tally {
    pin: Signal<In, bool>,
    count: OutReg<Bits<4>>,
    /// The name that a copy of `count` would have.
    count_a: Signal<Out, bool>,
    first_count: Signal<Out, Bits<4>>,
    edge: Edge,
    ring: Ring,
    log: Ram<Bits<4>, 4>,
}

#[gateware]
impl Logic for Tally {
    #[hdl_gen]
    fn update(&mut self) {
        self.edge.pin.next = self.pin.val();
        if self.edge.rises.val() {
            self.count.next = self.count.val() + 1;
        }
        self.count_a.next = self.ring.even.val();
        self.log.write_enable.next = self.edge.rises.val();
        self.log.write_address.next = self.count.val();
        self.log.write_data.next = 9.into();
        self.log.read_address.next = 0.into();
        self.first_count.next = 0.into();
        if self.count.val() > 1 {
            self.first_count.next = self.log.read_data.val();
        }
    }
}

fn tripled() -> Design {
    emit_tmr("demo", Tally::default()).unwrap()
}

/// Whether every output is the Rust's, with bit 0 of these copies flipped at these clocks. The pin
/// pulses twice at the start, and is then low.
fn withstands(model: &VerilatedModel, storage: &Storage, flips: &[(u64, usize)]) -> bool {
    let (mut rust, mut verilog) = (Native::new(Tally::default()), model.start(1));
    (0..40).all(|clock| {
        for &(_, copy) in flips.iter().filter(|flip| flip.0 == clock) {
            verilog.flip(storage, copy, 0).unwrap();
        }
        let (reset, pin) = (clock == 0, [matches!(clock, 2 | 6).into()]);
        step(&mut rust, reset, &pin).unwrap() == step(&mut verilog, reset, &pin).unwrap() || reset
    })
}

#[test]
fn a_chain_and_a_ram_are_tripled_whole_and_all_else_register_by_register() {
    let (plain, tripled) = (emit("demo", Tally::default()).unwrap(), tripled());
    let names = |design: &Design| Vec::from_iter(design.files.iter().map(|it| it.name.clone()));
    assert_eq!(
        (names(&plain), &plain.ports),
        (names(&tripled), &tripled.ports)
    );
    for (plain, tripled) in plain.storage.iter().zip(&tripled.storage) {
        assert_eq!(
            (&plain.copies[..], tripled.copies.len()),
            (&[tripled.path.clone()][..], 3)
        );
    }
    assert_eq!(
        Vec::from_iter(tripled.storage.iter().map(|it| &it.copies[2])),
        [
            "count_copy_c",
            "u_edge_c.stage_0",
            "u_edge_c.stage_1",
            "u_edge_c.stage_2",
            "u_ring.even_c",
            "u_ring.odd_c",
            "u_log_c.read_data",
            "u_log_c.words"
        ]
    );
}

#[test]
fn upsets_add_up_only_in_the_words_of_a_ram() {
    let model = VerilatedModel::build_for_upsets(&tripled(), &[]).unwrap();
    for storage in &model.design().storage {
        let path = &storage.path;
        for copy in 0..3 {
            assert!(withstands(&model, storage, &[(20, copy)]), "{path}");
        }
        let one_by_one = withstands(&model, storage, &[(20, 0), (21, 1), (22, 2)]);
        assert_eq!(one_by_one, storage.words.is_none(), "{path}");
        // With the pin low, the chain's last stage cannot make an edge.
        let at_once = withstands(&model, storage, &[(20, 0), (20, 2)]);
        assert_eq!(at_once, path == "u_edge.stage_2", "{path}");
    }

    let count = &model.design().storage[0];
    let refusal = |copy, bit| {
        model
            .start(1)
            .flip(count, copy, bit)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(0, 4).contains("no bit 4 in copy 0 of `count`"));
    assert!(refusal(3, 0).contains("no bit 0 in copy 3 of `count`"));
}
