//! What random designs have shown, each in its smallest form.

use feegate_hdl::prelude::*;
use feegate_sim::{Bench, BenchError};

const FAR: u64 = 1 << 40;

#[derive(Default, LogicBlock, Module)]
struct Findings {
    a: Signal<In, Bits<8>>,
    shifted_far: Signal<Out, Bits<8>>,
    sum_shifted_far: Signal<Out, Bits<8>>,
}

#[gateware]
impl Logic for Findings {
    #[hdl_gen]
    fn update(&mut self) {
        self.shifted_far.next = self.a.val().signed_shr(FAR.to_bits::<64>() | 1);
        self.sum_shifted_far.next = (self.a.val() + 1) << FAR;
    }
}

#[test]
fn each_has_its_value() -> Result<(), BenchError> {
    let mut bench = Bench::in_lockstep(Findings::default)?;
    bench.set("a", 0x85)?;
    bench.step()?;
    for (output, value) in [("shifted_far", 0xFF), ("sum_shifted_far", 0)] {
        assert_eq!(bench.get(output)?, value, "{output}");
    }
    Ok(())
}
