//! The names inside one module.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::expr::{Expr, Net, NetKind, ones};
use super::{Checked, names};
use crate::language::description::{Content, Description, Leaf, Place, Role, Type};

pub struct Scope {
    /// In the order of declaration.
    pub nets: Vec<Rc<Net>>,
    /// The nets of each signal, by its path in the syntax tree.
    signals: BTreeMap<String, Vec<Rc<Net>>>,
    /// By `State$Idle`.
    states: BTreeMap<String, Rc<Net>>,
    /// The `localparam` of a Rust constant, for each width at which it is used.
    sized: BTreeMap<(String, usize), Rc<Net>>,
    taken: BTreeSet<String>,
}

impl Scope {
    pub fn new(block: &Description) -> Checked<Self> {
        let mut scope = Self {
            nets: Vec::new(),
            signals: BTreeMap::new(),
            states: BTreeMap::new(),
            sized: BTreeMap::new(),
            taken: ["clk", "rst"].map(String::from).into(),
        };
        for (place, _) in block.parameters() {
            scope.claim(&names::constant(&place.name))?;
        }
        for member in &block.members {
            if let Content::Signal(role, leaves) = &member.content {
                let name = |leaf: &Leaf| match role {
                    Role::Constant => names::constant(&leaf.name),
                    _ => names::legal(&leaf.name),
                };
                scope.add_signal(member.place.path.clone(), leaves, name, || {
                    NetKind::Own(*role)
                })?;
            }
        }
        for member in &block.members {
            if let Content::Child(child) = &member.content {
                scope.add_child(&member.place, child)?;
            }
        }
        Ok(scope)
    }

    /// The nets of a signal, the lowest bits first.
    pub fn signal(&self, path: &str) -> Option<&[Rc<Net>]> {
        self.signals.get(path).map(Vec::as_slice)
    }

    /// The variant with this code, if a signal has that enum.
    pub fn variant(&self, kind: Type, code: u64) -> Option<Expr> {
        let holder = self.nets.iter().find(|net| net.shape.kind == kind)?;
        Some(self.value_of(holder, code))
    }

    /// The wire for an enum input without its unused codes.
    pub fn cleaned(&mut self, net: &Net) -> Checked<Rc<Net>> {
        let name = format!("{}_known", net.name.trim_end_matches('_'));
        self.declare(Net {
            doc: "An unused code counts as the first variant.",
            states: net.states.clone(),
            shape: net.shape.clone(),
            ..Net::new(name, net.width, NetKind::Cleaned, 0)
        })
    }

    /// The value of a net as a variant's name, if it is an enum, or else as a literal.
    pub fn value_of(&self, net: &Net, value: u64) -> Expr {
        match net
            .states
            .get(value as usize)
            .and_then(|state| self.states.get(state))
        {
            Some(state) => Expr::net(state),
            None => Expr::literal(value, net.width),
        }
    }

    /// A number at the width that its context needs, under its Rust name if it has one.
    pub fn sized(&mut self, value: u64, name: Option<&str>, width: usize) -> Checked<Expr> {
        if value > ones(width) {
            return Err(format!(
                "{value} does not fit in {width} bits; widen the other side with `bit_cast`"
            ));
        }
        let Some(path) = name else {
            return Ok(Expr::literal(value, width));
        };
        let key = (path.to_owned(), width);
        if !self.sized.contains_key(&key) {
            let mut name = names::constant(path);
            if self.taken.contains(&name) {
                name += &format!("_W{width}");
            }
            let net = self.declare(Net::new(name, width, NetKind::Own(Role::Constant), value))?;
            self.sized.insert(key.clone(), net);
        }
        Ok(Expr::net(&self.sized[&key]))
    }

