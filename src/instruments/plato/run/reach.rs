//! Windows that no readout of a run reaches.

use feegate_icd::plato::{CCDS, Camera, Profile};

use crate::instruments::plato::scenario::{Scenario, mode_name};

pub fn warnings(scenario: &Scenario) -> Vec<String> {
    if !scenario.mode.is_windowed() && scenario.lists.count() > 0 {
        return vec![format!(
            "[windows] choose no pixels in the mode {}; use windowing, or remove them",
            mode_name(scenario.mode)
        )];
    }
    // The fast camera reads all its CCDs at once.
    if scenario.camera() == Camera::Fast {
        return Vec::new();
    }
    let warning = |ccd| unread_ccd(scenario, ccd).or_else(|| unread_pixels(scenario, ccd));
    (0..CCDS).filter_map(warning).collect()
}

fn unread_ccd(scenario: &Scenario, ccd: usize) -> Option<String> {
    let windows = counted(scenario.lists.written(ccd))?;
    let first = (0..scenario.cycle()).find(|&number| scenario.ccd_at(number) == ccd);
    let fix = match (first, scenario.profile()) {
        (Some(first), _) if first < scenario.readouts as usize => return None,
        (Some(first), _) => format!("each reads one CCD, so set `readouts = {}`", first + 1),
        (None, Profile::Draft(_)) => "CCD_ORDER leaves that CCD out".into(),
        (None, _) if scenario.internal_sync().is_some() => {
            "the internal sync reads only the first CCD of ccd_readout_order".into()
        }
        (None, _) => "ccd_readout_order leaves that CCD out".into(),
    };
    Some(format!("no readout reaches {windows} on CCD {ccd}; {fix}"))
}

/// Only the flight interface has windows on the CCD that lie outside what is read.
fn unread_pixels(scenario: &Scenario, ccd: usize) -> Option<String> {
    let layout = scenario.layout_of(ccd);
    let windows = scenario.lists.of(ccd).iter();
    let outside: Vec<_> = windows.filter(|it| layout.clip(it).1.is_empty()).collect();
    let (windows, first) = (counted(outside.len())?, outside[0]);
    Some(format!(
        "no readout reaches {windows} on CCD {ccd} outside rows {} to {} (v_start, v_end) and columns 0 to {} (h_end); the first is at x = {}, y = {}",
        layout.first_row,
        layout.last_row,
        layout.columns - 1,
        first.x,
        first.y
    ))
}

fn counted(windows: usize) -> Option<String> {
    match windows {
        0 => None,
        1 => Some("the window".into()),
        count => Some(format!("the {count} windows")),
    }
}
