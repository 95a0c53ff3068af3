//! Statements, and the part of them that drives some nets.

use std::rc::Rc;

use super::expr::{Expr, Net, Unary};
use crate::language::property::PropertyKind;

#[derive(Clone)]
pub enum Statement {
    Assign(Rc<Net>, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Case(Case),
    Property(PropertyKind, String, Expr),
    /// About the statement that follows.
    Comment(String),
}

#[derive(Clone)]
pub struct Case {
    pub subject: Expr,
    pub arms: Vec<(Expr, Vec<Statement>)>,
    /// `None` if the arms name every value that Rust can have.
    pub default: Option<Vec<Statement>>,
}

impl Statement {
    /// The alternative bodies of an `if` or `case`, of which Rust runs exactly one.
    pub fn branches(&self) -> Vec<&[Statement]> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Case(case) => case
                .arms
                .iter()
                .map(|(_, body)| body)
                .chain(&case.default)
                .map(Vec::as_slice)
                .collect(),
            Self::Assign(..) | Self::Property(..) | Self::Comment(_) => Vec::new(),
        }
    }
}

/// Calls `visit` with each net that `body` reads.
pub fn visit_reads(body: &[Statement], visit: &mut impl FnMut(&Rc<Net>)) {
    for statement in body {
        match statement {
            Statement::Assign(_, value)
            | Statement::If(value, ..)
            | Statement::Property(.., value) => value.visit_nets(visit),
            Statement::Case(case) => {
                case.subject.visit_nets(visit);
                case.arms
                    .iter()
                    .for_each(|(label, _)| label.visit_nets(visit));
            }
            Statement::Comment(_) => {}
        }
        statement
            .branches()
            .into_iter()
            .for_each(|branch| visit_reads(branch, visit));
    }
}

/// The assignments to the nets that `keep` picks, under the conditions that they have in `body`.
pub fn driving(body: &[Statement], keep: &impl Fn(&Rc<Net>) -> bool) -> Vec<Statement> {
    only(
        body,
        &|statement| matches!(statement, Statement::Assign(net, _) if keep(net)),
    )
}

/// The properties, likewise.
pub fn properties(body: &[Statement]) -> Vec<Statement> {
    only(body, &|statement| {
        matches!(statement, Statement::Property(..))
    })
}

/// Every statement of `body`, each before those inside it.
pub fn flattened(body: &[Statement]) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in body {
        all.push(statement);
        all.extend(statement.branches().into_iter().flat_map(flattened));
    }
    all
}

fn only(body: &[Statement], keep: &impl Fn(&Statement) -> bool) -> Vec<Statement> {
    let mut kept = Vec::new();
    let mut comments = Vec::new();
    for statement in body {
        let part = match statement {
            Statement::Comment(_) => {
                comments.push(statement.clone());
                continue;
            }
            Statement::Assign(..) | Statement::Property(..) => {
                keep(statement).then(|| statement.clone())
            }
            Statement::If(condition, then, otherwise) => {
                match (only(then, keep), only(otherwise, keep)) {
                    (then, otherwise) if !then.is_empty() => {
                        Some(Statement::If(condition.clone(), then, otherwise))
                    }
                    (_, otherwise) if otherwise.is_empty() => None,
                    (nothing, otherwise) => Some(Statement::If(
                        Expr::unary(Unary::Not, condition.clone()),
                        otherwise,
                        nothing,
                    )),
                }
            }
            Statement::Case(case) => case.only(keep).map(Statement::Case),
        };
        if let Some(part) = part {
            kept.append(&mut comments);
            kept.push(part);
        }
        comments.clear();
    }
    kept
}

impl Case {
    fn only(&self, keep: &impl Fn(&Statement) -> bool) -> Option<Self> {
        let arms: Vec<_> = self
            .arms
            .iter()
            .map(|(label, body)| (label.clone(), only(body, keep)))
            .collect();
        let default = self.default.as_ref().map(|body| only(body, keep));
        let is_empty = arms
            .iter()
            .map(|(_, body)| body)
            .chain(&default)
            .all(Vec::is_empty);
        (!is_empty).then(|| Self {
            subject: self.subject.clone(),
            arms,
            default,
        })
    }
}
