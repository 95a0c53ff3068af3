//! Pin-level peers, scoreboards and scenarios for the feegate cores.
