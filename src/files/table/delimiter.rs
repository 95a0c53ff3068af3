//! What divides a row's cells: a mark, or any number of spaces.

use csv::{Reader, ReaderBuilder, StringRecord};

pub const MARKS: [u8; 4] = *b",;\t|";
pub const SPACE: u8 = b' ';

/// With [`SPACE`], the text must be [`squeezed`].
pub fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// The cells of the record that the text starts with.
pub fn first_cells(text: &str, delimiter: u8) -> StringRecord {
    let text = match delimiter {
        SPACE => &squeezed(
            text.lines()
                .next()
                .unwrap_or("")
                .trim_start()
                .trim_start_matches('#'),
        ),
        _ => text,
    };
    let first = reader(text, delimiter).into_records().next();
    first.and_then(Result::ok).unwrap_or_default()
}

/// With one space between cells, and with comments and rules emptied. No line moves.
pub fn squeezed(text: &str) -> String {
    let mut out = String::new();
    let mut is_quoted = false;
    for line in text.split('\n') {
        let is_content = is_quoted || !is_decoration(line);
        // Only a cell that starts with a quotation mark is quoted, so `5"` is not.
        let (mut is_between, mut may_quote) = (!is_quoted, is_quoted);
        let mut gap = "";
        for character in if is_content { line } else { "" }.chars() {
            if character.is_whitespace() && !is_quoted {
                is_between = true;
                continue;
            }
            if is_between {
                out += gap;
                (is_between, may_quote) = (false, character == '"');
            }
            is_quoted ^= may_quote && character == '"';
            out.push(character);
            gap = " ";
        }
        out.push('\n');
    }
    out
}

/// A comment, or the rule that Astropy draws under a header.
pub fn is_decoration(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words
        .clone()
        .next()
        .is_some_and(|first| first == "#" || first.starts_with('#') && first.contains('"'))
        || words.all(|word| word.bytes().all(|byte| b"-=".contains(&byte)))
}
