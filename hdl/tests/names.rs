//! The derives leave users free to choose the names that the derived code uses itself.

use feegate_hdl::parts::Fifo;
use feegate_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Leaf {
    Green,
    Brown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Place {
    row: Bits<4>,
    is_taken: bool,
}

#[derive(Default, Group, LogicBlock)]
struct Member {
    place: OutReg<Place>,
}

#[derive(Default, LogicBlock, Module)]
struct Phase {
    leaf: Signal<In, Leaf>,
    member: Member,
}

#[gateware]
impl Logic for Phase {
    #[hdl_gen]
    fn update(&mut self) {
        self.member.place.next.row = self.member.place.val().row + 1;
        self.member.place.next.is_taken = self.leaf.val() == Leaf::Brown;
    }
}

#[test]
fn a_type_may_be_named_like_one_of_ours() {
    let ports = feegate_hdl::emit("tree", Phase::default()).unwrap().ports;
    let names: Vec<_> = ports.outputs.iter().map(|port| &port.name).collect();
    assert_eq!(names, ["member_place_row", "member_place_is_taken"]);
}

#[test]
fn two_fifos_of_one_size_may_hold_different_types() {
    #[derive(Default, LogicBlock, Module)]
    struct Both {
        plain: Fifo<Bits<5>, 2>,
        places: Fifo<Place, 2>,
    }

    #[gateware]
    impl Logic for Both {
        #[hdl_gen]
        fn update(&mut self) {
            self.plain.clear.next = false;
            self.plain.push.next = false;
            self.plain.tail.next = self.places.head.val().into();
            self.plain.head_ready.next = false;
            self.places.clear.next = false;
            self.places.push.next = false;
            self.places.tail.next = self.places.head.val();
            self.places.head_ready.next = false;
        }
    }

    let files = feegate_hdl::emit("both", Both::default()).unwrap().files;
    let names: Vec<_> = files.iter().map(|file| &file.name).collect();
    assert_eq!(
        names,
        [
            "both.v",
            "both_fifo_4x5.v",
            "both_fifo_4x5_2.v",
            "both_ram.v"
        ]
    );
}
