//! The Rust engine stops at a broken invariant or assumption, and at nothing else.

use feegate_hdl::prelude::*;
use feegate_sim::{Engine, Native, StepError};

use crate::{in_lockstep, step};

#[derive(Default, LogicBlock, Module)]
struct Tank {
    fill: Signal<In, bool>,
    drain: Signal<In, bool>,
    level: OutReg<Bits<4>>,
    was_draining: Ghost<bool>,
}

#[gateware]
impl Logic for Tank {
    #[hdl_gen]
    fn update(&mut self) {
        self.was_draining.next = self.drain.val();
        if self.fill.val() {
            self.level.next = self.level.val() + 1;
        } else if self.drain.val() {
            assumption!(has_something_to_drain, self.level.val().any());
            assumption!(drains_with_pauses, !self.was_draining.val());
            self.level.next = self.level.val() - 1;
        }
        invariant!(never_spills, self.level.val() <= 3);
        cover!(is_half_full, self.level.val() == 2);
    }
}

/// Only its second tank is ever used.
#[derive(Default, LogicBlock, Module)]
struct Farm {
    fill: Signal<In, bool>,
    drain: Signal<In, bool>,
    level: Signal<Out, Bits<4>>,
    tank: [Tank; 2],
}

#[gateware]
impl Logic for Farm {
    #[hdl_gen]
    fn update(&mut self) {
        self.tank[0].fill.next = false;
        self.tank[0].drain.next = false;
        self.tank[1].fill.next = self.fill.val();
        self.tank[1].drain.next = self.drain.val();
        self.level.next = self.tank[1].level.val();
    }
}

/// The last level. Each letter is a cycle: `f` fills, `d` drains, `b` does both, `.` does neither,
/// `r` resets, and `D` drains during a reset.
fn run(mut engine: impl Engine, cycles: &str) -> Result<u64, StepError> {
    cycles.chars().try_fold(0, |_, cycle| {
        let inputs = ["fb", "dbD"].map(|letters| letters.contains(cycle).into());
        Ok(step(&mut engine, "rD".contains(cycle), &inputs)?[0])
    })
}

fn tank(cycles: &str) -> Result<u64, String> {
    run(Native::new(Tank::default()), cycles).map_err(|error| error.to_string())
}

#[test]
fn a_broken_property_is_named_with_its_block_and_cycle() {
    let broken = |cycle, property| {
        Err(format!(
            "cycle {cycle}: the {property} of block `Tank` does not hold"
        ))
    };
    assert_eq!(tank("rffff."), broken(5, "invariant `never_spills`"));
    assert_eq!(
        tank("r.d"),
        broken(2, "assumption `has_something_to_drain`")
    );
    assert_eq!(tank("rffdd"), broken(4, "assumption `drains_with_pauses`"));
}

#[test]
fn a_property_applies_only_in_its_branch() {
    assert_eq!(tank("rbb."), Ok(2));
}

#[test]
fn a_cover_fails_no_run_whether_or_not_it_is_reached() {
    assert_eq!(tank("rf."), Ok(1));
    assert_eq!(tank("rfff."), Ok(3));
}

#[test]
fn nothing_is_checked_before_the_first_reset() {
    assert_eq!(tank("dd."), Ok(14));
    assert!(tank("dd.rd").unwrap_err().starts_with("cycle 4: "));
}

#[test]
fn nothing_is_checked_during_a_reset() {
    assert_eq!(tank("rDD."), Ok(0));
    assert_eq!(tank("rffffr."), Ok(0));
}

#[test]
fn lockstep_runs_without_the_ghosts_and_says_where_a_child_is() {
    let farm = |cycles| run(in_lockstep::<Farm>(1, str::to_owned), cycles);
    assert_eq!(farm("rfffd.d.").unwrap(), 1);
    assert_eq!(
        farm("rffdd").unwrap_err().to_string(),
        "cycle 4: the assumption `drains_with_pauses` of block `Tank` does not hold in `tank[1]`"
    );
}
