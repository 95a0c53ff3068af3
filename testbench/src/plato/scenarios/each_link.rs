//! A scenario tries one of a fast camera's links, but each has its own codec and RMAP target. These
//! repeat the short scenarios of a group on all four.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use feegate_hdl::Ports;
use feegate_icd::plato::Camera;
use feegate_sim::{Engine, StepError};

use super::{Entry, link, refusals, registers, timing};
use crate::harness::{Failure, Finished, Run, Scenario, Size};
use crate::plato::bench::Bench;

const CAMERA: Camera = Camera::Fast;
/// Longer scenarios stay on one link.
const MOST_CLOCKS: u64 = 300_000;
/// Roughly what a group takes on all links.
const CLOCKS: u64 = 2_000_000;

pub fn scenarios() -> impl Iterator<Item = Scenario> {
    let groups = [
        ("link", link::plan()),
        ("registers", registers::plan()),
        ("refusals", refusals::plan()),
        ("timing", timing::plan()),
    ];
    groups.into_iter().map(|(group, mut plan)| {
        plan.retain(|entry| entry.is_for(CAMERA.into()) && entry.clocks <= MOST_CLOCKS);
        Scenario {
            name: format!("on_each_link/{group}"),
            size: Size::Full,
            clocks: CLOCKS,
            is_random: false,
            checks: Vec::new(),
            parameters: &[],
            procedure: Box::new(move |run| run_all(run, &plan)),
        }
    })
}

/// One engine, for one bench after another.
#[derive(Clone)]
struct Lent {
    engine: Rc<RefCell<Box<dyn Engine>>>,
    ports: Ports,
}

impl Engine for Lent {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.engine.borrow_mut().step(reset, inputs, outputs)
    }
}

fn run_all(run: Run, plan: &[Entry]) -> Finished {
    let engine = Lent {
        ports: run.engine.ports().clone(),
        engine: Rc::new(RefCell::new(run.engine)),
    };
    let mut all = Finished::bare(Ok(()));
    for (entry, link) in plan
        .iter()
        .flat_map(|entry| (0..CAMERA.links()).map(move |link| (entry, link)))
    {
        let start = all.tally.clocks;
        let turn = Run {
            engine: Box::new(engine.clone()),
            start_twin: None,
            parameters: run.parameters,
            seed: run.seed ^ start,
            cycle_limit: run.cycle_limit.saturating_sub(start),
            progress: Arc::default(),
        };
        let finished = Bench::run(turn, CAMERA.into(), entry.options.is_cold, |bench| {
            bench.dpu.link = link;
            (entry.procedure)(bench)
        });
        all.tally = [all.tally, finished.tally].into_iter().sum();
        all.timings = [&all.timings, &finished.timings].into_iter().collect();
        run.progress.store(all.tally.clocks, Ordering::Relaxed);
        if let Err(failure) = finished.outcome {
            let name = entry.name;
            let problem = format!("{name} on link {link}, counted from cycle {start}: {failure}");
            all.outcome = Err(Failure::Expectation(problem));
            break;
        }
    }
    all
}
