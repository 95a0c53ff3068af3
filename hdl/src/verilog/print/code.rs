//! Statements and expressions as text.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::page::Page;
use crate::language::property::PropertyKind;
use crate::verilog::expr::{Binary, Expr, Form, Net, Unary};
use crate::verilog::statement::{Case, Statement};
use crate::verilog::tmr::Redundancy;

#[derive(Clone, Copy, PartialEq)]
pub enum Assignment {
    Blocking,
    NonBlocking,
}

#[derive(Clone)]
pub struct Code<'a> {
    /// The nets that are not printed under their own names.
    pub names: BTreeMap<&'a String, &'a String>,
    /// The word for an assumption.
    pub assume: &'static str,
    pub redundancy: &'a Redundancy,
}

impl Code<'_> {
    pub fn body(&self, page: &mut Page, body: &[Statement], assignment: Assignment) {
        for statement in body {
            match statement {
                Statement::Comment(text) => page.comment(text),
                Statement::Assign(net, value) => page.code(&self.assign(net, value, assignment)),
                Statement::If(..) => self.conditional(page, statement, assignment),
                Statement::Case(case) => self.case(page, case, assignment),
                Statement::Property(kind, name, condition) => {
                    let verb = match kind {
                        PropertyKind::Invariant => "assert",
                        PropertyKind::Assumption => self.assume,
                        PropertyKind::Cover => "cover",
                    };
                    page.code(&format!("{name}: {verb} ({});", self.expression(condition)));
                }
            }
        }
    }

    /// Like `body`, with an empty line around each `if` and `case`.
    pub fn paragraphs(&self, page: &mut Page, body: &[Statement], assignment: Assignment) {
        let is_simple = |statement: &Statement| matches!(statement, Statement::Assign(..));
        let paragraphs = body.chunk_by(|above, below| {
            matches!(above, Statement::Comment(_)) || is_simple(above) && is_simple(below)
        });
        for (index, paragraph) in paragraphs.enumerate() {
            if index > 0 {
                page.gap();
            }
            self.body(page, paragraph, assignment);
        }
    }

    fn assign(&self, net: &Rc<Net>, value: &Expr, assignment: Assignment) -> String {
        if let Some([a, b, c]) = self.redundancy.copies(&net.name) {
            return format!("{{{a}, {b}, {c}}} <= {{3{{{}}}}};", self.expression(value));
        }
        match (assignment, only_change(net, value)) {
            (Assignment::NonBlocking, _) => format!("{} <= {};", net.name, self.expression(value)),
            (Assignment::Blocking, None) => format!("{} = {};", net.name, self.expression(value)),
            (Assignment::Blocking, Some((bits, part))) => {
                format!("{} = {};", self.expression(&bits), self.expression(part))
            }
        }
    }

    fn conditional(&self, page: &mut Page, first: &Statement, assignment: Assignment) {
        let mut rest = std::slice::from_ref(first);
        let mut opening = "if";
        while let [Statement::If(condition, then, otherwise)] = rest {
            page.code(&format!("{opening} ({}) begin", self.expression(condition)));
            page.indented(|page| self.body(page, then, assignment));
            (rest, opening) = (otherwise, "end else if");
        }
        if !rest.is_empty() {
            page.line("end else begin");
            page.indented(|page| self.body(page, rest, assignment));
        }
        page.line("end");
    }

    fn case(&self, page: &mut Page, case: &Case, assignment: Assignment) {
        let mut arms: Vec<_> = case
            .arms
            .iter()
            .map(|(label, body)| (self.expression(label), &body[..]))
            .collect();
        let default = match &case.default {
            Some(body) => &body[..],
            // An enum's unused codes must not leave a combinational signal unassigned.
            None if assignment == Assignment::Blocking => {
                arms.pop().map(|(_, body)| body).unwrap_or_default()
            }
            None => &[],
        };
        arms.push(("default".into(), default));
        page.code(&format!("case ({})", self.expression(&case.subject)));
        page.indented(|page| {
            for (label, body) in arms {
                match body {
                    [] => page.line(&format!("{label}: ;")),
                    [Statement::Assign(net, value)] => {
                        page.code(&format!("{label}: {}", self.assign(net, value, assignment)))
                    }
                    _ => {
                        page.line(&format!("{label}: begin"));
                        page.indented(|page| self.body(page, body, assignment));
                        page.line("end");
                    }
                }
            }
        });
        page.line("endcase");
    }

    pub fn expression(&self, value: &Expr) -> String {
        match &value.form {
            Form::Literal(number) => literal(*number, value.width, false),
            Form::Select(net, _) if value.width == net.width => self.name(net).to_owned(),
            Form::Select(net, lsb) if value.width == 1 => format!("{}[{lsb}]", self.name(net)),
            Form::Select(net, lsb) => {
                format!("{}[{}:{lsb}]", self.name(net), lsb + value.width - 1)
            }
            Form::Bit(net, position) => {
                format!("{}[{}]", self.name(net), self.expression(position))
            }
            Form::Concat(parts) => {
                let parts: Vec<_> = parts
                    .iter()
                    .rev()
                    .map(|part| self.expression(part))
                    .collect();
                format!("{{{}}}", parts.join(", "))
            }
            Form::Unary(operator, operand) => {
                let symbol = match operator {
                    Unary::Not if operand.width == 1 => "!",
                    Unary::Not => "~",
                    Unary::All => "&",
                    Unary::Any => "|",
                    Unary::Parity => "^",
                };
                let bare = !matches!(operand.form, Form::Unary(..) | Form::Binary(..));
                format!("{symbol}{}", self.nested(operand, bare))
            }
            Form::Binary(left, operator, right) => {
                let chained = matches!(left.form, Form::Binary(_, inner, _) if inner == *operator && !inner.is_comparison());
                let left = self.nested(left, chained || reads_plainly_under(left, *operator));
                let right = self.nested(right, reads_plainly_under(right, *operator));
                format!("{left} {} {right}", symbol(*operator))
            }
            Form::Repeat(bit) => format!("{{{}{{{}}}}}", value.width, self.expression(bit)),
            // Verilog makes a whole expression unsigned if any operand is, so the casts fence it.
            Form::Signed(left, Binary::ShiftRight, amount) => {
                let amount = self.nested(amount, reads_plainly_under(amount, Binary::ShiftRight));
                format!("$unsigned($signed({}) >>> {amount})", self.expression(left))
            }
            Form::Signed(left, operator, right) => {
                let [left, right] = [left, right].map(|operand| self.expression(operand));
                format!("($signed({left}) {} $signed({right}))", symbol(*operator))
            }
        }
    }

    fn nested(&self, value: &Expr, bare: bool) -> String {
        let text = self.expression(value);
        if bare { text } else { format!("({text})") }
    }

    pub fn name<'a>(&'a self, net: &'a Net) -> &'a str {
        self.names.get(&net.name).copied().unwrap_or(&net.name)
    }
}

