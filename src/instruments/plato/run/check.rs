//! Compares a rebuilt frame with the scene, using nothing of the model's readout.

use feegate_icd::plato::map;
use feegate_icd::plato::packet::pattern;
use feegate_icd::plato::{Camera, Mode, Side};

use super::frame::Frame;
use crate::instruments::plato::scenario::{Scenario, is_pattern, is_windowed};
use crate::instruments::plato::windows::side_name;

/// The number of pixels that came, if they are just those asked for and each has its right value.
pub fn check(
    frame: &Frame,
    scenario: &Scenario,
    readout: u32,
    time_code: u8,
) -> Result<u64, String> {
    let ccd = usize::from(frame.header.ccd);
    let scene = (scenario.scenes)(readout);
    let mut count = 0;
    for side in Side::BOTH {
        let wanted = wanted(frame, scenario, side);
        for (row, line) in (0..).zip(wanted.chunks(frame.columns as usize)) {
            for (column, &is_wanted) in (0..).zip(line) {
                let expected = is_wanted.then(|| {
                    if is_pattern(scenario.mode) {
                        (pattern::TIME_CODE.put(time_code.into())
                            | pattern::CCD.put(ccd as u32)
                            | pattern::SIDE.put(side as u32)
                            | pattern::ROW.put(row)
                            | pattern::COLUMN.put(column)) as u16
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
                        side_name(side)
                    ));
                }
                count += u64::from(is_wanted);
            }
        }
    }
    Ok(count)
}

/// The side that a mode without windows sends.
pub fn chosen_side(scenario: &Scenario, frame_counter: u16) -> Side {
    Side::BOTH[match scenario.registers.get(map::SIDE) {
        map::SIDE_ALTERNATE => usize::from(frame_counter % 2),
        fixed => fixed as usize,
    }]
}

/// For each pixel of a side, row after row, whether the scenario asks for it.
fn wanted(frame: &Frame, scenario: &Scenario, side: Side) -> Vec<bool> {
    let layout = &scenario.layout;
    let (columns, rows) = (layout.columns, layout.rows);
    let overscan = rows..rows + layout.overscan;
    let mut wanted = vec![false; (columns * overscan.end) as usize];
    let mut want = |rows: std::ops::Range<u32>, x: u32, width: u32| {
        for row in rows {
            wanted[(row * columns + x) as usize..][..width.min(columns - x) as usize].fill(true);
        }
    };
    if is_windowed(scenario.mode) {
        let windows = scenario.lists.of(frame.header.ccd.into());
        for window in windows.iter().filter(|window| window.side == side) {
            want(
                window.y..rows.min(window.y + layout.window_height),
                window.x,
                layout.window_width,
            );
            want(overscan.clone(), window.x, layout.window_width);
        }
        if layout.camera == Camera::Normal {
            want(overscan, 0, columns);
        }
    } else if side == chosen_side(scenario, frame.header.frame_counter) {
        let image = match scenario.mode {
            Mode::PartialReadout => layout.first_row..rows.min(layout.last_row + 1),
            _ => 0..rows,
        };
        want(image, 0, columns);
        want(overscan, 0, columns);
    }
    wanted
}

#[cfg(test)]
mod tests {
    use feegate_icd::plato::packet::Header;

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
            let header = Header::parse(&[0x50, 0xF0, 0, 2, 0, 0, 0, 0, 0, 1]).unwrap();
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
