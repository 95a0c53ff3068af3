//! The copies and voters of triple modular redundancy, and what stops synthesis from merging them.

use std::rc::Rc;

use super::{Printer, Row, table};
use crate::verilog::expr::{Expr, Net};
use crate::verilog::statement::Statement;

/// On a register, for Synplify and Vivado.
const KEPT_REGISTER: &str = "(* syn_preserve = 1, dont_touch = \"true\" *)";
/// On a process. Yosys hands it on to the flip-flops.
pub const KEPT_PROCESS: &str = "(* keep *)";
/// On a module, for Yosys and Vivado, and for Synplify. It also keeps apart the flip-flops that
/// synthesis adds to a RAM of several blocks.
pub const KEPT_MODULE: &str = "(* keep_hierarchy = \"yes\", syn_hier = \"hard\" *)";

impl Printer<'_> {
    /// The line above the declaration of a register that is a copy because its module is.
    pub(super) fn keeping(&self, net: &Net) -> Option<&'static str> {
        let is_kept = self.module.interface.is_replica && net.is_register() && !net.is_ghost();
        is_kept.then_some(KEPT_REGISTER)
    }

    /// Declares the copies of each of `nets`, and drives it with their majority.
    pub(super) fn vote(&mut self, nets: &[Rc<Net>]) {
        for net in nets {
            let Some(copies @ [a, b, c]) = self.code.redundancy.copies(&net.name) else {
                continue;
            };
            let row = |name: &String| Row {
                keyword: match net.is_register() {
                    true => format!("{KEPT_REGISTER} reg"),
                    false => "wire".into(),
                },
                name: name.clone(),
                doc: "",
                ..self.row(net)
            };
            let rows = copies.each_ref().map(row);
            self.page.gap();
            table(&mut self.page, &rows);
            self.page.code(&format!(
                "assign {} = ({a} & {b}) | ({a} & {c}) | ({b} & {c});",
                self.code.name(net)
            ));
            self.page.gap();
        }
    }

    /// What a tripled register does in place of keeping its value.
    pub(super) fn refreshes(&self, registers: &[Rc<Net>]) -> Vec<Statement> {
        let is_always_loaded = |register: &Rc<Net>| {
            let mut statements = self.section.clocked.iter();
            statements
                .any(|it| matches!(it, Statement::Assign(net, _) if Rc::ptr_eq(net, register)))
        };
        let held = registers.iter().filter(|register| {
            self.code.redundancy.copies(&register.name).is_some() && !is_always_loaded(register)
        });
        let mut body: Vec<_> = held
            .map(|register| Statement::Assign(register.clone(), Expr::net(register)))
            .collect();
        if !body.is_empty() {
            let why = "A register that holds is loaded from its majority, so upsets do not add up.";
            body.insert(0, Statement::Comment(why.into()));
        }
        body
    }
}
