//! What the native engine keeps of each block, to know which of its fields have work to do.

use std::ops::BitOr;

use super::part::Part;

/// A bit for each field of a block. Past 63 fields some share one, which only costs time.
pub type FieldSet = u64;

/// No field has this bit, and every stretch and property runs when it is set.
pub const EVERYTHING: FieldSet = 1 << 63;

/// Of one block. Those of a tree lie in one slice, each block's before its children's.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    /// The fields that the last edge or pass has changed.
    pub(super) changed: FieldSet,
    /// The children in which the edge changed something.
    pub(super) due: FieldSet,
    /// The inputs to which the parent has assigned a new value.
    pub driven: FieldSet,
    /// The fields that have work at the next edge.
    pub(super) busy: FieldSet,
    /// The outputs that changed when the block last latched or settled.
    pub published: FieldSet,
    /// Since the properties last held: the fields that have changed, and the children that have run.
    pub(super) unchecked: FieldSet,
    pub(super) visited: FieldSet,
}

/// What an operation did to one field.
#[derive(Clone, Copy)]
pub struct Effect {
    /// Its value has changed, or one of its outputs.
    pub changed: bool,
    /// It is a child that has to settle.
    pub due: bool,
    /// It has work at the next edge.
    pub busy: bool,
}

impl Effect {
    pub const NONE: Self = Self {
        changed: false,
        due: false,
        busy: false,
    };
}

impl BitOr for Effect {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self {
            changed: self.changed | other.changed,
            due: self.due | other.due,
            busy: self.busy | other.busy,
        }
    }
}

/// The fields on which an operation had each kind of [`Effect`].
#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub changed: FieldSet,
    pub due: FieldSet,
    pub busy: FieldSet,
}

impl Effects {
    #[inline(always)]
    pub fn add(&mut self, field: FieldSet, effect: Effect) {
        self.changed |= field * FieldSet::from(effect.changed);
        self.due |= field * FieldSet::from(effect.due);
        self.busy |= field * FieldSet::from(effect.busy);
    }

    /// As the effect on a group that has these fields.
    #[inline(always)]
    pub fn merged(self) -> Effect {
        Effect {
            changed: self.changed != 0,
            due: self.due != 0,
            busy: self.busy != 0,
        }
    }
}

/// A field of a block, as `#[gateware]` looks it up while it compiles: by a hash of its name.
#[derive(Clone, Copy)]
pub struct Slot {
    pub key: u64,
    pub bit: FieldSet,
    /// Where its blocks start in the activity below its owner.
    pub offset: usize,
}

/// From each field's key, bit and number of blocks.
pub const fn slots<const N: usize>(fields: [(u64, FieldSet, usize); N]) -> [Slot; N] {
    let mut slots = [Slot {
        key: 0,
        bit: 0,
        offset: 0,
    }; N];
    let (mut at, mut offset) = (0, 0);
    while at < N {
        let (key, bit, blocks) = fields[at];
        slots[at] = Slot { key, bit, offset };
        (at, offset) = (at + 1, offset + blocks);
    }
    slots
}

/// The fields that have one of these keys.
pub const fn fields(slots: &[Slot], keys: &[u64]) -> FieldSet {
    let (mut set, mut pair) = (0, 0);
    while pair < slots.len() * keys.len() {
        let slot = &slots[pair / keys.len()];
        if slot.key == keys[pair % keys.len()] {
            set |= slot.bit;
        }
        pair += 1;
    }
    set
}

pub const fn offset(slots: &[Slot], key: u64) -> usize {
    let mut at = 0;
    while at < slots.len() {
        if slots[at].key == key {
            return slots[at].offset;
        }
        at += 1;
    }
    0
}

/// Whether the output `KEY` of a child may be among those that it has just changed.
#[inline(always)]
pub fn has_published<const KEY: u64, P: Part>(_child: &P, activity: &[Activity]) -> bool {
    P::PORTS.is_empty() || P::published(activity) & const { fields(P::PORTS, &[KEY]) } != 0
}

/// Tells a child that its input `KEY` has a new value. Without such an input, any may have.
#[inline(always)]
pub fn drive<const KEY: u64, P: Part>(_child: &P, activity: &mut [Activity]) {
    let input = const { fields(P::PORTS, &[KEY]) };
    P::drive(activity, if input == 0 { FieldSet::MAX } else { input });
}
