//! A module's properties, and the logic that only they need.

use super::Printer;
use super::code::Assignment;
use crate::language::property::PropertyKind;
use crate::verilog::names::{self, HAS_BEEN_RESET};
use crate::verilog::statement::{Statement, flattened};

impl Printer<'_> {
    pub(super) fn formal(&mut self) {
        let module = self.module;
        if module.properties.is_empty() {
            return;
        }
        let is_assumption = |statement: &&Statement| {
            matches!(statement, Statement::Property(PropertyKind::Assumption, ..))
        };
        let needs_macro = !module.is_top && flattened(&module.properties).iter().any(is_assumption);

        self.page.gap();
        self.page.directive("`ifdef FORMAL");
        if needs_macro {
            self.page
                .comment("What it assumes when it is proved alone, its parent must prove.");
            self.page
                .directive(&format!("`ifdef {}", names::alone(&module.interface.name)));
            for line in [
                "`define ASSUME assume",
                "`else",
                "`define ASSUME assert",
                "`endif",
            ] {
                self.page.directive(line);
            }
            self.page.gap();
        }
        self.page.line(&format!("reg {HAS_BEEN_RESET} = 1'b0;"));
        self.page.line(&format!(
            "always @(posedge clk) if (rst) {HAS_BEEN_RESET} <= 1'b1;"
        ));

        self.section = &module.formal;
        self.combinational_part();
        self.registers();
        self.section = &module.hardware;

        self.page.gap();
        self.page
            .line(&format!("always @* if ({HAS_BEEN_RESET} && !rst) begin"));
        self.page.indented(|page| {
            self.code
                .body(page, &module.properties, Assignment::NonBlocking)
        });
        self.page.line("end");
        if needs_macro {
            self.page.directive("`undef ASSUME");
        }
        self.page.directive("`endif");
    }
}
