//! One block: its fields, and an `update` that assigns each wire before anything reads it.
//!
//! Nearly every signal is an output, and a child's outputs are passed on, so that a fault shows.

use crate::dice::Dice;
use crate::expression::{ENABLE, Reach};
use crate::statement::{Target, indented};
use crate::vocabulary::{Type, Vocabulary};

/// Verilog, C++, Verilator or Rust-HDL has a use of its own for each.
const AWKWARD_NAMES: [&str; 8] = [
    "input", "edge", "name", "next", "signed", "logic", "time", "block",
];

pub struct Block {
    name: &'static str,
    inputs: Vec<Target>,
    /// Each with whether it is a register.
    outputs: Vec<(Target, bool)>,
    pub source: String,
}

struct Writer<'a> {
    dice: &'a Dice,
    reach: Reach<'a>,
    block: Block,
    fields: Vec<String>,
    unused_names: Vec<&'static str>,
    update: String,
    registers: Vec<Target>,
    /// The wires that have a value, and that nothing has read yet.
    open: Vec<Target>,
}

impl Block {
    pub fn new(name: &'static str, dice: &Dice, vocabulary: &Vocabulary, earlier: &[Self]) -> Self {
        let mut writer = Writer {
            dice,
            reach: Reach::new(dice, vocabulary),
            block: Self {
                name,
                inputs: Vec::new(),
                outputs: Vec::new(),
                source: String::new(),
            },
            fields: Vec::new(),
            unused_names: AWKWARD_NAMES.into(),
            update: String::new(),
            registers: Vec::new(),
            open: Vec::new(),
        };
        writer.inputs_and_registers();
        // The block before is always used, so that none is written for nothing.
        let mut children: Vec<_> = earlier
            .last()
            .into_iter()
            .chain(dice.any(earlier).filter(|_| dice.one_in(3)))
            .collect();
        for step in (0..dice.within(6..=12)).rev() {
            if !children.is_empty() && dice.below(step + 1) < children.len() {
                writer.children(children.remove(0));
            }
            match dice.below(12) {
                0 => writer.ram(),
                1 => writer.chain(),
                2..8 => writer.wire(),
                _ => writer.statement(),
            }
            if !writer.open.is_empty() && dice.one_in(2) {
                writer.close(dice.below(writer.open.len()));
            }
        }
        writer.finish()
    }
}

