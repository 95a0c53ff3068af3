//! The `feegate` command.

fn main() {}
