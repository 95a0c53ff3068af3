//! Assignments, and the choices and loops round them.

use crate::dice::ones;
use crate::expression::Reach;
use crate::vocabulary::Type;

/// Deeper expressions mostly hide their operands' faults.
const DEPTH: usize = 3;

/// A signal that may be assigned.
#[derive(Clone)]
pub struct Target {
    pub path: String,
    pub kind: Type,
}

pub fn indented(body: &str) -> String {
    body.lines().map(|line| format!("    {line}\n")).collect()
}

impl Reach<'_> {
    /// Gives all of `target` a value.
    pub fn assignment(&self, target: &Target) -> String {
        self.assignment_to(&format!("self.{}.next", target.path), target.kind)
    }

    fn assignment_to(&self, place: &str, kind: Type) -> String {
        let value = match kind {
            Type::Struct(_) if self.dice.one_in(2) || self.signal_of(kind).is_none() => {
                let fields = self.vocabulary.fields(kind).into_iter();
                let assign = |(field, kind)| self.assignment_to(&format!("{place}.{field}"), kind);
                return fields.map(assign).collect();
            }
            Type::Struct(_) => self.value(kind, 0),
            _ if self.dice.one_in(16) => self.lookup(kind),
            _ => self.value(kind, self.dice.within(0..=DEPTH)),
        };
        format!("{place} = {value};\n")
    }

    /// Assigns some of `targets`, on some paths.
    pub fn statement(&self, targets: &[Target], depth: usize) -> String {
        let dice = self.dice;
        let body = |reach: &Self| -> String {
            let statements = 0..dice.pick(&[0, 1, 1, 1, 2, 2]);
            statements
                .map(|_| reach.statement(targets, depth - 1))
                .collect()
        };
        match dice.below(8) {
            _ if depth == 0 => self.change(&dice.pick(targets)),
            0 | 1 => format!("if {} {{\n{}}}\n", self.condition(2), indented(&body(self))),
            2..5 => self.choice(&|| body(self)),
            5 => {
                let (index, end) = (format!("i{}", self.indices.len()), dice.within(1..=4));
                let mut inner = self.clone();
                inner.indices.push((index.clone(), end));
                let range = match dice.one_in(2) {
                    true => format!(
                        "{}..{}",
                        dice.below(end + 1),
                        self.vocabulary.constant("usize", end)
                    ),
                    false => format!("0..={}_usize", end - 1),
                };
                format!("for {index} in {range} {{\n{}}}\n", indented(&body(&inner)))
            }
            6 => format!(
                "comment!(\"A remark.\");\n{}",
                self.statement(targets, depth - 1)
            ),
            _ => self.change(&dice.pick(targets)),
        }
    }

    /// An `if` or a `match` that always takes one of its branches.
    pub fn choice(&self, branch: &dyn Fn() -> String) -> String {
        let dice = self.dice;
        let block = || format!("{{\n{}}}", indented(&branch()));
        let width = dice.pick(&[1, 2, 2, 3, 40]);
        let (subject, mut labels, is_complete) = match (
            dice.below(5),
            self.signal(|kind| matches!(kind, Type::Enum(_))),
        ) {
            (0 | 1, Some((signal, kind @ Type::Enum(index)))) => {
                let variants = 0..self.vocabulary.enums[index];
                (
                    signal,
                    variants.map(|code| format!("{kind}::S{code}")).collect(),
                    true,
                )
            }
            (2, _) if width <= 32 => {
                let labels = (0..=ones(width)).map(|value| match dice.one_in(3) {
                    true => self.vocabulary.constant("usize", value),
                    false => value.to_string(),
                });
                let labels: Vec<_> = labels.collect();
                (format!("{}.index()", self.bits(width, 2)), labels, false)
            }
            (2, _) => (self.condition(2), vec!["false".into(), "true".into()], true),
            _ => {
                let arms = 0..dice.pick(&[1, 1, 2]);
                let arms = arms.map(|_| format!("if {} {} else ", self.condition(2), block()));
                return format!("{}{}\n", arms.collect::<String>(), block());
            }
        };
        let first = dice.below(labels.len());
        labels.rotate_left(first);
        if !is_complete || labels.len() > 4 || dice.one_in(2) {
            labels.truncate(dice.within(0..=3));
            labels.push("_".into());
        }
        let arms: String = labels
            .iter()
            .map(|label| format!("{label} => {}\n", block()))
            .collect();
        format!("match {subject} {{\n{}}}\n", indented(&arms))
    }

    /// Assigns a target that has a value already: whole, in part, or from that value.
    fn change(&self, target: &Target) -> String {
        let (dice, path) = (self.dice, &target.path);
        let field = dice.any(self.vocabulary.fields(target.kind));
        match (dice.below(4), target.kind, field) {
            (0 | 1, _, Some((field, kind))) => {
                self.assignment_to(&format!("self.{path}.next.{field}"), kind)
            }
            // A child's input cannot be read.
            (_, _, _) if path.contains('.') => self.assignment(target),
            (0, Type::Bits(width), _) => {
                let (operator, other) = (dice.pick(&["+", "-", "^", "|"]), self.bits(width, 1));
                format!("self.{path}.next = self.{path}.val() {operator} {other};\n")
            }
            (1, Type::Bits(width), _) => {
                let (position, bit) = (self.fixed(width), self.condition(1));
                format!("self.{path}.next = self.{path}.val().replace_bit({position}, {bit});\n")
            }
            _ => self.assignment(target),
        }
    }
}
