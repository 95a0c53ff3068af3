//! Follows a RAM's ports, to know when its output has no defined value.

use std::collections::HashSet;

use feegate_hdl::{Probe, ProbeKind};

/// The engines start with different words, and spoil a collision differently. A design may load such
/// a word into registers that it then ignores, and those are not where a fault began.
pub struct RamWatch {
    pub path: String,
    /// Its `write_enable`, `write_address` and `read_address`, among the probes.
    ports: [usize; 3],
    written: HashSet<u64>,
    pub is_output_undefined: bool,
}

impl RamWatch {
    /// One for each RAM.
    pub fn all(probes: &[Probe]) -> Vec<Self> {
        let outputs = probes.iter().filter(|it| it.kind == ProbeKind::RamOutput);
        let mut paths: Vec<_> = outputs.map(|probe| &probe.scope).collect();
        paths.dedup();
        let watch = |path: &String| {
            let port = |name| (probes.iter()).position(|it| it.scope == *path && it.name == name);
            Some(Self {
                path: path.clone(),
                ports: [
                    port("write_enable")?,
                    port("write_address")?,
                    port("read_address")?,
                ],
                written: HashSet::new(),
                is_output_undefined: true,
            })
        };
        paths.into_iter().filter_map(watch).collect()
    }

    /// A clock edge after the first reset, with the probes at these values.
    pub fn clock(&mut self, values: &[u64]) {
        let [is_writing, write_address, read_address] = self.ports.map(|port| values[port]);
        self.is_output_undefined = !self.written.contains(&read_address);
        if is_writing == 1 {
            self.is_output_undefined |= write_address == read_address;
            self.written.insert(write_address);
        }
    }
}
