//! Sorts a lowered block into the parts of a Verilog module.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::expr::{Binary, Expr, Net, NetKind};
use super::loops::{self, Feeds};
use super::scope::Scope;
use super::statement::{Statement, driving, flattened, properties, visit_reads};
use super::storage::Storage;
use super::{Checked, flow, lower, names};
use crate::language::code::Known;
use crate::language::description::{Content, Description, Member, Place, Role};
use crate::language::parameter::Parameter;
use crate::language::tree::Tree;

/// What a parent needs to know to instantiate a module.
#[derive(Clone)]
pub struct Interface {
    pub name: String,
    /// Those that the parent sets, with their values in its terms.
    pub parameters: Vec<(String, String)>,
    pub has_clock: bool,
    pub has_reset: bool,
    /// Whether a struct crosses its ports as one vector, and not field by field.
    pub packs_structs: bool,
    /// Whether the parent instantiates it three times, and votes on its outputs.
    pub is_replica: bool,
    /// Its own and its children's, by their paths from it.
    pub storage: Vec<Storage>,
    feeds: Feeds,
}

impl Interface {
    pub fn ram(name: &str, width: usize, address_bits: usize, is_replica: bool) -> Self {
        Self {
            name: name.to_owned(),
            parameters: [("WIDTH", width), ("ADDRESS_BITS", address_bits)]
                .map(|(name, value)| (name.to_owned(), value.to_string()))
                .into(),
            has_clock: true,
            has_reset: false,
            packs_structs: true,
            is_replica,
            storage: Storage::of_ram(width, address_bits),
            feeds: Feeds::default(),
        }
    }
}

pub struct Instance {
    pub name: String,
    pub doc: &'static str,
    pub interface: Interface,
    pub connections: Vec<Connection>,
}

pub struct Connection {
    pub port: String,
    pub value: Expr,
    pub is_output: bool,
}

impl Instance {
    /// The parent's nets that it drives.
    pub fn outputs(&self) -> Vec<Rc<Net>> {
        let mut nets = Vec::new();
        for connection in self.connections.iter().filter(|it| it.is_output) {
            (connection.value).visit_nets(&mut |net| nets.push(net.clone()));
        }
        nets
    }
}

/// The statements that drive one combinational net.
pub struct Process {
    pub net: Rc<Net>,
    pub body: Vec<Statement>,
}

impl Process {
    /// The value, if one unconditional assignment is all there is besides comments.
    pub fn continuous(&self) -> Option<&Expr> {
        let mut code = self
            .body
            .iter()
            .filter(|statement| !matches!(statement, Statement::Comment(_)));
        match (code.next(), code.next()) {
            (Some(Statement::Assign(_, value)), None) => Some(value),
            _ => None,
        }
    }
}

/// The logic that drives some of a module's nets.
pub struct Section {
    /// In the order in which `update` first assigns them.
    pub processes: Vec<Process>,
    pub resets: Vec<Statement>,
    pub clocked: Vec<Statement>,
    /// The nets that it declares if it drives, reads or connects to them.
    pub used: BTreeSet<String>,
}

impl Section {
    fn new(scope: &Scope, body: &[Statement], owns: &impl Fn(&Rc<Net>) -> bool) -> Checked<Self> {
        let registers = || (scope.nets.iter()).filter(|net| net.is_register() && owns(net));
        let mut clocked = driving(body, &|net| net.is_register() && owns(net));
        registers().for_each(|net| recover_from_unused_codes(scope, net, &mut clocked));
        Ok(Self {
            processes: processes(&driving(body, owns))?,
            resets: registers().map(|net| reset(scope, net)).collect(),
            clocked,
            used: BTreeSet::new(),
        })
    }

    pub fn registers(&self) -> impl Iterator<Item = &Rc<Net>> {
        self.resets.iter().filter_map(|statement| match statement {
            Statement::Assign(register, _) => Some(register),
            _ => None,
        })
    }

    fn find_used(&self) -> BTreeSet<String> {
        let mut used = &reads(&self.resets) | &reads(&self.clocked);
        for register in self.registers() {
            mark(register, &mut used);
        }
        for process in &self.processes {
            mark(&process.net, &mut used);
            used.append(&mut reads(&process.body));
        }
        used
    }
}

pub struct Lowered<'a> {
    pub interface: Interface,
    pub block: &'a Description,
    pub scope: Scope,
    pub is_top: bool,
    pub hardware: Section,
    /// What only the properties need.
    pub formal: Section,
    pub properties: Vec<Statement>,
    pub instances: Vec<Instance>,
    /// Children's outputs that go straight to an output port, and that port's name.
    pub aliases: BTreeMap<String, String>,
    /// Children's outputs that nothing reads, and the name that tells lint so.
    pub unused: BTreeMap<String, String>,
}

