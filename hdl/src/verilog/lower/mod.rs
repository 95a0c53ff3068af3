//! Lowers the statements of `update`: resolves names, unrolls loops and takes structs apart.

mod arithmetic;
mod fixed;
mod operand;

use std::collections::BTreeMap;
use std::rc::Rc;

use operand::Operand;

use super::Checked;
use super::expr::{Binary, Expr, Net, ones};
use super::scope::Scope;
use super::statement::{Case, Statement};
use crate::language::code::Known;
use crate::language::description::Type;
use crate::language::tree::{self, Expression, Line, Step, Tree};

/// More passes than any loop that was meant.
const MOST_PASSES: u64 = 1 << 16;

pub fn lower(
    scope: &mut Scope,
    tree: Tree,
    constants: &[(&'static str, Known)],
    is_top: bool,
) -> Checked<Vec<Statement>> {
    let mut lowering = Lowering {
        scope,
        file: tree.file,
        constants: constants.iter().cloned().collect(),
        indices: Vec::new(),
        is_top,
        cleaned: BTreeMap::new(),
        prologue: Vec::new(),
    };
    let body = lowering.body(tree.body)?;
    Ok([lowering.prologue, body].concat())
}

struct Lowering<'a> {
    scope: &'a mut Scope,
    file: &'static str,
    constants: BTreeMap<&'static str, Known>,
    /// Those of the loops being unrolled, the innermost last.
    indices: Vec<(&'static str, u64)>,
    is_top: bool,
    /// For each enum input of a top module, the wire that has it without its unused codes.
    cleaned: BTreeMap<String, Rc<Net>>,
    /// What drives those wires.
    prologue: Vec<Statement>,
}

impl Lowering<'_> {
    fn body(&mut self, lines: &[Line]) -> Checked<Vec<Statement>> {
        let statements: Checked<Vec<_>> = lines.iter().map(|line| self.statement(line)).collect();
        Ok(statements?.concat())
    }

    fn statement(&mut self, Line(line, statement): &Line) -> Checked<Vec<Statement>> {
        let file = self.file;
        let at = |problem| format!("{problem} ({file}:{line})");
        Ok(match statement {
            tree::Statement::Assign(target, value) => {
                let (shown, nets, kind) = self.target(target).map_err(at)?;
                let assigned = self.assign(&nets, kind, value);
                assigned.map_err(|problem| at(format!("in the value of `{shown}`, {problem}")))?
            }
            tree::Statement::If(condition, then, otherwise) => {
                let condition = self.expression_of_width(condition, 1).map_err(at)?;
                vec![Statement::If(
                    condition,
                    self.body(then)?,
                    self.body(otherwise)?,
                )]
            }
            tree::Statement::Match(subject, arms) => {
                let subject = self.subject(subject).map_err(at)?;
                let mut case = Case {
                    subject,
                    arms: Vec::new(),
                    default: None,
                };
                for (label, body) in *arms {
                    let body = self.body(body)?;
                    let Some(label) = label else {
                        case.default = Some(body);
                        break;
                    };
                    case.arms
                        .push((self.label(label, case.subject.width).map_err(at)?, body));
                }
                match case.default {
                    // Icarus 11 crashes on some `case`s that have only a default.
                    Some(body) if case.arms.is_empty() => body,
                    _ => vec![Statement::Case(case)],
                }
            }
            tree::Statement::For(index, first, end, body) => {
                let (Some(first), Some(end @ ..=MOST_PASSES)) =
                    (self.fixed(first), self.fixed(end))
                else {
                    return Err(at(format!(
                        "a loop's bounds must be constants from 0 to {MOST_PASSES}"
                    )));
                };
                let mut statements = Vec::new();
                for value in first..end {
                    self.indices.push((index, value));
                    statements.extend(self.body(body)?);
                    self.indices.pop();
                }
                statements
            }
            tree::Statement::Property(kind, name, condition) => {
                let passes = self.indices.iter().map(|(_, value)| format!("_{value}"));
                let label = super::names::legal(&format!("{name}{}", passes.collect::<String>()));
                self.scope.claim(&label).map_err(at)?;
                let condition = self.expression_of_width(condition, 1).map_err(at)?;
                vec![Statement::Property(*kind, label, condition)]
            }
            tree::Statement::Comment(text) => vec![Statement::Comment((*text).to_owned())],
        })
    }

    /// What an assignment drives: its name for a message, its nets and its type.
    fn target(&self, steps: &[Step]) -> Checked<(String, Vec<Rc<Net>>, Type)> {
        let is_next = |at: &usize| matches!(steps[*at], Step::Field("next"));
        let mut path = self.path(steps)?;
        for next in (0..steps.len()).filter(is_next) {
            path = self.path(&steps[..next])?;
            let is_driven = |net: &Rc<Net>| net.is_register() || net.is_combinational();
            let Some(nets) = self
                .scope
                .signal(&path)
                .filter(|nets| nets.iter().all(is_driven))
            else {
                continue;
            };
            let (mut nets, fields) = (nets.to_vec(), &steps[next + 1..]);
            for (depth, step) in fields.iter().enumerate() {
                nets.retain(
                    |net| matches!(step, Step::Field(field) if net.shape.is_in(depth, field)),
                );
            }
            if let Some(first) = nets.first() {
                let kind = first.shape.type_at(fields.len());
                return Ok((path.replace('$', "."), nets, kind));
            }
        }
        Err(format!(
            "`{}` is not a signal that this block drives",
            path.replace('$', ".")
        ))
    }

    fn assign(
        &mut self,
        nets: &[Rc<Net>],
        kind: Type,
        value: &Expression,
    ) -> Checked<Vec<Statement>> {
        if let Some((table, position)) = self.lookup(value) {
            return self.look_up(nets, kind, table, position, value);
        }
        let operand = self.operand(value)?;
        self.store(nets, kind, operand)
    }

    fn store(&mut self, nets: &[Rc<Net>], kind: Type, operand: Operand) -> Checked<Vec<Statement>> {
        let value = self.stored(operand, kind, nets.iter().map(|net| net.width).sum())?;
        let mut statements = Vec::new();
        let mut lsb = 0;
        for net in nets {
            statements.push(Statement::Assign(
                net.clone(),
                self.bits_of(&value, lsb, net.width)?,
            ));
            lsb += net.width;
        }
        Ok(statements)
    }

    /// The table and the position, if `value` is just an entry that a signal picks.
    fn lookup(&self, value: &Expression) -> Option<(&'static str, &'static Expression)> {
        match value {
            Expression::Into(inner) | Expression::Bits(inner, _) => self.lookup(inner),
            Expression::Entry(table, Expression::Index(position))
                if self.fixed(position).is_none() =>
            {
                Some((table, position))
            }
            _ => None,
        }
    }

    /// One `case`. Past the table's end it gives the first entry, where the Rust stops with an error.
    fn look_up(
        &mut self,
        nets: &[Rc<Net>],
        kind: Type,
        table: &str,
        position: &Expression,
        value: &Expression,
    ) -> Checked<Vec<Statement>> {
        let subject = self.expression(position)?;
        let mut arms = Vec::new();
        for (index, entry) in (0..=ones(subject.width)).zip(self.table(table)?.to_vec()) {
            let entry = self.known(&entry, None)?;
            let entry = self.converted_like(value, entry)?;
            arms.push((
                Expr::literal(index, subject.width),
                self.store(nets, kind, entry)?,
            ));
        }
        let first = arms
            .first()
            .ok_or_else(|| format!("the table `{table}` is empty"))?;
        let default = (arms.len() as u64 <= ones(subject.width)).then(|| first.1.clone());
        Ok(vec![Statement::Case(Case {
            subject,
            arms,
            default,
        })])
    }

    /// `entry`, after the conversions that `value` applies to its own.
    fn converted_like(&mut self, value: &Expression, entry: Operand) -> Checked<Operand> {
        match value {
            Expression::Into(inner) => self.converted_like(inner, entry)?.converted(),
            Expression::Bits(inner, width) => {
                let entry = self.converted_like(inner, entry)?;
                self.as_bits(entry, *width)
            }
            _ => Ok(entry),
        }
    }

    fn subject(&mut self, subject: &Expression) -> Checked<Expr> {
        match subject {
            Expression::Index(value) => self.expression(value),
            _ => match self.operand(subject)? {
                Operand::Typed(typed) => Ok(typed.value),
                plain => self.sized(plain),
            },
        }
    }

    fn label(&mut self, label: &Expression, width: usize) -> Checked<Expr> {
        match self.operand(label)? {
            Operand::Typed(variant) => Ok(variant.value),
            plain => self.fit(plain, width),
        }
    }

    /// A signal's key in the scope, with each array index worked out.
    fn path(&self, steps: &[Step]) -> Checked<String> {
        let mut path = String::new();
        for step in steps {
            path += &match step {
                Step::Field(name) if path.is_empty() => (*name).to_owned(),
                Step::Field(name) => format!("${name}"),
                Step::Element(index) => match self.fixed(index) {
                    Some(index) => format!("[{index}]"),
                    None => {
                        return Err(format!(
                            "the index of `{}` must be 0 or more, and made of constants and loop indices",
                            path.replace('$', ".")
                        ));
                    }
                },
            };
        }
        Ok(path)
    }

    /// Outside a top module an enum can have any code, but Rust takes an unused one for the first.
    fn without_unused_codes(&mut self, input: &Rc<Net>) -> Checked<Rc<Net>> {
        if let Some(wire) = self.cleaned.get(&input.name) {
            return Ok(wire.clone());
        }
        let wire = self.scope.cleaned(input)?;
        let [first, last] =
            [0, input.states.len() as u64 - 1].map(|code| self.scope.value_of(input, code));
        self.prologue.push(Statement::If(
            Expr::binary(Expr::net(input), Binary::Greater, last),
            vec![Statement::Assign(wire.clone(), first)],
            vec![Statement::Assign(wire.clone(), Expr::net(input))],
        ));
        self.cleaned.insert(input.name.clone(), wire.clone());
        Ok(wire)
    }

    /// `width` bits of `value` from `lsb` up, with zeros past its end, as `get_bits` gives them.
    fn bits_of(&mut self, value: &Expr, lsb: usize, width: usize) -> Checked<Expr> {
        let present = value.width.saturating_sub(lsb).min(width);
        let bits = match value.slice(lsb, present) {
            Some(bits) => bits,
            None => {
                let named = Expr::net(&self.scope.named(value.clone())?);
                named
                    .slice(lsb, present)
                    .expect("bits of a net can be selected")
            }
        };
        Ok(bits.zero_extended(width))
    }
}
