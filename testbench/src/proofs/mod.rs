//! The proofs of the cores' properties, and the faults that show that they can fail.

#[cfg(test)]
mod page;

use feegate_hdl::{Design, EmitError, SecdedTrial, emit};
use feegate_sim::{BuildError, Finding, Outcome, Proof};

use crate::harness::Core;

/// One module to prove.
#[derive(Clone, Debug)]
pub struct ProofCase {
    name: String,
    /// None for the SECDED trial, which is in no core.
    core: Option<&'static Core>,
    proof: Proof,
    faults: Vec<PlantedFault>,
}

/// A fault that is put into the Verilog, and the invariant that must catch it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PlantedFault {
    /// What it does.
    pub name: &'static str,
    /// The invariant.
    pub breaks: &'static str,
    /// The Verilog as it is, and with the fault.
    change: [&'static str; 2],
}

/// What one proof showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProofVerdict {
    /// One for each property.
    pub findings: Vec<Finding>,
    /// Each planted fault, with the clocks in which it breaks its invariant, if it does.
    pub faults: Vec<(PlantedFault, Option<u32>)>,
}

const EARLY_RUN: PlantedFault = PlantedFault {
    name: "Run does not wait for an FCT sent",
    breaks: "run_follows_an_fct_sent",
    change: [" && has_sent_fct", ""],
};
const LATE_ANSWER: PlantedFault = PlantedFault {
    name: "A late answer from the memory counts",
    breaks: "only_an_open_access_is_answered",
    change: ["done = is_open && memory_done", "done = memory_done"],
};

impl ProofCase {
    /// Every proof, the slowest first.
    pub fn all() -> Vec<Self> {
        let cameras = |part: &str, proof: fn(&str) -> Proof| {
            ["nfee", "ffee", "nfee-flight"]
                .map(|core| Self::of(core, &format!("/{part}"), proof(&core.replace('-', "_"))))
        };
        let mut cases = Vec::new();
        cases.extend(cameras("port", port).map(|case| case.catching(LATE_ANSWER)));
        cases.push(Self::of("rmap", "", rmap()).catching(LATE_ANSWER));
        cases.extend(cameras("channel", channel));
        cases.push(Self::of("spacewire", "", link("spacewire", "spacewire")).catching(EARLY_RUN));
        for core in ["nfee", "ffee", "nfee-flight", "pacs-spu"] {
            let top = core.replace('-', "_");
            let proof = link(&top, &format!("{top}_spw_link"));
            cases.push(Self::of(core, "/link", proof).catching(EARLY_RUN));
        }
        cases.extend(cameras("supervisor", supervisor));
        cases.extend(cameras("sequencer", |top| {
            Proof::by_induction(&format!("{top}_sequencer"))
        }));
        let driver = Proof::by_induction("nfee_flight_ccd_driver");
        cases.push(Self::of("nfee-flight", "/driver", driver));
        cases.push(Self {
            name: "secded".to_owned(),
            core: None,
            proof: Proof::by_induction("secded"),
            faults: Vec::new(),
        });
        cases
    }

    fn of(core: &str, part: &str, proof: Proof) -> Self {
        Self {
            name: format!("{core}{part}"),
            core: Some(Core::named(core).expect("a proof names a core of the table")),
            proof,
            faults: Vec::new(),
        }
    }

    fn catching(mut self, fault: PlantedFault) -> Self {
        self.faults.push(fault);
        self
    }

    /// As `nfee/sequencer`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The Verilog that holds its module.
    pub fn emit(&self) -> Result<Design, EmitError> {
        match self.core {
            Some(core) => core.emit(),
            None => emit("secded", SecdedTrial::default()),
        }
    }

    /// Proves `design`, and then tries each planted fault in it.
    pub fn run(&self, design: &Design) -> Result<ProofVerdict, BuildError> {
        let findings = self.proof.run(design)?;
        let mut faults = Vec::new();
        for fault in &self.faults {
            let finding = self.proof.refute(&fault.planted(design), fault.breaks)?;
            let clocks = match finding.outcome {
                Outcome::Found { clocks, .. } => Some(clocks),
                _ => None,
            };
            faults.push((*fault, clocks));
        }
        Ok(ProofVerdict { findings, faults })
    }
}

impl PlantedFault {
    fn planted(&self, design: &Design) -> Design {
        let mut design = design.clone();
        for file in &mut design.files {
            file.text = file.text.replace(self.change[0], self.change[1]);
        }
        design
    }
}

impl ProofVerdict {
    /// Whether every property came out as it should, and every planted fault was caught.
    pub fn passed(&self) -> bool {
        self.findings.iter().all(Finding::passed)
            && self.faults.iter().all(|(_, clocks)| clocks.is_some())
    }
}

/// With its timers free, it holds for every clock frequency and bit rate.
fn link(top: &str, module: &str) -> Proof {
    Proof::by_induction(module)
        .cut(&format!("{top}_spw_receiver"))
        .free("u_controller.timer")
        .free("u_transmitter.divider")
}

/// With its timer free, it holds for every time-out.
fn rmap() -> Proof {
    Proof::by_reachability("rmap")
        .cut("rmap_fifo_512x32")
        .free("u_access.waited")
        .then_by_induction(&["the_address_stays_inside_the_command"])
}

fn port(top: &str) -> Proof {
    Proof::by_reachability(&format!("{top}_port"))
        .cut(&format!("{top}_spw_link"))
        .free("u_rmap.u_access.waited")
        .then_by_induction(&["the_address_stays_inside_the_command"])
        .then_by_reachability(&["only_a_verified_write_reaches_a_critical_register"])
}

fn supervisor(top: &str) -> Proof {
    let proof =
        Proof::by_reachability(&format!("{top}_supervisor")).cut(&format!("{top}_analog_scanner"));
    match top {
        // So it holds for every `MILLISECOND_CLOCKS`.
        "nfee_flight" => proof.cut("nfee_flight_sync_timer"),
        _ => proof.cut(&format!("{top}_error_log")),
    }
}

/// What is left out depends on the sum of all the lengths in the RAM of tickets.
fn channel(top: &str) -> Proof {
    let tickets = match top {
        "nfee" => "2048x18",
        "ffee" => "512x18",
        _ => "4096x18",
    };
    let of_tickets = |name| format!("{top}_fifo_{tickets}.{name}");
    Proof::by_induction(&format!("{top}_channel"))
        .cut(&format!("{top}_window_mask"))
        .except(&[
            "a_packet_finds_all_its_words",
            &of_tickets("the_level_lags_by_one_push"),
            &of_tickets("never_overflows"),
            &of_tickets("never_underflows"),
        ])
}
