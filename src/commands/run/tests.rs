//! Runs of a core with a fault, which no scenario file can ask for.

use std::fs;

use feegate_hdl::Ports;
use feegate_sim::{Engine, Lockstep, StepError};

use super::{Scenario, simulate};
use crate::job::Status;

/// A core whose pixel inputs have their lowest bit inverted.
struct WrongAdc(Box<dyn Engine>);

impl Engine for WrongAdc {
    fn ports(&self) -> &Ports {
        self.0.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        let ports = self.ports().inputs.iter().zip(inputs);
        let spoilt: Vec<_> = ports
            .map(|(port, value)| {
                value ^ u64::from(port.name.starts_with("adc") || port.name == "dea_data")
            })
            .collect();
        self.0.step(reset, &spoilt, outputs)
    }
}

#[test]
fn a_faulty_core_fails_and_leaves_the_evidence() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tiny.toml");
    let text = "core = 'nfee'\nmode = 'calibration'\n\
                [registers]\nGEOMETRY = { rows = 2, columns = 2 }\nLINE_TRANSFER = 16";
    fs::write(&path, text).unwrap();
    let scenario = Scenario::read(&path).unwrap();
    let files_after = |engine: Box<dyn Engine>| {
        let out = tempfile::tempdir().unwrap();
        let status = simulate(&scenario, Some(engine.into()), true, out.path()).unwrap();
        assert!(status == Status::CheckFailed);
        let entries = fs::read_dir(&out).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    };
    let faulty = || WrongAdc(scenario.core.native());
    assert_eq!(
        files_after(Box::new(faulty())),
        ["mismatch.traffic.txt", "packets.ssdtp", "wave.vcd"]
    );
    assert_eq!(
        files_after(Box::new(Lockstep::new(scenario.core.native(), faulty()))),
        [
            "mismatch.traffic.txt",
            "mismatch.vcd",
            "packets.ssdtp",
            "wave.vcd"
        ]
    );
}

#[test]
fn a_faulty_x_ray_core_fails_and_keeps_its_capture() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tiny.toml");
    fs::write(
        &path,
        "core = 'acis-fep'\nmode = 'raw'\nscene = { width = 4, height = 2 }",
    )
    .unwrap();
    let scenario = Scenario::read(&path).unwrap();
    let faulty: Box<dyn Engine> = Box::new(WrongAdc(scenario.core.native()));
    assert!(
        simulate(&scenario, Some(faulty.into()), false, folder.path()).unwrap()
            == Status::CheckFailed
    );
    assert!(folder.path().join("capture.ring").exists());
}
