//! Several builds at once.

use std::thread;
use std::time::{SystemTime, UNIX_EPOCH};

use feegate_hdl::emit;
use feegate_sim::VerilatedModel;

use crate::lockstep::Timer;
use crate::step;

#[test]
fn threads_that_build_one_new_design_all_get_a_working_model() {
    let mut design = emit("demo", Timer::default()).unwrap();
    design.files[0].text += &format!(
        "// never built before: {:?}\n",
        SystemTime::now().duration_since(UNIX_EPOCH)
    );
    let count_after_ten = |seed| {
        let mut engine = VerilatedModel::build(&design).unwrap().start(seed);
        (0..=11)
            .map(|cycle| step(&mut engine, cycle == 0, &[1]).unwrap()[0])
            .last()
    };
    thread::scope(|scope| {
        let threads = [1, 2, 3, 4].map(|seed| scope.spawn(move || count_after_ten(seed)));
        assert_eq!(threads.map(|thread| thread.join().unwrap()), [Some(10); 4]);
    });
}
