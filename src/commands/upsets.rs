//! `feegate upsets`

use anyhow::{Context, Result, ensure};
use feegate_sim::VerilatedModel;
use feegate_testbench::{Campaign, Core, Effect, Upset};
use indicatif::{HumanCount, ProgressBar};

use super::cores::{Cores, Redundancy};
use super::engine;
use crate::files::output::say;
use crate::job::Status;

const EFFECTS: [(Effect, &str); 5] = [
    (Effect::None, "no effect"),
    (Effect::Reported, "reported by the core"),
    (Effect::UntilNextFrame, "wrong until the next frame"),
    (Effect::UntilReconfigured, "wrong until reconfigured"),
    (Effect::Hung, "hung until reset"),
];

/// Flip each flip-flop of cores while they work, and a sample of their RAM bits
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    #[command(flatten)]
    redundancy: Redundancy,
    /// Only the registers and RAMs whose path contains TEXT
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Only N bits of each core, drawn at random
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sample: Option<u32>,
    /// Decides the clock of each upset
    #[arg(long, value_name = "N", default_value_t = Campaign::default().seed)]
    seed: u64,
    /// List every upset that had an effect, not only those that hung the core
    #[arg(long, conflicts_with = "tmr")]
    list: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let mut campaign = Campaign::default();
    campaign.seed = arguments.seed;
    campaign.filter = arguments.filter.clone().unwrap_or_default();
    campaign.sample = arguments.sample.map(|sample| sample as usize);

    let mut designs = Vec::new();
    for core in arguments.cores.chosen() {
        let design = arguments.redundancy.emit(core)?;
        if (design.storage.iter()).any(|storage| storage.path.contains(&campaign.filter)) {
            designs.push((core, design));
        }
    }
    ensure!(
        !designs.is_empty(),
        "no register or RAM has {:?} in its path, which is like u_port.u_link.u_receiver.window",
        campaign.filter
    );
    let mut has_passed = true;
    for (core, design) in designs {
        let source = format!("{}{}", core.name(), arguments.redundancy.option());
        let model = engine::compile_by(&source, || Campaign::build(core, &design))?;
        has_passed &= match arguments.redundancy.tmr {
            true => withstand(&campaign, core, &model),
            false => sort(&campaign, core, &model, arguments.list)?,
        };
    }
    Ok(Status::passed_if(has_passed))
}

fn withstand(campaign: &Campaign, core: &'static Core, model: &VerilatedModel) -> bool {
    let name = core.name();
    let withstood = match campaign.withstand(core, model) {
        Ok(withstood) => withstood,
        Err(failure) => {
            say!("FAIL  {name}: {failure}");
            return false;
        }
    };
    // A few bits may well be ones that no output depends on.
    let is_whole = campaign.filter.is_empty() && campaign.sample.is_none();
    let controls = [
        ("flip-flop", withstood.flip_flops, withstood.double_upset),
        ("RAM bit", withstood.ram_bits, withstood.double_ram_upset),
    ];
    let controls: Vec<_> = controls.iter().filter(|(_, count, _)| *count > 0).collect();
    let has_passed = !is_whole || controls.iter().all(|(.., failure)| failure.is_some());
    say!(
        "{}  {name}: {} flip-flops and {} RAM bits flipped; no output differed in {} clocks",
        if has_passed { "pass" } else { "FAIL" },
        HumanCount(withstood.flip_flops as u64),
        HumanCount(withstood.ram_bits as u64),
        HumanCount(withstood.clocks)
    );
    for (kind, _, failure) in controls {
        match failure {
            Some(failure) => say!("      two copies of each {kind} at once do fail: {failure}"),
            None => say!("      two copies of each {kind} at once pass too, so this shows nothing"),
        }
    }
    has_passed
}

fn sort(
    campaign: &Campaign,
    core: &'static Core,
    model: &VerilatedModel,
    lists_all: bool,
) -> Result<bool> {
    let bar = ProgressBar::new(0);
    let upsets = campaign.sort(core, model, |total| {
        bar.set_length(total as u64);
        bar.inc(1);
    });
    bar.finish_and_clear();
    let upsets = upsets.with_context(|| format!("{} does not work", core.name()))?;

    say!("{:30}{:>10}{:>10}", core.name(), "flip-flops", "RAM bits");
    for (effect, words) in EFFECTS {
        let count = |is_in_ram| {
            let is_counted = |it: &&Upset| (it.effect, it.is_in_ram) == (effect, is_in_ram);
            HumanCount(upsets.iter().filter(is_counted).count() as u64).to_string()
        };
        say!("  {words:28}{:>10}{:>10}", count(false), count(true));
    }
    for (effect, words) in EFFECTS {
        let is_listed = effect == Effect::Hung || (lists_all && effect != Effect::None);
        for upset in upsets.iter().filter(|it| is_listed && it.effect == effect) {
            let (path, bit, clock) = (&upset.path, upset.bit, upset.clock);
            let failure = (upset.failure.as_ref()).map_or(String::new(), |it| format!(": {it}"));
            say!("  {words}: {path}[{bit}] at cycle {clock}{failure:.100}");
        }
    }
    Ok(upsets.iter().all(|upset| upset.effect != Effect::Hung))
}
