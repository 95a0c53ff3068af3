//! Verilog parameters, and the counts that a block derives from them.

use std::ops::RangeInclusive;

use heck::ToShoutySnakeCase;
use rust_hdl::prelude::Bits;

use super::description::{Content, Leaf, Member, Place, Role};
use super::elaboration::Stage;
use super::number::{Condition, Number, grouped};
use super::part::{Part, outside_rust_hdl};

/// A Verilog `parameter`, named like its field in capitals.
///
/// Only the block's `elaborate` uses it: to derive a [`Count`], or to set a child's parameter.
#[derive(Clone)]
pub struct Parameter {
    pub(crate) default: u64,
    pub(crate) range: RangeInclusive<u64>,
    /// What the parent, or an engine, has made it.
    pub(crate) setting: Option<Number>,
    /// Its range first, and then what its block requires.
    pub(crate) rules: Vec<Rule>,
    /// Its name and its block's depth, while that block is being elaborated.
    own_name: Option<(String, usize)>,
    is_set_by_own_block: bool,
}

/// What a setting must meet.
#[derive(Clone)]
pub(crate) struct Rule {
    pub condition: Condition,
    /// What follows the name in a refusal.
    pub demand: String,
}

impl Parameter {
    /// A parameter whose setting must lie in `range`.
    pub fn new(default: u64, range: RangeInclusive<u64>) -> Self {
        Self {
            default,
            range,
            setting: None,
            rules: Vec::new(),
            own_name: None,
            is_set_by_own_block: false,
        }
    }

    /// Its value, to compute with.
    pub fn number(&self) -> Number {
        let signed = |value: &u64| i64::try_from(*value).unwrap_or(i64::MAX);
        let value = self.setting.as_ref().map(|number| number.value);
        match &self.own_name {
            Some((name, depth)) => Number::named(
                name,
                value.unwrap_or(signed(&self.default)),
                signed(self.range.start())..=signed(self.range.end()),
            )
            .at_depth(*depth),
            None => Number::flawed("`elaborate` can read only its own block's parameters".into()),
        }
    }

    /// Gives a child's parameter its value.
    pub fn set(&mut self, value: impl Into<Number>) {
        match self.own_name {
            Some(_) => self.is_set_by_own_block = true,
            None => self.setting = Some(value.into()),
        }
    }

    /// Stops elaboration unless `condition` holds. The refusal is the parameter's name and then
    /// `demand`, such as "must be even".
    pub fn require(&mut self, condition: Condition, demand: &str) {
        self.rules.push(Rule {
            condition,
            demand: demand.to_owned(),
        });
    }
}

impl Part for Parameter {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        members.push(Member {
            place,
            content: Content::Parameter(self.clone()),
        });
    }

    fn elaborate(&mut self, place: Place, stage: &mut Stage) {
        let name = place.name.to_shouty_snake_case();
        // Verilog has a place for a setting only in the parent's instance.
        let has_no_parent = stage.is_opening() && stage.depth() == 0;
        if self.is_set_by_own_block || (has_no_parent && self.setting.is_some()) {
            stage.refuse(format!("only a parent can `set` {name}"));
        }
        if stage.is_opening() {
            self.own_name = Some((name.clone(), stage.depth()));
            let setter = self.setting.as_ref().and_then(|number| number.depth);
            if setter.is_some_and(|depth| depth + 1 != stage.depth()) {
                stage.refuse(format!(
                    "only its parent can `set` {name} from a parameter; hand the value down through each block"
                ));
            }
            if !self.rules.is_empty() {
                stage.refuse(format!(
                    "only its own `elaborate` can `require` anything of {name}"
                ));
            }
            if let Some(flaw) = self.setting.as_ref().and_then(|number| number.flaw.clone()) {
                stage.refuse(flaw);
            }
            let (least, most) = self.range.clone().into_inner();
            let demand = format!("must be {} to {}", grouped(least), grouped(most));
            if let Some(value) = stage.setting(&name) {
                if !self.range.contains(&value) {
                    return stage.refuse(format!("{name} {demand}, and is {}", grouped(value)));
                }
                self.setting = Some(value.into());
            }
            let in_range = self.number().at_least(least) & self.number().at_most(most);
            self.require(in_range, &demand);
        }
        let value = self.number().value;
        stage.judge(&name, value, &self.rules);
        if !stage.is_opening() {
            self.own_name = None;
        }
    }
}

/// A constant of `N` bits that `elaborate` derives from parameters: a Verilog `localparam`.
#[derive(Default)]
pub struct Count<const N: usize> {
    formula: Option<Number>,
    value: Bits<N>,
}

impl<const N: usize> Count<N> {
    const MOST: u64 = {
        assert!(N < 32, "a count has at most the 31 bits of an integer");
        (1 << N) - 1
    };

    /// Gives it its value. A setting at which that does not fit stops elaboration.
    pub fn derive(&mut self, formula: Number) {
        self.value = (formula.value as u64 & Self::MOST).into();
        self.formula = Some(formula);
    }

    /// The value, in `update`.
    #[inline(always)]
    pub fn val(&self) -> Bits<N> {
        self.value
    }

    /// None if it fits at every setting.
    fn rule(&self) -> Option<Rule> {
        let formula = self.formula.as_ref()?;
        let always_fits =
            *formula.bounds.start() >= 0 && *formula.bounds.end() <= Self::MOST as i64;
        (!always_fits || formula.flaw.is_some()).then(|| Rule {
            condition: formula.clone().at_least(0) & formula.clone().at_most(Self::MOST),
            demand: format!("must fit in {N} bits"),
        })
    }
}

impl<const N: usize> Part for Count<N> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        let leaf = Leaf {
            formula: self.formula.as_ref().map(|number| number.text.clone()),
            rule: self.rule(),
            ..Leaf::bits(&place, N, self.value.to_u64())
        };
        members.push(Member {
            place,
            content: Content::Signal(Role::Constant, vec![leaf]),
        });
    }

    fn elaborate(&mut self, place: Place, stage: &mut Stage) {
        match &self.formula {
            _ if stage.is_opening() => {}
            Some(formula) => {
                let name = place.name.to_shouty_snake_case();
                stage.judge(&name, formula.value, self.rule().as_slice());
            }
            None => stage.refuse(format!("`elaborate` does not derive `{}`", place.name)),
        }
    }
}

outside_rust_hdl!([] Parameter);
outside_rust_hdl!([const N: usize] Count<N>);
