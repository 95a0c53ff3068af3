//! A module's parameters, what it derives from them, and the settings that it refuses.

use super::Printer;
use crate::language::description::Content;
use crate::language::number::grouped;
use crate::language::parameter::Rule;
use crate::verilog::names;

impl Printer<'_> {
    /// From `module` to the bracket that opens the ports.
    pub(super) fn module_line(&mut self) {
        let name = &self.module.interface.name;
        let mut parameters = self.module.block.parameters().peekable();
        if parameters.peek().is_none() {
            return self.page.line(&format!("module {name} ("));
        }
        self.page.line(&format!("module {name} #("));
        self.page.indented(|page| {
            while let Some((place, parameter)) = parameters.next() {
                page.comment(place.doc);
                page.line(&format!(
                    "parameter integer {} = {}{}",
                    names::constant(&place.name),
                    grouped(parameter.default),
                    if parameters.peek().is_some() { "," } else { "" }
                ));
            }
        });
        self.page.line(") (");
    }

    /// Verilog-2005 has no `$error`, but every tool names a module that it cannot find.
    ///
    /// Yosys names only one, so the rules form a chain, in the order in which Rust judges them.
    pub(super) fn refusals(&mut self) {
        let mut rules: Vec<(&String, &Rule)> = Vec::new();
        let mut after_ranges = Vec::new();
        for member in &self.module.block.members {
            match &member.content {
                Content::Parameter(parameter) => {
                    let mut own = (parameter.rules.iter()).map(|rule| (&member.place.name, rule));
                    rules.extend(own.next());
                    after_ranges.extend(own);
                }
                Content::Signal(_, leaves) => {
                    after_ranges.extend(
                        leaves
                            .iter()
                            .filter_map(|leaf| Some((&leaf.name, leaf.rule.as_ref()?))),
                    );
                }
                Content::Child(_) => {}
            }
        }
        rules.append(&mut after_ranges);
        if rules.is_empty() {
            return;
        }
        self.page.gap();
        self.page
            .comment("A setting that cannot work asks for a missing module, whose name says why.");
        self.page.line("generate");
        self.page.indented(|page| {
            for (number, (name, rule)) in (1..).zip(rules) {
                let reason = names::sentence(&format!("{} {}", names::constant(name), rule.demand));
                let otherwise = if number == 1 { "" } else { "end else " };
                page.code(&format!(
                    "{otherwise}if (!({})) begin : g_refusal_{number}",
                    rule.condition.text
                ));
                page.indented(|page| page.line(&format!("{reason} u_stop ();")));
            }
            page.line("end");
        });
        self.page.line("endgenerate");
    }

    pub(super) fn counts(&mut self) {
        for row in self.used_rows(|net| net.formula.is_some()) {
            let (integer, msb) = (names::integer(&row.name), row.net.width - 1);
            let formula = row.net.formula.as_deref().unwrap_or_default();
            self.page.gap();
            self.page.comment(row.net.doc);
            self.page
                .code(&format!("localparam integer {integer} = {formula};"));
            self.page.code(&format!(
                "localparam [{msb}:0] {} = {integer}[{msb}:0];",
                row.name
            ));
        }
    }
}
