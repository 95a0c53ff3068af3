//! How fast the testbench and the model are, against baselines from the same run.
//! `docs/performance.md` gives the method.

#[path = "../figures.rs"]
mod figures;
mod model;
mod readout;
mod replay;

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use criterion::{Criterion, SamplingMode, Throughput};
use feegate_sim::{Lockstep, VerilatedModel};
use feegate_testbench::Core;

use readout::{AT_RESET_TIMING, FASTEST};
use replay::Tape;

const SYNC_PERIOD: f64 = 6.25;
/// Icarus runs once in a round, and the others once in each of its turns.
const ROUNDS: usize = 4;
const TURNS: usize = 8;

/// Runs a criterion benchmark whose `routine` times itself, and gives its median in seconds.
fn median(
    criterion: &mut Criterion,
    name: &str,
    elements: u64,
    mut routine: impl FnMut() -> Result<Duration>,
) -> f64 {
    let mut times = Vec::new();
    let mut group = criterion.benchmark_group("nfee");
    group
        .sampling_mode(SamplingMode::Flat)
        .throughput(Throughput::Elements(elements));
    group.bench_function(name, |bencher| {
        bencher.iter_custom(|iterations| {
            let first = times.len();
            times.extend((0..iterations).map(|_| routine().expect(name)));
            times[first..].iter().sum()
        });
    });
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let started = Instant::now();
    work()?;
    Ok(started.elapsed())
}

fn main() -> Result<()> {
    let folder = figures::folder()?;
    let core = Core::named("nfee").context("no nfee")?;
    let design = core.emit()?;
    let verilog = VerilatedModel::build(&design)?;
    let tape = Tape::record(verilog.start(1), &folder, |it| readout::run(FASTEST, it))?;
    let clocks = tape.clocks();

    let on_verilator = |work| timed(|| readout::run(work, Box::new(verilog.start(1))));
    let on_rust = |work| timed(|| readout::run(work, core.native()));
    let in_lockstep = |work| {
        timed(|| {
            readout::run(
                work,
                Box::new(Lockstep::new(core.native(), verilog.start(1))),
            )
        })
    };

    let criterion = &mut Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(8));
    median(criterion, "verilator", clocks, || on_verilator(FASTEST));
    median(criterion, "lockstep", clocks, || in_lockstep(FASTEST));
    median(criterion, "rust", clocks, || on_rust(FASTEST));
    let [half_ccd, windows] = [model::half_ccd()?, model::most_windows()?].map(|mut frame| {
        median(criterion, frame.name, frame.pixels, || {
            timed(|| frame.read())
        })
    });

    // A shared machine's speed drifts twofold within seconds, so what is compared takes turns.
    let (on_bare, on_icarus) = (tape.bare_verilator(&design)?, tape.icarus(&design)?);
    let (mut bare, mut icarus) = (Vec::new(), Vec::new());
    // At each timing: Verilator, the Rust, and both.
    let mut ours: [[Vec<_>; 3]; 2] = Default::default();
    for round in 1..=ROUNDS {
        println!("Against the baselines, round {round} of {ROUNDS}");
        for turn in 1..=TURNS {
            bare.push(on_bare()?);
            for ([verilator, rust, lockstep], work) in
                ours.iter_mut().zip([FASTEST, AT_RESET_TIMING])
            {
                verilator.push(on_verilator(work)?);
                rust.push(on_rust(work)?);
                lockstep.push(in_lockstep(work)?);
            }
            if turn == TURNS / 2 {
                icarus.push(on_icarus()?);
            }
        }
    }
    let mean =
        |times: Vec<Duration>| times.iter().sum::<Duration>().as_secs_f64() / times.len() as f64;
    let (bare, icarus) = (mean(bare), mean(icarus));
    let [
        [verilator, rust, lockstep],
        [slow_verilator, slow_rust, slow_lockstep],
    ] = ours.map(|times| times.map(mean));

    println!();
    for (name, seconds) in [
        ("bare C++ loop", bare),
        ("testbench on Verilator", verilator),
        ("testbench on the Rust blocks", rust),
        ("testbench in lockstep", lockstep),
        ("Icarus", icarus),
    ] {
        println!("{name:30} {:>10.0} clocks/s", clocks as f64 / seconds);
    }
    for (name, seconds) in [
        ("model, half a CCD", half_ccd),
        ("model, 115,000 windows", windows),
    ] {
        println!("{name:30} {:>10.1} ms", seconds * 1e3);
    }
    println!();
    let ratios = [
        ("bench_vs_bare_verilator", bare / verilator, Some(0.7)),
        ("verilator_vs_icarus", icarus / verilator, None),
        ("lockstep_vs_icarus", icarus / lockstep, Some(10.0)),
        ("rust_vs_verilator", verilator / rust, Some(0.6)),
        ("lockstep_vs_verilator", verilator / lockstep, Some(0.38)),
        (
            "rust_vs_verilator_at_reset_timing",
            slow_verilator / slow_rust,
            Some(0.6),
        ),
        (
            "lockstep_vs_verilator_at_reset_timing",
            slow_verilator / slow_lockstep,
            Some(0.38),
        ),
        (
            "model_vs_real_time",
            SYNC_PERIOD / half_ccd.max(windows),
            Some(100.0),
        ),
    ];
    figures::publish("ratios.json", &ratios, f64::ge)
}
