//! A camera's register map, in each form.

mod c;
mod json;
mod markdown;
mod rdl;

use feegate_icd::plato::Profile;
use feegate_icd::register::{Access, FieldSpec, RegisterSpec, Rule};
use feegate_testbench::Core;

use super::profile;
use crate::job::MapFormat;

/// What a field's range means on the flight interface, where the draft refuses the write.
const OUT_OF_RANGE: &str = "is stored, and acts as the nearest limit";

struct Map {
    core: &'static str,
    profile: Profile,
    registers: Vec<RegisterSpec>,
}

impl Map {
    fn is_flight(&self) -> bool {
        self.profile == Profile::Flight
    }

    fn list_bytes(&self) -> u32 {
        self.profile.camera().list_bytes()
    }
}

pub fn print(core: &Core, format: MapFormat) -> String {
    let profile = profile(core);
    let map = Map {
        core: core.name(),
        profile,
        registers: profile.registers(),
    };
    match format {
        MapFormat::Md => markdown::print(&map),
        MapFormat::Json => json::print(&map),
        MapFormat::C => c::print(&map),
        MapFormat::Rdl => rdl::print(&map),
    }
}

fn access(spec: &RegisterSpec) -> &'static str {
    match spec.access {
        Access::Critical => "verified write",
        Access::Command => "verified write, reads 0",
        Access::General => "unverified write",
        _ => "read only",
    }
}

/// A clause to follow a description, or nothing.
fn rule(spec: &RegisterSpec) -> &'static str {
    spec.rule.map_or("", |rule| match rule {
        Rule::Even => "; must be even",
        Rule::Ordered => "; first must not exceed last",
        _ => "; only stand-by may be followed by another mode",
    })
}

/// Small numbers are counts, and large ones addresses or patterns.
fn number(value: u32) -> String {
    if value < 1 << 20 {
        value.to_string()
    } else {
        format!("{value:#010X}")
    }
}

fn has_limits(spec: &FieldSpec) -> bool {
    spec.range != (0..=spec.field.max())
}

/// A name with `_` for each character that no identifier may have.
fn identifier(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}
