//! A record in a listing, as named fields.

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::listing::Line;

/// A table shows no list that is longer.
const SHOWN_VALUES: usize = 16;

/// Users' scripts read these names.
pub struct Entry {
    kind: &'static str,
    fields: Vec<(&'static str, Value)>,
}

impl Entry {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            fields: Vec::new(),
        }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.fields.push((name, value.into()));
        self
    }

    pub fn with_all(self, names: &[&'static str], values: &[impl Into<Value> + Copy]) -> Self {
        (names.iter().zip(values)).fold(self, |entry, (name, &value)| entry.with(name, value))
    }

    /// Its values, for a CSV file. A list has spaces between its items.
    pub fn cells(&self) -> impl Iterator<Item = String> {
        self.fields.iter().map(|(_, value)| match value {
            Value::Array(items) => items.iter().map(show).collect::<Vec<_>>().join(" "),
            _ => show(value),
        })
    }

    /// Its type and the fields that are single values.
    pub fn brief(&self) -> String {
        let fields = self.fields.iter().filter(|field| !field.1.is_array());
        let fields: Vec<_> = fields
            .map(|(name, value)| format!("{name} {}", show(value)))
            .collect();
        format!("{} ({})", self.kind, fields.join(", "))
    }

    /// The first way in which it is not the model's record.
    pub fn difference(&self, expected: &Self, uncompared: &[&str]) -> Option<String> {
        if self.kind != expected.kind {
            return Some(format!(
                "it is {}, but the model has {}",
                self.brief(),
                expected.brief()
            ));
        }
        let ((name, found), (_, expected)) = (self.fields.iter().zip(&expected.fields))
            .find(|(found, expected)| found != expected && !uncompared.contains(&found.0))?;
        let (mut name, mut found, mut expected) = (name.to_string(), found, expected);
        while let (Value::Array(ours), Value::Array(theirs)) = (found, expected)
            && let Some(index) = ours.iter().zip(theirs).position(|(a, b)| a != b)
        {
            name += &format!("[{index}]");
            (found, expected) = (&ours[index], &theirs[index]);
        }
        let (found, expected) = (show(found), show(expected));
        Some(format!(
            "{name} is {found}, but the model has {expected}, in {}",
            self.brief()
        ))
    }
}

fn show(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        _ if count(value) > SHOWN_VALUES => format!("[{} values]", count(value)),
        _ => value.to_string(),
    }
}

fn count(value: &Value) -> usize {
    value
        .as_array()
        .map_or(1, |items| items.iter().map(count).sum())
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let kind = [("type", Value::from(self.kind))];
        serializer.collect_map(kind.iter().chain(&self.fields).map(|it| (it.0, &it.1)))
    }
}

impl Line for Entry {
    fn describe(&self) -> (&'static str, String) {
        let fields = self
            .fields
            .iter()
            .map(|(name, value)| format!("{name} {}", show(value)));
        (self.kind, fields.collect::<Vec<_>>().join("  "))
    }
}