impl<'a> Lowered<'a> {
    pub fn new(
        name: &str,
        block: &'a Description,
        tree: Option<Tree>,
        constants: &[(&'static str, Known)],
        children: Vec<Interface>,
        is_top: bool,
    ) -> Checked<Self> {
        let Some(tree) = tree else {
            return Err("its `update` has no `#[hdl_gen]`; raw Verilog is not accepted".into());
        };
        let mut scope = Scope::new(block)?;
        let body = lower::lower(&mut scope, tree, constants, is_top)?;
        flow::check(&body, &scope.nets)?;

        let properties = properties(&body);
        let unreal = formal_nets(&scope, &body);
        let is_real = |net: &Rc<Net>| !unreal.contains(&net.name);
        let read = reads(&driving(&body, &is_real));
        if let Some(ghost) = read.intersection(&unreal).next() {
            return Err(format!(
                "the hardware reads the ghost `{ghost}`; make it a `Reg`"
            ));
        }
        let hardware = Section::new(&scope, &body, &is_real)?;
        let formal = Section::new(&scope, &body, &|net| !is_real(net))?;

        let drivers = hardware.processes.iter().map(|it| (&it.net, &it.body[..]));
        let feeds = loops::check(block, &scope, drivers, children.iter().map(|it| &it.feeds))?;

        let own_state = is_top || !hardware.resets.is_empty();
        let setting = |(place, parameter): (&Place, &Parameter)| {
            let value = parameter.setting.as_ref()?;
            Some((names::constant(&place.name), value.text.clone()))
        };
        let interface = Interface {
            name: name.to_owned(),
            parameters: block.parameters().filter_map(setting).collect(),
            has_clock: own_state || children.iter().any(|child| child.has_clock),
            has_reset: own_state || children.iter().any(|child| child.has_reset),
            packs_structs: false,
            is_replica: false,
            storage: Vec::new(),
            feeds,
        };
        if !properties.is_empty() {
            scope.claim(names::HAS_BEEN_RESET)?;
            if !interface.has_reset {
                return Err("properties hold from the first reset on, and it has no register to reset; state them in its parent".into());
            }
        }
        let mut module = Self {
            interface,
            block,
            scope,
            is_top,
            hardware,
            formal,
            properties,
            instances: Vec::new(),
            aliases: BTreeMap::new(),
            unused: BTreeMap::new(),
        };
        let members = block
            .members
            .iter()
            .filter(|member| matches!(member.content, Content::Child(_)));
        for (member, interface) in members.zip(children) {
            module.instantiate(member, interface);
        }
        for net in &module.scope.nets {
            let name = format!("{}_unused", net.name);
            if matches!(net.kind, NetKind::ChildOutput)
                && !read.contains(&net.name)
                && module.scope.nets.iter().all(|other| other.name != name)
            {
                module.unused.insert(net.name.clone(), name);
            }
        }
        module.pass_outputs_through();
        module.find_used();
        Ok(module)
    }

    fn instantiate(&mut self, member: &Member, interface: Interface) {
        let Content::Child(child) = &member.content else {
            return;
        };
        let mut connections = Vec::new();
        for (port, role, leaves) in child.ports() {
            let nets = self
                .scope
                .signal(&format!("{}${}", member.place.path, port.path))
                .unwrap_or_default()
                .to_vec();
            let values: Vec<_> = nets.iter().map(|net| self.connection(net)).collect();
            let connect = |(port, value)| Connection {
                port,
                value,
                is_output: role != Role::Input,
            };
            if interface.packs_structs {
                connections.push(connect((port.name.clone(), Expr::concat(values))));
            } else {
                let ports = leaves.iter().map(|leaf| names::legal(&leaf.name));
                connections.extend(ports.zip(values).map(connect));
            }
        }
        self.instances.push(Instance {
            name: names::instance(&member.place.name),
            doc: member.place.doc,
            interface,
            connections,
        });
    }

    /// An input that is just an expression needs no wire of its own.
    fn connection(&mut self, net: &Rc<Net>) -> Expr {
        let processes = &mut self.hardware.processes;
        let process = processes
            .iter()
            .position(|process| Rc::ptr_eq(&process.net, net));
        if let Some(at) = process
            && let [Statement::Assign(_, value)] = &processes[at].body[..]
        {
            let value = value.clone();
            processes.remove(at);
            return value;
        }
        Expr::net(net)
    }

    fn pass_outputs_through(&mut self) {
        let aliases = &mut self.aliases;
        self.hardware.processes.retain(|Process { net, body }| {
            if let (NetKind::Own(Role::Output), [Statement::Assign(_, value)]) =
                (&net.kind, &body[..])
                && let Some(source) = value.as_net()
                && matches!(source.kind, NetKind::ChildOutput)
                && !aliases.contains_key(&source.name)
            {
                aliases.insert(source.name.clone(), net.name.clone());
                return false;
            }
            true
        });
    }

    fn find_used(&mut self) {
        let mut used = self.hardware.find_used();
        for Connection { value, .. } in self.instances.iter().flat_map(|it| &it.connections) {
            value.visit_nets(&mut |net| mark(net, &mut used));
        }
        self.formal.used = &(&self.formal.find_used() | &reads(&self.properties)) - &used;
        self.hardware.used = used;
    }
}

/// The ghosts, and the wires that only they and the properties read.
fn formal_nets(scope: &Scope, body: &[Statement]) -> BTreeSet<String> {
    let with_sources = |mut nets: BTreeSet<String>| loop {
        let is_wire = |net: &Rc<Net>| net.is_combinational() && nets.contains(&net.name);
        let sources = reads(&driving(body, &is_wire));
        if sources.is_subset(&nets) {
            return nets;
        }
        nets.extend(sources);
    };
    let is_local = |net: &Rc<Net>| matches!(net.kind, NetKind::Own(Role::Local));
    let real = with_sources(reads(&driving(body, &|net| {
        !net.is_ghost() && !is_local(net)
    })));
    let for_ghosts = reads(&driving(body, &|net| net.is_ghost()));
    let formal = &with_sources(&for_ghosts | &reads(&properties(body))) - &real;
    (scope.nets.iter())
        .filter(|net| net.is_ghost() || (is_local(net) && formal.contains(&net.name)))
        .map(|net| net.name.clone())
        .collect()
}

fn reads(body: &[Statement]) -> BTreeSet<String> {
    let mut read = BTreeSet::new();
    visit_reads(body, &mut |net| mark(net, &mut read));
    read
}

fn reset(scope: &Scope, register: &Rc<Net>) -> Statement {
    Statement::Assign(register.clone(), scope.value_of(register, register.value))
}

fn processes(body: &[Statement]) -> Checked<Vec<Process>> {
    let mut nets: Vec<Rc<Net>> = Vec::new();
    for statement in flattened(body) {
        if let Statement::Assign(net, _) = statement
            && net.is_combinational()
            && !nets.iter().any(|known| Rc::ptr_eq(known, net))
        {
            nets.push(net.clone());
        }
    }
    let process = |net: Rc<Net>| {
        let process = Process {
            body: driving(body, &|target| Rc::ptr_eq(target, &net)),
            net,
        };
        let mut wakes = process.continuous().is_some();
        visit_reads(&process.body, &mut |read| {
            wakes |= !read.is_constant() && !Rc::ptr_eq(read, &process.net)
        });
        if !wakes {
            return Err(format!(
                "`{}` depends only on constants, so its `always @*` would never run; make it a `Constant`",
                process.net.name
            ));
        }
        Ok(process)
    };
    nets.into_iter().map(process).collect()
}

/// Rust cannot have an enum's unused codes, but an upset can. They lead to the reset state.
fn recover_from_unused_codes(scope: &Scope, register: &Rc<Net>, clocked: &mut Vec<Statement>) {
    let states = register.states.len();
    if states == 0 || states.is_power_of_two() {
        return;
    }
    let recovery = vec![reset(scope, register)];
    for statement in clocked.iter_mut() {
        if let Statement::Case(case) = statement
            && case.default.is_none()
            && case
                .subject
                .as_net()
                .is_some_and(|subject| Rc::ptr_eq(subject, register))
        {
            case.default = Some(recovery);
            return;
        }
    }
    let unused = Expr::binary(
        Expr::net(register),
        Binary::Greater,
        scope.value_of(register, states as u64 - 1),
    );
    clocked.push(Statement::If(unused, recovery, Vec::new()));
}

fn mark(net: &Rc<Net>, used: &mut BTreeSet<String>) {
    used.insert(net.name.clone());
    if let NetKind::Intermediate(definition) = &net.kind {
        definition.visit_nets(&mut |net| mark(net, used));
    }
}
