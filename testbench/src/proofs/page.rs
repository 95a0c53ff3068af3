//! Keeps the tables of `docs/proofs.md` in step with the proofs.

use std::collections::BTreeSet;

use feegate_sim::{Finding, Scope};

use super::ProofCase;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/proofs.md");
const MARKER: &str = "<!-- `make docs` generates the rest of this page. -->\n";
const SCOPES: [(Scope, &str); 4] = [
    (Scope::Unbounded, "Proved"),
    (Scope::Simulated, "**Not proved**"),
    (Scope::Assumed, "Assumed"),
    (Scope::Reachable, "Covers reached"),
];

impl ProofCase {
    pub(crate) fn plan(&self) -> Vec<Finding> {
        self.proof.plan(&self.emit().unwrap()).unwrap()
    }

    /// The properties of one scope. A name that several modules share comes with its module.
    fn names(plan: &[Finding], scope: Scope) -> Vec<String> {
        let name = |Finding { property, .. }: &Finding| {
            let namesakes = plan.iter().filter(|it| it.property.name == property.name);
            match namesakes.count() {
                1 => property.name.clone(),
                _ => format!("{}.{}", property.module, property.name),
            }
        };
        plan.iter()
            .filter(|it| it.scope == scope)
            .map(name)
            .collect()
    }

    fn section(&self) -> String {
        let plan = self.plan();
        let left_out = self.proof.left_out().map(str::to_owned).collect();
        let rows = SCOPES.map(|(scope, title)| (title, Self::names(&plan, scope)));
        let mut text = format!(
            "\n### `{}`\n\n| Module | `{}` |\n|---|---|\n",
            self.name,
            self.proof.module()
        );
        for (title, names) in rows.into_iter().chain([("Left free", left_out)]) {
            if !names.is_empty() {
                text += &format!("| {title} | `{}` |\n", names.join("`, `"));
            }
        }
        for fault in &self.faults {
            text += &format!(
                "| Planted fault | {}: breaks `{}` |\n",
                fault.name, fault.breaks
            );
        }
        text
    }
}

#[test]
fn generated_page_has_the_current_proofs() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (written, _) = page.split_once(MARKER).unwrap();
    let mut cases = ProofCase::all();
    // The page says that the other cores' copies of a block are proved alike.
    let own = ["nfee-flight/supervisor", "nfee-flight/driver"];
    let is_copy = |name: &str| {
        name.starts_with("ffee") || name.starts_with("nfee-flight") || name.ends_with("/link")
    };
    cases.retain(|case| own.contains(&case.name()) || !is_copy(case.name()));
    cases.sort_by(|one, other| one.name.cmp(&other.name));
    let sections: String = cases.iter().map(ProofCase::section).collect();
    expect_test::expect_file![PAGE].assert_eq(&format!("{written}{MARKER}{sections}"));
}

#[test]
fn every_proof_has_a_cover() {
    for case in ProofCase::all() {
        let covers = ProofCase::names(&case.plan(), Scope::Reachable);
        assert!(!covers.is_empty(), "{}", case.name);
    }
}

#[test]
fn no_property_of_a_proved_core_is_in_no_proof() {
    let cases = ProofCase::all();
    let planned = cases.iter().flat_map(ProofCase::plan);
    let planned: BTreeSet<_> = planned
        .map(|it| (it.property.module, it.property.name))
        .collect();
    let whole = [
        "nfee/port",
        "ffee/port",
        "nfee-flight/port",
        "rmap",
        "spacewire",
    ];
    let mut missing = BTreeSet::new();
    for case in cases.iter().filter(|case| whole.contains(&case.name())) {
        for property in case.emit().unwrap().properties {
            if !planned.contains(&(property.module.clone(), property.name)) {
                missing.insert(property.module);
            }
        }
    }
    assert_eq!(missing, BTreeSet::from(["rmap_fifo_512x32".to_owned()]));
}
