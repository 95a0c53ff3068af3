//! Compares a rebuilt frame with the scene, using nothing of the model's readout.

use std::ops::Range;

use feegate_icd::plato::packet::{Header, pattern};
use feegate_icd::plato::{Camera, Mode, Profile, Side, flight, map};
use feegate_testbench::plato::AnyMode;

use super::frame::Frame;
use crate::instruments::plato::names::{mode_name, side_name};
use crate::instruments::plato::scenario::Scenario;

/// The number of pixels that came, if they are just those asked for and each has its right value.
pub fn check(
    frame: &Frame,
    scenario: &Scenario,
    readout: u32,
    time_code: u8,
) -> Result<u64, String> {
    let ccd = usize::from(frame.header.ccd);
    let scene = (scenario.scenes)(readout);
    let is_dark = scenario.darkened_by().is_some();
    let first_row = scenario.layout.image_rows().start;
    let mut count = 0;
    for side in Side::BOTH {
        let wanted = wanted(frame, scenario, side);
        for (row, line) in (first_row..).zip(wanted.chunks(frame.columns as usize)) {
            for (column, &is_wanted) in (0..).zip(line) {
                let expected = is_wanted.then(|| {
                    if scenario.mode.is_pattern() {
                        (pattern::TIME_CODE.put(time_code.into())
                            | pattern::CCD.put(ccd as u32)
                            | pattern::SIDE.put(side as u32)
                            | pattern::ROW.put(row)
                            | pattern::COLUMN.put(column)) as u16
                    } else if is_dark {
                        0
                    } else {
                        scene.pixel(ccd, side, row, column)
                    }
                });
                let found = frame.pixel(side, row, column);
                if found != expected {
                    let [found, expected] = [found, expected]
                        .map(|pixel| pixel.map_or("not sent".into(), |value| value.to_string()));
                    return Err(format!(
                        "CCD {ccd}, {} side, row {row}, column {column} is {found}, but should be {expected}",
                        side_name(scenario.mode, side)
                    ));
                }
                count += u64::from(is_wanted);
            }
        }
    }
    Ok(count)
}

/// Whether a flight readout is of the mode, frame number and CCD that the scenario leads to.
pub fn check_header(
    header: &Header<AnyMode>,
    scenario: &Scenario,
    readout: u32,
) -> Result<(), String> {
    let number = readout as usize % scenario.cycle();
    let found = (header.mode, header.frame_number.into(), header.ccd.into());
    let expected = (scenario.mode, number, scenario.ccd_at(number));
    if scenario.profile() != Profile::Flight || found == expected {
        return Ok(());
    }
    let [found, expected] = [found, expected].map(|(mode, number, ccd)| {
        format!("{}, frame number {number}, CCD {ccd}", mode_name(mode))
    });
    Err(format!(
        "the header says {found}, but should say {expected}"
    ))
}

/// The side that one of the draft's modes without windows sends.
pub fn chosen_side(scenario: &Scenario, frame_counter: u16) -> Side {
    Side::BOTH[match scenario.registers.get(map::SIDE) {
        map::SIDE_ALTERNATE => usize::from(frame_counter % 2),
        fixed => fixed as usize,
    }]
}

fn sends_whole_lines(scenario: &Scenario, side: Side, frame_counter: u16) -> bool {
    let sides = scenario.registers.setting(flight::map::SENSOR_SEL);
    match scenario.profile() {
        Profile::Draft(_) => side == chosen_side(scenario, frame_counter),
        Profile::Flight => [flight::SENDS_E, flight::SENDS_F][side as usize].get(sides) == 1,
    }
}

/// For each pixel of a side of the frame, row after row, whether the scenario asks for it.
fn wanted(frame: &Frame, scenario: &Scenario, side: Side) -> Vec<bool> {
    let ccd = frame.header.ccd.into();
    let layout = scenario.layout_of(ccd);
    let (columns, image, overscan) = (layout.columns, layout.image_rows(), layout.overscan_rows());
    let mut wanted = vec![false; columns as usize * (image.len() + overscan.len())];
    let mut want = |rows: Range<u32>, x: u32, width: u32| {
        for start in rows.map(|row| (row - image.start) * columns) {
            let [from, to] = [x, x + width].map(|column| (start + column.min(columns)) as usize);
            wanted[from..to].fill(true);
        }
    };
    if scenario.mode.is_windowed() {
        for window in scenario.lists.of(ccd).iter().filter(|it| it.side == side) {
            want(
                window.y.max(image.start)..image.end.min(window.y + layout.window_height),
                window.x,
                layout.window_width,
            );
            if layout.camera == Camera::Fast {
                want(overscan.clone(), window.x, layout.window_width);
            }
        }
        if layout.camera == Camera::Normal {
            want(overscan, 0, columns);
        }
    } else if sends_whole_lines(scenario, side, frame.header.frame_counter) {
        let rows = match scenario.mode {
            AnyMode::Draft(Mode::PartialReadout) => layout.partial_rows(),
            _ => image.clone(),
        };
        want(rows, 0, columns);
        want(overscan, 0, columns);
    }
    wanted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instruments::plato::INSTRUMENT;
    use crate::job::Source;

    #[test]
    fn a_wrong_a_missing_and_an_unasked_pixel_are_each_named() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let text = "core = 'nfee'\nmode = 'calibration'\nscene.bias = 7\n\
                    registers.GEOMETRY = { rows = 2, columns = 2 }";
        std::fs::write(&file, text).unwrap();
        let scenario =
            Source::open(file.path(), &[("nfee", INSTRUMENT.keys)], Scenario::read).unwrap();
        let verdict = |left: &[Option<u16>], right: &[Option<u16>]| {
            let header =
                AnyMode::header(scenario.profile(), &[0x50, 0xF0, 0, 2, 0, 0, 0, 0, 0, 1]).unwrap();
            let mut frame = Frame::blank(header, 2, 2, 0);
            frame.fill(Side::Left, 0, left.iter().copied());
            frame.fill(Side::Right, 0, right.iter().copied());
            check(&frame, &scenario, 0, 1)
        };
        let whole = [Some(7); 4];
        assert_eq!(verdict(&whole, &[]), Ok(4));
        for (left, right, problem) in [
            (
                &[Some(7), Some(8)][..],
                &[][..],
                "left side, row 0, column 1 is 8, but should be 7",
            ),
            (
                &whole[..3],
                &[],
                "left side, row 1, column 1 is not sent, but should be 7",
            ),
            (
                &whole,
                &[Some(7)],
                "right side, row 0, column 0 is 7, but should be not sent",
            ),
        ] {
            assert_eq!(verdict(left, right), Err(format!("CCD 0, {problem}")));
        }
    }
}
