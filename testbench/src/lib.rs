//! Pin-level peers, scoreboards and scenarios for the feegate cores.

#[allow(dead_code)]
pub(crate) mod spacewire;
