//! A child's instance, or its three.

use std::collections::BTreeSet;

use super::Printer;
use super::code::Code;
use crate::verilog::expr::Expr;
use crate::verilog::module::Instance;

impl Printer<'_> {
    pub(super) fn instance(&mut self, instance: &Instance) {
        let (outputs, redundancy) = (instance.outputs(), self.code.redundancy);
        self.vote(&outputs);
        self.page.gap();
        self.page.comment(instance.doc);
        for (copy, name) in redundancy.printed(&instance.name).iter().enumerate() {
            let mut driven = self.code.clone();
            for net in &outputs {
                if let Some(copies) = redundancy.copies(&net.name) {
                    driven.names.insert(&net.name, &copies[copy]);
                }
            }
            self.instance_named(name, instance, &driven);
            self.page.gap();
        }
    }

    /// `driven` names the nets on its outputs.
    fn instance_named(&mut self, name: &str, instance: &Instance, driven: &Code) {
        let interface = &instance.interface;
        let parameters: Vec<_> = interface
            .parameters
            .iter()
            .map(|(name, value)| format!(".{name}({value})"))
            .collect();
        let parameters = if parameters.is_empty() {
            String::new()
        } else {
            format!(" #({})", parameters.join(", "))
        };
        let implicit = [("clk", interface.has_clock), ("rst", interface.has_reset)];
        // Icarus can drop a net from an `always @*` that reads two ports which are one net outside.
        // Braces make the second a net of its own. A RAM has no such process.
        let mut nets = BTreeSet::new();
        let mut connected = |value: &Expr, code: &Code| match code.expression(value) {
            net if value.as_net().is_some_and(|net| !net.is_constant())
                && !interface.packs_structs
                && !nets.insert(net.clone()) =>
            {
                format!("{{{net}}}")
            }
            other => other,
        };
        let explicit = instance.connections.iter().map(|it| {
            let code = if it.is_output { driven } else { &self.code };
            (it.port.as_str(), connected(&it.value, code))
        });
        let connections: Vec<_> = (implicit.into_iter().filter(|(_, present)| *present))
            .map(|(name, _)| (name, name.to_owned()))
            .chain(explicit)
            .collect();
        let width = connections
            .iter()
            .map(|(port, _)| port.len())
            .max()
            .unwrap_or(0);
        self.page
            .line(&format!("{}{parameters} {name} (", interface.name));
        self.page.indented(|page| {
            for (index, (port, value)) in connections.iter().enumerate() {
                let comma = if index + 1 < connections.len() {
                    ","
                } else {
                    ""
                };
                page.code(&format!(".{port:width$} ({value}){comma}"));
            }
        });
        self.page.line(");");
    }
}
