//! Refuses a signal that depends on itself through children. [`flow`](super::flow) has ruled out
//! loops inside one block.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Checked;
use super::expr::{Net, NetKind};
use super::scope::Scope;
use super::statement::{Statement, visit_reads};
use crate::language::description::{Content, Description, Role};

/// For each vector of a block's ports, in their order: the inputs that reach it within a clock.
#[derive(Clone, Default)]
pub struct Feeds(Vec<BTreeSet<usize>>);

/// `drivers` has the statements of each combinational net.
pub fn check<'a>(
    block: &Description,
    scope: &Scope,
    drivers: impl Iterator<Item = (&'a Rc<Net>, &'a [Statement])>,
    children: impl Iterator<Item = &'a Feeds>,
) -> Checked<Feeds> {
    let mut graph = Graph::default();
    for (net, body) in drivers {
        visit_reads(body, &mut |source| graph.add(net, source));
    }
    for net in &scope.nets {
        if let NetKind::Intermediate(value) = &net.kind {
            value.visit_nets(&mut |source| graph.add(net, source));
        }
    }
    let instances = block
        .members
        .iter()
        .filter_map(|member| match &member.content {
            Content::Child(child) => {
                Some(port_nets(child, &format!("{}$", member.place.path), scope))
            }
            _ => None,
        });
    for (ports, feeds) in instances.zip(children) {
        for (output, inputs) in ports.iter().zip(&feeds.0) {
            inputs
                .iter()
                .for_each(|&input| graph.add(output, ports[input]));
        }
    }

    let ports = port_nets(block, "", scope);
    for (index, port) in ports.iter().enumerate() {
        if matches!(port.kind, NetKind::Own(Role::Input)) {
            graph
                .inputs
                .insert(port.name.clone(), BTreeSet::from([index]));
        }
    }
    for net in &scope.nets {
        graph.trace(&net.name, &mut Vec::new())?;
    }
    let feeds = ports.iter().map(|port| match port.kind {
        NetKind::Own(Role::Input) => BTreeSet::new(),
        _ => graph.inputs[&port.name].clone(),
    });
    Ok(Feeds(feeds.collect()))
}

fn port_nets<'a>(block: &Description, prefix: &str, scope: &'a Scope) -> Vec<&'a Rc<Net>> {
    let signals = block
        .ports()
        .filter_map(|(port, ..)| scope.signal(&format!("{prefix}{}", port.path)));
    signals.flatten().collect()
}

/// Both by the names of nets.
#[derive(Default)]
struct Graph {
    sources: BTreeMap<String, BTreeSet<String>>,
    /// The block's inputs that reach each net that has been traced.
    inputs: BTreeMap<String, BTreeSet<usize>>,
}

impl Graph {
    fn add(&mut self, net: &Net, source: &Net) {
        // A signal may build on what it was assigned earlier in `update`.
        if net.name != source.name {
            self.sources
                .entry(net.name.clone())
                .or_default()
                .insert(source.name.clone());
        }
    }

    /// `trail` has the nets that depend on this one, and are being traced.
    fn trace(&mut self, net: &str, trail: &mut Vec<String>) -> Checked<()> {
        if self.inputs.contains_key(net) {
            return Ok(());
        }
        if let Some(start) = trail.iter().position(|name| name == net) {
            return Err(format!(
                "`{net}` depends on itself within a clock, through `{}`; put a `Reg` in that loop",
                trail[start + 1..].join("`, `")
            ));
        }
        trail.push(net.to_owned());
        let mut inputs = BTreeSet::new();
        for source in self.sources.get(net).cloned().unwrap_or_default() {
            self.trace(&source, trail)?;
            inputs.extend(&self.inputs[&source]);
        }
        trail.pop();
        self.inputs.insert(net.to_owned(), inputs);
        Ok(())
    }
}