/// The bits of `net` that `value` replaces, and with what, if it keeps all the others.
fn only_change<'a>(net: &Rc<Net>, value: &'a Expr) -> Option<(Expr, &'a Expr)> {
    let Form::Concat(parts) = &value.form else {
        return None;
    };
    let mut changes = Vec::new();
    let mut lsb = 0;
    for part in parts {
        if !matches!(&part.form, Form::Select(source, from) if Rc::ptr_eq(source, net) && *from == lsb)
        {
            changes.push((Expr::net(net).slice(lsb, part.width)?, part));
        }
        lsb += part.width;
    }
    changes.pop().filter(|_| changes.is_empty())
}

/// Rust and Verilog rank operators differently, so an operand goes without brackets only where
/// both languages and every reader agree.
fn reads_plainly_under(operand: &Expr, outer: Binary) -> bool {
    match operand.form {
        Form::Binary(_, inner, _) => {
            inner.is_comparison() && matches!(outer, Binary::LogicalAnd | Binary::LogicalOr)
        }
        Form::Unary(operator, _) => operator == Unary::Not,
        _ => true,
    }
}

/// A sized literal. Wide constants are mostly addresses and masks, which read best in hexadecimal.
pub fn literal(value: u64, width: usize, is_constant: bool) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if value > 255 || (is_constant && width >= 8 && width.is_multiple_of(4)) => {
            format!("{width}'h{value:0digits$X}", digits = width.div_ceil(4))
        }
        _ => format!("{width}'d{value}"),
    }
}

fn symbol(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::And => "&",
        Binary::Or => "|",
        Binary::Xor => "^",
        Binary::LogicalAnd => "&&",
        Binary::LogicalOr => "||",
        Binary::ShiftLeft => "<<",
        Binary::ShiftRight => ">>",
        Binary::Equal => "==",
        Binary::NotEqual => "!=",
        Binary::Less => "<",
        Binary::LessOrEqual => "<=",
        Binary::Greater => ">",
        Binary::GreaterOrEqual => ">=",
    }
}
