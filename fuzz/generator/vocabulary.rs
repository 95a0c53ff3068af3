//! The types and constants that the blocks of a design share.

use std::cell::RefCell;
use std::fmt;

use crate::dice::Dice;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Bool,
    Bits(usize),
    Enum(usize),
    Struct(usize),
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => write!(formatter, "bool"),
            Self::Bits(width) => write!(formatter, "Bits<{width}>"),
            Self::Enum(index) => write!(formatter, "State{index}"),
            Self::Struct(index) => write!(formatter, "Record{index}"),
        }
    }
}

/// `next` is also how a signal is assigned.
const FIELD_NAMES: [&str; 4] = ["low", "next", "middle", "high"];

pub struct Vocabulary<'a> {
    dice: &'a Dice,
    /// A few that recur, so that signals can meet without a cast.
    widths: [usize; 3],
    /// The number of each enum's variants.
    pub enums: Vec<usize>,
    structs: Vec<Vec<Type>>,
    constants: RefCell<Vec<String>>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(dice: &'a Dice) -> Self {
        let mut vocabulary = Self {
            dice,
            widths: [(); 3].map(|()| dice.width()),
            enums: vec![dice.within(2..=4), dice.within(2..=9)],
            structs: Vec::new(),
            constants: RefCell::default(),
        };
        for _ in 0..2 {
            let fields = (0..dice.within(1..=FIELD_NAMES.len())).map(|_| vocabulary.any_type());
            let fields = fields.collect();
            vocabulary.structs.push(fields);
        }
        vocabulary
    }

    pub fn any_width(&self) -> usize {
        match self.dice.one_in(3) {
            true => self.dice.width(),
            false => self.dice.pick(&self.widths),
        }
    }

    pub fn any_type(&self) -> Type {
        match self.dice.below(10) {
            0 | 1 => Type::Bool,
            2 => Type::Enum(self.dice.below(self.enums.len())),
            3 if !self.structs.is_empty() => Type::Struct(self.dice.below(self.structs.len())),
            _ => Type::Bits(self.any_width()),
        }
    }

    pub fn width_of(&self, kind: Type) -> usize {
        match kind {
            Type::Bool => 1,
            Type::Bits(width) => width,
            Type::Enum(index) => self.enums[index].next_power_of_two().ilog2() as usize,
            Type::Struct(_) => (self.fields(kind).iter().map(|it| self.width_of(it.1))).sum(),
        }
    }

    /// None, unless it is a struct.
    pub fn fields(&self, kind: Type) -> Vec<(&'static str, Type)> {
        let Type::Struct(index) = kind else {
            return Vec::new();
        };
        FIELD_NAMES
            .into_iter()
            .zip(self.structs[index].clone())
            .collect()
    }

    /// A value in plain Rust, as for a reset.
    pub fn value(&self, kind: Type) -> String {
        match kind {
            Type::Bool => self.dice.one_in(2).to_string(),
            Type::Bits(width) => format!("bits({})", self.dice.number(width)),
            Type::Enum(index) => format!("{kind}::S{}", self.dice.below(self.enums[index])),
            Type::Struct(_) => {
                let fields = self.fields(kind).into_iter();
                let fields = fields.map(|(name, kind)| format!("{name}: {}, ", self.value(kind)));
                format!("{kind} {{ {}}}", fields.collect::<String>())
            }
        }
    }

    /// Declares a constant, and gives its name.
    pub fn constant(&self, kind: impl fmt::Display, value: impl fmt::Display) -> String {
        self.declare("K", |name| format!("const {name}: {kind} = {value};"))
    }

    /// Likewise, for an array.
    pub fn table(&self, kind: impl fmt::Display, entries: &[String]) -> String {
        let (length, entries) = (entries.len(), entries.join(", "));
        self.constant(format!("[{kind}; {length}]"), format!("[{entries}]"))
    }

    /// Likewise, for the variant of an enum of codes.
    pub fn code(&self, value: u64) -> String {
        let derive = "#[derive(Clone, Copy, Code)] #[repr(u64)]";
        self.declare("Codes", |name| {
            format!("{derive} enum {name} {{ Only = {value} }}")
        }) + "::Only"
    }

    fn declare(&self, prefix: &str, item: impl Fn(&str) -> String) -> String {
        let constants = &mut *self.constants.borrow_mut();
        let name = format!("{prefix}{}", constants.len());
        constants.push(item(&name) + "\n");
        name
    }

    pub fn declarations(&self) -> String {
        let mut text = String::new();
        for (index, &count) in self.enums.iter().enumerate() {
            let variants: String = (0..count).map(|code| format!("S{code}, ")).collect();
            text += "#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]\n";
            text += &format!("enum {} {{ {variants}}}\n", Type::Enum(index));
        }
        for kind in (0..self.structs.len()).map(Type::Struct) {
            let fields = self.fields(kind).into_iter();
            let fields: String = fields
                .map(|(name, kind)| format!("{name}: {kind}, "))
                .collect();
            text += "#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]\n";
            text += &format!("struct {kind} {{ {fields}}}\n");
        }
        text + &self.constants.borrow().concat()
    }
}
