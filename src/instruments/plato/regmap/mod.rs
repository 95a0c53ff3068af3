//! A camera's register map, in each form.

mod c;
mod json;
mod markdown;
mod rdl;

use feegate_icd::plato::{Camera, map};
use feegate_icd::register::{Access, RegisterSpec, Rule};
use feegate_testbench::Core;

use super::camera;
use crate::job::MapFormat;

struct Map {
    core: &'static str,
    camera: Camera,
    registers: Vec<RegisterSpec>,
}

pub fn print(core: &Core, format: MapFormat) -> String {
    let camera = camera(core);
    let map = Map {
        core: core.name(),
        camera,
        registers: map::registers(camera),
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
