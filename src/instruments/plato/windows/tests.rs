//! The list reader on seeded random tables.

use feegate_icd::plato::list::Window;
use feegate_icd::plato::{CCDS, COLUMNS, Camera, Side};
use feegate_testbench::plato::Layout;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{Lists, NAMES, TABLE};
use crate::files::text;

const CAMERA: Camera = Camera::Fast;

fn read(bytes: &[u8]) -> Result<Lists, (usize, String)> {
    let mut lists = Lists::new(Layout::new(CAMERA));
    let text = text::decode(bytes).map_err(|error| (1, error.to_string()))?;
    TABLE.parse(&text, |row| lists.add_written(row))?;
    Ok(lists)
}

fn window() -> impl Strategy<Value = (usize, Window)> {
    (
        0..CCDS,
        select(&Side::BOTH[..]),
        0..COLUMNS,
        0..CAMERA.rows(),
    )
        .prop_map(|(ccd, side, x, y)| (ccd, Window { side, x, y }))
}

/// One of the ways to save a table.
#[derive(Clone, Debug)]
struct Style {
    order: Vec<usize>,
    delimiter: &'static str,
    line_end: &'static str,
    title: &'static str,
    sides: [&'static str; 2],
    decimals: &'static str,
    encoding: usize,
}

prop_compose! {
    fn style()(
        order in Just(vec![0, 1, 2, 3, 4]).prop_shuffle(),
        delimiter in select(&[",", ";", "\t", " , "][..]),
        line_end in select(&["\n", "\r\n", "\r", "\n\n"][..]),
        title in select(&["", "Étoiles, 5\" apart", "\"x"][..]),
        sides in select(&[["left", "RIGHT"], ["E", "f"], ["0", "1.0"]][..]),
        decimals in select(&["", ".0", ".00"][..]),
        encoding in 0..4usize,
    ) -> Style {
        Style { order, delimiter, line_end, title, sides, decimals, encoding }
    }
}

impl Style {
    fn save(&self, windows: &[(usize, Window)]) -> Vec<u8> {
        let row = |cells: [&str; 5]| {
            let cells: Vec<_> = self.order.iter().map(|&column| cells[column]).collect();
            cells.join(self.delimiter) + self.line_end
        };
        let mut text =
            self.title.to_owned() + self.line_end + &row(["CCD", "Side", "x", "Y", "note"]);
        for &(ccd, Window { side, x, y }) in windows {
            let [ccd, x, y] = [ccd as u32, x, y].map(|value| format!("{value}{}", self.decimals));
            text += &row([&ccd, self.sides[side as usize], &x, &y, "à voir"]);
        }
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            0 => marked.into_bytes(),
            1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_table_gives_its_windows_however_it_is_saved(windows in vec(window(), 0..30), style in style()) {
        let lists = read(&style.save(&windows)).unwrap();
        for ccd in 0..CCDS {
            let given: Vec<_> = windows.iter().filter(|it| it.0 == ccd).map(|it| it.1).collect();
            prop_assert_eq!(lists.of(ccd), given);
        }
    }

    #[test]
    fn a_window_off_the_ccd_is_refused_with_its_line(mut windows in vec(window(), 1..30), style in style()) {
        windows.last_mut().unwrap().1.x += COLUMNS;
        let (line, problem) = read(&style.save(&windows)).unwrap_err();
        let lines_per_row = if style.line_end == "\n\n" { 2 } else { 1 };
        prop_assert_eq!(line, 1 + (1 + windows.len()) * lines_per_row);
        prop_assert!(problem.contains("out of range"), "{}", problem);
    }

    #[test]
    fn any_text_gives_windows_on_the_ccd_or_a_printable_refusal(
        body in vec(select(&["0,e,1,2\n", "0", "2295", "-", ".", ",", ";", "\"", "\n", "#", "é", "\x1b"][..]), 0..20),
    ) {
        let text = format!("{}\n{}", NAMES.join(","), body.concat());
        match read(text.as_bytes()) {
            Ok(lists) => prop_assert!(lists.of(0).iter().all(|it| it.x < COLUMNS && it.y < CAMERA.rows())),
            Err((line, problem)) => {
                prop_assert!((2..=text.lines().count()).contains(&line));
                prop_assert!(!problem.contains(char::is_control));
            }
        }
    }
}