impl Writer<'_> {
    fn field(&mut self, kind: &str, default: Option<String>) -> String {
        let name = match self.dice.below(48) {
            at if at < self.unused_names.len() => self.unused_names.remove(at).to_owned(),
            _ => format!("f{}", self.fields.len()),
        };
        let default = default.map_or(String::new(), |value| format!("#[default({value})] "));
        self.fields.push(format!("{default}{name}: {kind},\n"));
        name
    }

    fn any_type(&self) -> Type {
        self.reach.vocabulary.any_type()
    }

    fn inputs_and_registers(&mut self) {
        self.fields.push(format!("{ENABLE}: Signal<In, bool>,\n"));
        self.input(ENABLE.into(), Type::Bool);
        for _ in 0..self.dice.within(2..=5) {
            let kind = self.any_type();
            let path = self.field(&format!("Signal<In, {kind}>"), None);
            self.input(path, kind);
        }
        if self.dice.one_in(2) {
            let kind = self.any_type();
            let value = format!("Constant::new({})", self.reach.vocabulary.value(kind));
            let path = self.field(&format!("Constant<{kind}>"), Some(value));
            self.reach.add(&path, kind);
        }
        for _ in 0..self.dice.within(0..=4) {
            let kind = self.any_type();
            let reset = format!("Reg::new({})", self.reach.vocabulary.value(kind));
            let path = self.field(&format!("OutReg<{kind}>"), Some(reset));
            self.reach.add(&path, kind);
            self.registers.push(Target { path, kind });
        }
        let outputs = self
            .registers
            .iter()
            .map(|register| (register.clone(), true));
        self.block.outputs.extend(outputs);
    }

    fn input(&mut self, path: String, kind: Type) {
        self.reach.add(&path, kind);
        self.block.inputs.push(Target { path, kind });
    }

    fn output(&mut self, kind: Type) -> Target {
        let path = self.field(&format!("Signal<Out, {kind}>"), None);
        self.block.outputs.push((
            Target {
                path: path.clone(),
                kind,
            },
            false,
        ));
        Target { path, kind }
    }

    /// A new wire, with its first value.
    fn wire(&mut self) {
        let kind = self.any_type();
        let wire = match self.dice.one_in(5) {
            true => Target {
                path: self.field(&format!("Signal<Local, {kind}>"), None),
                kind,
            },
            false => self.output(kind),
        };
        if self.dice.one_in(3) {
            self.update += &self.reach.assignment(&wire);
            return self.reach.add(&wire.path, kind);
        }
        self.update += &match self.dice.one_in(2) {
            true => self.reach.choice(&|| self.reach.assignment(&wire)),
            false => self.reach.assignment(&wire),
        };
        self.open.push(wire);
    }

    fn statement(&mut self) {
        let targets = [&self.registers[..], &self.open].concat();
        if !targets.is_empty() {
            self.update += &self.reach.statement(&targets, 3);
        }
    }

    /// Makes an open wire readable.
    fn close(&mut self, at: usize) {
        let wire = self.open.remove(at);
        self.let_a_signal_decide(&wire);
        self.reach.add(&wire.path, wire.kind);
    }

    /// `emit` refuses a wire with several assignments that depends on constants alone.
    fn let_a_signal_decide(&mut self, wire: &Target) {
        let (condition, body) = (
            self.reach.condition(1),
            indented(&self.reach.assignment(wire)),
        );
        self.update += &format!("if self.{ENABLE}.val() && {condition} {{\n{body}}}\n");
    }

    /// An array of registers or wires, each of which may read the one before.
    fn chain(&mut self) {
        let (kind, length) = (self.any_type(), self.dice.within(1..=3));
        let is_register = self.dice.one_in(2);
        let element = if is_register {
            "OutReg<"
        } else {
            "Signal<Out, "
        };
        let name = self.field(&format!("[{element}{kind}>; {length}]"), None);
        let at = |index: &str| Target {
            path: format!("{name}[{index}]"),
            kind,
        };
        let mut inner = self.reach.clone();
        inner.indices.push(("i0".into(), length));
        inner.add(&at("i0 - 1").path, kind);
        self.update += &self.reach.assignment(&at("0"));
        let body = indented(&inner.assignment(&at("i0")));
        self.update += &format!("for i0 in 1..{length}_usize {{\n{body}}}\n");
        for element in (0..length).map(|index| at(&index.to_string())) {
            self.reach.add(&element.path, kind);
            self.block.outputs.push((element, is_register));
        }
    }

    /// One instance, or an array of two. Their registers are within reach of their own inputs.
    fn children(&mut self, child: &Block) {
        let paths = match child.outputs.len() < 16 && self.dice.one_in(3) {
            true => {
                let name = self.field(&format!("[{}; 2]", child.name), None);
                vec![format!("{name}[1]"), format!("{name}[0]")]
            }
            false => vec![self.field(child.name, None)],
        };
        for path in paths {
            let of_child = |port: &Target| Target {
                path: format!("{path}.{}", port.path),
                kind: port.kind,
            };
            self.take_outputs(child, true, of_child);
            child
                .inputs
                .iter()
                .for_each(|input| self.drive(&of_child(input)));
            self.take_outputs(child, false, of_child);
        }
    }

    fn take_outputs(
        &mut self,
        child: &Block,
        registers: bool,
        of_child: impl Fn(&Target) -> Target,
    ) {
        let outputs = child.outputs.iter().filter(|(_, it)| *it == registers);
        for Target { path, kind } in outputs.map(|(output, _)| of_child(output)) {
            let copy = self.output(kind);
            self.update += &format!("self.{}.next = self.{path}.val();\n", copy.path);
            if self.dice.one_in(2) {
                self.reach.add(&path, kind);
            }
        }
    }

    fn drive(&mut self, input: &Target) {
        self.update += &self.reach.assignment(input);
        if self.dice.one_in(4) {
            self.update += &self.reach.statement(std::slice::from_ref(input), 1);
            self.let_a_signal_decide(input);
        }
    }

    /// Its word is used only if it has been written, and not in the clock of the read.
    fn ram(&mut self) {
        let (kind, address_bits) = (self.any_type(), self.dice.within(1..=4));
        let ram = self.field(&format!("Ram<{kind}, {address_bits}>"), None);
        let written = self.field(&format!("Reg<Bits<{}>>", 1 << address_bits), None);
        let is_defined = self.field("Reg<bool>", None);
        let address = Type::Bits(address_bits);
        let [writes, to, from] = [Type::Bool, address, address].map(|kind| {
            let wire = self.output(kind);
            self.update += &self.reach.assignment(&wire);
            format!("self.{}.val()", wire.path)
        });
        self.drive(&Target {
            path: format!("{ram}.write_data"),
            kind,
        });
        let word = self.output(kind);
        let otherwise = indented(&self.reach.assignment(&word));
        self.update += &format!(
            "self.{ram}.write_enable.next = {writes};\n\
             self.{ram}.write_address.next = {to};\n\
             self.{ram}.read_address.next = {from};\n\
             if {writes} {{\n    self.{written}.next = self.{written}.val().replace_bit({to}.index(), true);\n}}\n\
             self.{is_defined}.next = self.{written}.val().get_bit({from}.index()) && !({writes} && {to} == {from});\n\
             if self.{is_defined}.val() {{\n    self.{}.next = self.{ram}.read_data.val();\n}} else {{\n{otherwise}}}\n",
            word.path
        );
        self.reach.add(&word.path, kind);
    }

    fn finish(mut self) -> Block {
        while !self.open.is_empty() {
            self.statement();
            self.close(0);
        }
        for register in self.registers.chunks(2) {
            self.update += &self.reach.statement(register, 2);
            let body = indented(&self.reach.assignment(&register[register.len() - 1]));
            self.update += &format!("if {} {{\n{body}}}\n", self.reach.condition(1));
        }
        let (name, fields) = (self.block.name, indented(&self.fields.concat()));
        let update = indented(&indented(&self.update));
        self.block.source = format!(
            "\n#[derive(SmartDefault, LogicBlock, Module)]\nstruct {name} {{\n{fields}}}\n\n\
             #[gateware]\nimpl Logic for {name} {{\n    #[hdl_gen]\n    fn update(&mut self) {{\n{update}    }}\n}}\n"
        );
        self.block
    }
}
