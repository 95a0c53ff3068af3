//! Macros that tell feegate-hdl what Rust-HDL's own leave out.
