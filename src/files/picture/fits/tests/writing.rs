use super::*;
use crate::files::picture::{Column, Hdu, Keyword, write_fits};

fn image<'a>(shape: &[usize], pixels: &'a [u16]) -> Hdu<'a> {
    Hdu {
        name: "FRAME",
        shape: shape.to_vec(),
        pixels,
        keywords: Vec::new(),
    }
}

/// The cards that one keyword adds to a header.
fn cards_of(value: Keyword) -> Vec<String> {
    let hdu = Hdu {
        keywords: vec![("KEY", value, "why")],
        ..image(&[], &[])
    };
    let mut file = Vec::new();
    write_fits(&mut file, &[hdu], None).unwrap();
    file.chunks(80)
        .map(|card| str::from_utf8(card).unwrap().trim_end().to_owned())
        .skip_while(|card| !card.starts_with("KEY"))
        .take_while(|card| card != "END")
        .collect()
}

#[test]
fn an_image_comes_back_from_either_place() {
    let pixels = [0, 1, 32767, 32768, 65534, 65535];
    let hdus = [image(&[], &[]), image(&[3, 2], &pixels)];
    for hdus in [&hdus[..], &hdus[1..]] {
        let mut file = Vec::new();
        write_fits(&mut file, hdus, None).unwrap();
        assert_eq!(file.len(), (hdus.len() + 1) * BLOCK);
        let image = load(&file).unwrap().cube;
        assert_eq!((image.width, image.pixels), (3, pixels.to_vec()));
    }
}

#[test]
fn a_table_is_stored_row_by_row() {
    let columns = [
        ("X", Column::Integer(vec![258, -1])),
        ("SENT", Column::Logical(vec![true, false])),
    ];
    let mut file = Vec::new();
    write_fits(&mut file, &[], Some(("WINDOWS", &columns))).unwrap();
    assert_eq!(file.len(), 3 * BLOCK);
    assert!(file[2 * BLOCK..].starts_with(b"\0\0\x01\x02T\xff\xff\xff\xffF\0"));
}

#[test]
fn text_stays_text() {
    assert_eq!(
        cards_of(Keyword::Text("a/b'/c".into())),
        [r"KEY     = 'a/b''\u{2f}c'       / why"]
    );
    assert_eq!(
        cards_of(Keyword::Text("it's é\nEND".into())),
        [r"KEY     = 'it''s \u{e9}\nEND'  / why"]
    );
}

#[test]
fn long_text_runs_on_without_parting_a_doubled_quote() {
    let start = "a".repeat(66);
    let cards = cards_of(Keyword::Text(format!("{start}'b")));
    assert_eq!(cards[0], format!("KEY     = '{start}&'"));
    assert_eq!(cards[1], "CONTINUE  '''b     '           / why");
    assert!(cards[2].starts_with("LONGSTRN"));
}

#[test]
fn what_would_make_a_broken_file_is_refused() {
    let error = |hdus: &[Hdu], table| {
        write_fits(&mut Vec::new(), hdus, table)
            .unwrap_err()
            .to_string()
    };
    assert!(error(&[image(&[2, 2], &[1])], None).contains("1 pixels"));
    let keywords = vec![("TIME_CODE", Keyword::Integer(1), "")];
    assert!(
        error(
            &[Hdu {
                keywords,
                ..image(&[], &[])
            }],
            None
        )
        .contains("TIME_CODE")
    );
    let columns = [
        ("X", Column::Integer(vec![1])),
        ("Y", Column::Logical(vec![])),
    ];
    assert!(error(&[], Some(("WINDOWS", &columns))).contains("differ in length"));
}