    /// The net that `value` is, or a new one that carries it.
    pub fn named(&mut self, value: Expr) -> Checked<Rc<Net>> {
        if let Some(net) = value.as_net() {
            return Ok(net.clone());
        }
        let name = (1..)
            .map(|number| format!("term_{number}"))
            .find(|name| !self.taken.contains(name));
        let width = value.width;
        self.declare(Net::new(
            name.unwrap_or_default(),
            width,
            NetKind::Intermediate(value),
            0,
        ))
    }

    /// A child's port gets the wire `<child>_<port>`, or `u_<child>_<port>` if that is taken.
    fn add_child(&mut self, place: &Place, child: &Description) -> Checked<()> {
        let instance = names::instance(&place.name);
        self.claim(&instance)?;
        for (port, role, leaves) in child.ports() {
            let name = |owner: &str, leaf: &Leaf| names::legal(&format!("{owner}_{}", leaf.name));
            let is_taken = leaves
                .iter()
                .any(|leaf| self.taken.contains(&name(&place.name, leaf)));
            let owner = if is_taken { &instance } else { &place.name };
            let kind = || {
                if role == Role::Input {
                    NetKind::ChildInput
                } else {
                    NetKind::ChildOutput
                }
            };
            self.add_signal(
                format!("{}${}", place.path, port.path),
                leaves,
                |leaf| name(owner, leaf),
                kind,
            )?;
        }
        Ok(())
    }

    fn add_signal(
        &mut self,
        path: String,
        leaves: &[Leaf],
        name: impl Fn(&Leaf) -> String,
        kind: impl Fn() -> NetKind,
    ) -> Checked<()> {
        let mut nets = Vec::new();
        for leaf in leaves {
            if let Some(kind) = leaf.has_own_equality {
                return Err(format!(
                    "`{}` holds {kind}, whose `==` does not compare just its bits; derive `PartialEq`",
                    leaf.name
                ));
            }
            if leaf.width == 0 {
                return Err(format!("`{}` has no bits", leaf.name));
            }
            let states: Vec<_> = leaf
                .states
                .iter()
                .map(|state| state.replace("::", "$"))
                .collect();
            for (code, state) in (0..).zip(&states) {
                self.add_state(state, code, leaf.width)?;
            }
            if leaf.formula.is_some() {
                self.claim(&names::integer(&name(leaf)))?;
            }
            nets.push(self.declare(Net {
                doc: leaf.doc,
                formula: leaf.formula.clone(),
                states,
                shape: leaf.shape.clone(),
                ..Net::new(name(leaf), leaf.width, kind(), leaf.value)
            })?);
        }
        self.signals.insert(path, nets);
        Ok(())
    }

    fn add_state(&mut self, state: &str, code: u64, width: usize) -> Checked<()> {
        if self
            .states
            .get(state)
            .is_none_or(|known| (known.value, known.width) != (code, width))
        {
            let net = self.declare(Net::new(
                names::constant(state),
                width,
                NetKind::State,
                code,
            ))?;
            self.states.insert(state.to_owned(), net);
        }
        Ok(())
    }

    fn declare(&mut self, net: Net) -> Checked<Rc<Net>> {
        self.claim(&net.name)?;
        let net = Rc::new(net);
        self.nets.push(net.clone());
        Ok(net)
    }

    /// Three free names: `name_a` to `name_c`, unless one of those is taken.
    pub fn claim_copies(&mut self, name: &str) -> [String; 3] {
        let mut stem = name.trim_end_matches('_').to_owned();
        loop {
            let copies = ['a', 'b', 'c'].map(|letter| format!("{stem}_{letter}"));
            if !copies.iter().any(|copy| self.taken.contains(copy)) {
                self.taken.extend(copies.clone());
                return copies;
            }
            stem += "_copy";
        }
    }

    pub fn claim(&mut self, name: &str) -> Checked<()> {
        if !names::is_identifier(name) {
            Err(format!("`{name}` cannot be a name in Verilog"))
        } else if !self.taken.insert(name.to_owned()) {
            Err(format!(
                "two things would both be called `{name}`; rename one"
            ))
        } else {
            Ok(())
        }
    }
}
