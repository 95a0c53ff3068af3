//! The feegate gateware in Rust-HDL, and its Verilog back end.
