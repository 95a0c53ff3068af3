//! The register map as JSON.

use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::register::{FieldSpec, RegisterSpec};
use heck::ToSnakeCase;
use serde_json::{Value, json};

use super::{Map, OUT_OF_RANGE};

pub fn print(map: &Map) -> String {
    let mut document = json!({
        "core": map.core,
        "list_memory": { "address": LIST_BASE, "bytes": map.list_bytes() },
        "registers": map.registers.iter().map(register).collect::<Vec<_>>(),
    });
    if map.is_flight() {
        document["value_out_of_range"] = OUT_OF_RANGE.into();
    }
    format!("{document:#}")
}

fn register(spec: &RegisterSpec) -> Value {
    json!({
        "name": spec.register.name,
        "address": spec.register.address,
        "access": format!("{:?}", spec.access).to_snake_case(),
        "reset": spec.reset(),
        "rule": spec.rule.map(|rule| format!("{rule:?}").to_snake_case()),
        "fields": spec.fields.iter().map(field).collect::<Vec<_>>(),
    })
}

fn field(spec: &FieldSpec) -> Value {
    json!({
        "name": spec.field.name,
        "lsb": spec.field.lsb,
        "width": spec.field.width,
        "min": spec.range.start(),
        "max": spec.range.end(),
        "reset": spec.reset,
        "meaning": spec.meaning,
    })
}
