//! Windows that no readout of a run reaches.

use feegate_icd::plato::{CCDS, Camera, map};

use crate::instruments::plato::scenario::{Scenario, is_windowed, mode_name};

pub fn warnings(scenario: &Scenario) -> Vec<String> {
    if !is_windowed(scenario.mode) && scenario.lists.count() > 0 {
        return vec![format!(
            "[windows] choose no pixels in the mode {}; use windowing, or remove them",
            mode_name(scenario.mode)
        )];
    }
    // The fast camera reads all its CCDs at once.
    if scenario.camera() == Camera::Fast {
        return Vec::new();
    }
    let order = scenario.registers.get(map::CCD_ORDER) as usize;
    let warning = |ccd: usize| {
        let windows = match scenario.lists.written(ccd) {
            0 => return None,
            1 => "the window".into(),
            count => format!("the {count} windows"),
        };
        let fix = match (0..CCDS).find(|readout| order >> (2 * readout) & 0b11 == ccd) {
            Some(first) if first < scenario.readouts as usize => return None,
            Some(first) => format!("each reads one CCD, so set `readouts = {}`", first + 1),
            None => "CCD_ORDER leaves that CCD out".into(),
        };
        Some(format!("no readout reaches {windows} on CCD {ccd}; {fix}"))
    };
    (0..CCDS).filter_map(warning).collect()
}
