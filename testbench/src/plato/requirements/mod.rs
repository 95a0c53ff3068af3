//! The requirements of PLATO-DLR-PL-IC-0002, draft B.

#[cfg(test)]
mod page;

use feegate_icd::plato::Camera;

use crate::harness::Requirement;

/// Each line is a number, the cameras that it binds, a title, and perhaps a remark.
const TABLE: &str = include_str!("table.txt");

/// Every requirement, with the camera that it binds if that is only one.
fn all() -> impl Iterator<Item = (Requirement, Option<Camera>)> {
    TABLE
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| {
            let cells: Vec<_> = line.split('|').map(str::trim).collect();
            let remark = |label| cells.get(3).and_then(|remark| remark.strip_prefix(label));
            let requirement = Requirement {
                id: format!("IF-{}", cells[0]),
                title: cells[2],
                outside_simulation: remark("outside: "),
                deviation: remark("deviation: "),
            };
            let camera = match cells[1] {
                "N" => Some(Camera::Normal),
                "F" => Some(Camera::Fast),
                _ => None,
            };
            (requirement, camera)
        })
}

pub(crate) fn requirements(camera: Camera) -> Vec<Requirement> {
    all()
        .filter(|(_, only)| only.is_none_or(|only| only == camera))
        .map(|(requirement, _)| requirement)
        .collect()
}
