//! Golden models of the feegate cores.
