//! Proves that `update` has no hidden state, and that its order does not matter between signals.
//!
//! If every combinational signal is assigned on every path, before it is read and never after,
//! then each read sees the final value. One process for each signal then computes what Rust's
//! single pass does, and none is a latch.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Checked;
use super::expr::{Expr, Net, NetKind};
use super::statement::Statement;

pub fn check(body: &[Statement], nets: &[Rc<Net>]) -> Checked<()> {
    let mut path = Path::default();
    path.follow(body)?;
    match nets
        .iter()
        .find(|net| net.is_combinational() && !path.assigned.contains(&net.name))
    {
        Some(net) => Err(format!(
            "`{}` is not assigned on every path, so it would be a latch or undriven; give it a value first, or make it a `Reg`",
            net.name
        )),
        None => Ok(()),
    }
}

#[derive(Clone, Default)]
struct Path {
    /// On every way to here.
    assigned: BTreeSet<String>,
    /// On some way to here, other than for the signal's own next value.
    read: BTreeSet<String>,
}

impl Path {
    fn follow(&mut self, body: &[Statement]) -> Checked<()> {
        for statement in body {
            match statement {
                Statement::Assign(net, value) => {
                    self.read(value, Some(net))?;
                    if self.read.contains(&net.name) {
                        return Err(format!(
                            "`{}` is assigned after it was read; use a second signal",
                            net.name
                        ));
                    }
                    self.assigned.insert(net.name.clone());
                }
                Statement::If(condition, ..) | Statement::Property(.., condition) => {
                    self.read(condition, None)?
                }
                Statement::Case(case) => self.read(&case.subject, None)?,
                Statement::Comment(_) => {}
            }
            self.fork(statement.branches())?;
        }
        Ok(())
    }

    fn fork(&mut self, branches: Vec<&[Statement]>) -> Checked<()> {
        let start = self.clone();
        for (index, branch) in branches.into_iter().enumerate() {
            let mut path = start.clone();
            path.follow(branch)?;
            self.assigned = if index == 0 {
                path.assigned
            } else {
                &self.assigned & &path.assigned
            };
            self.read.append(&mut path.read);
        }
        Ok(())
    }

    fn read(&mut self, value: &Expr, target: Option<&Rc<Net>>) -> Checked<()> {
        let mut nets = Vec::new();
        value.visit_nets(&mut |net| nets.push(net.clone()));
        for net in nets {
            if let NetKind::Intermediate(definition) = &net.kind {
                self.read(definition, None)?;
            } else if net.is_combinational() {
                if !self.assigned.contains(&net.name) {
                    return Err(format!(
                        "`{}` is read before it is assigned on every path; assign it first, or make it a `Reg`",
                        net.name
                    ));
                }
                if !target.is_some_and(|target| Rc::ptr_eq(target, &net)) {
                    self.read.insert(net.name.clone());
                }
            }
        }
        Ok(())
    }
}
