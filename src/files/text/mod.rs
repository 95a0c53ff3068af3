//! Users' text files, however they were saved, and users' words in our messages.

mod number;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
pub use number::{signed_number, whole_number};

use super::format::{START_BYTES, foreign};

const MEBIBYTE: u64 = 1 << 20;
const QUOTED_CHARACTERS: usize = 40;
/// Ctrl-Z, with which DOS tools end a file.
const END_OF_FILE: char = '\u{1a}';

/// The error for a file that is no text, with its first bytes.
#[derive(Debug)]
pub struct NotText(pub Vec<u8>);

impl fmt::Display for NotText {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(
            foreign(&self.0).as_deref().unwrap_or(
                "it is not text in UTF-8, UTF-16 or a Windows code page; save it as UTF-8",
            ),
        )
    }
}

impl std::error::Error for NotText {}

/// The text of a file of at most `mebibytes`, with every line ended by a line feed.
pub fn read(path: &Path, mebibytes: u64) -> Result<String> {
    read_with_format(path, mebibytes).map(|(text, _)| text)
}

/// Likewise, with what [`foreign`] says of the file, to tell if the text proves to be of no use.
pub fn read_with_format(path: &Path, mebibytes: u64) -> Result<(String, Option<String>)> {
    let limit = mebibytes * MEBIBYTE;
    let load = || {
        let file = File::open(path)?;
        let is_too_large = file.metadata()?.len() > limit;
        // A pipe has no length to ask for.
        let most = if is_too_large {
            START_BYTES as u64
        } else {
            limit + 1
        };
        let mut bytes = Vec::new();
        file.take(most).read_to_end(&mut bytes)?;
        let format = foreign(&bytes);
        ensure!(
            !is_too_large && bytes.len() as u64 <= limit,
            "it is over the limit of {mebibytes} MiB{}",
            format.map_or(String::new(), |format| format!(", and {format}"))
        );
        Ok((decode(&bytes)?, format))
    };
    load().with_context(|| format!("cannot read {}", path.display()))
}

/// Whatever is not Unicode is read as Windows-1252. Names and numbers are ASCII, on which the
/// Windows code pages agree.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.trim_end_matches([END_OF_FILE, '\0']);
    ensure!(
        !text.contains('\0'),
        NotText(bytes[..bytes.len().min(START_BYTES)].into())
    );
    // Files that were joined, or saved twice, have more than one byte-order mark.
    let text = text.replace('\u{feff}', "");
    Ok(if text.contains('\r') {
        with_line_feeds(text)
    } else {
        text
    })
}

/// A line may end in CR, in CR LF, or in CR CR LF if it was converted twice.
fn with_line_feeds(text: String) -> String {
    let mut bytes = text.into_bytes();
    let mut kept = 0;
    for at in 0..bytes.len() {
        bytes[kept] = match bytes[at..] {
            [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] => continue,
            [b'\r', ..] => b'\n',
            _ => bytes[at],
        };
        kept += 1;
    }
    bytes.truncate(kept);
    String::from_utf8(bytes).expect("only ASCII was changed")
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let (pairs, _) = bytes.as_chunks::<2>();
    let is_high_byte = |at: usize| {
        let is_ascii = |pair: &&[u8; 2]| pair[at] == 0 && pair[1 - at] != 0;
        pairs.iter().filter(is_ascii).count() > pairs.len() / 2
    };
    if is_high_byte(1) {
        UTF_16LE
    } else if is_high_byte(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Without the spaces, visible or not, that copying leaves round a value.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}'))
}

/// The form in which names are compared: "Stand-by" and "STAND_BY" are one name.
pub fn fold(name: &str) -> String {
    folded(name).collect()
}

/// Whether they [`fold`] alike. It stops at the first difference, so it suits millions of cells.
pub fn is_same_name(one: &str, other: &str) -> bool {
    folded(one).eq(folded(other))
}

fn folded(name: &str) -> impl Iterator<Item = char> {
    let letters = trim(name).chars().filter(|c| !matches!(c, '_' | '-' | ' '));
    letters.flat_map(char::to_lowercase)
}

/// A user's words in a message: short, and with nothing that a terminal would obey.
pub fn quote(text: &str) -> String {
    let mut shown: String = text.chars().take(QUOTED_CHARACTERS).collect();
    if shown.len() < text.len() {
        shown += "...";
    }
    format!("`{}`", printable(&shown))
}

/// With control characters, and others that cannot be seen, as escapes.
pub fn printable(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\'' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    text.chars().map(escape).collect()
}

/// What to write in place of a name that is none of `known`.
pub fn suggest(name: &str, known: &[&str]) -> String {
    match nearest(name, known) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}

/// The one of `known` that `name` may be a misspelling of.
pub fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = fold(name);
    let distance = |other: &str| strsim::damerau_levenshtein(&name, &fold(other));
    let is_near = |other: &&str| name.len() <= 2 * other.len() && 3 * distance(other) <= name.len();
    (known.iter().copied().filter(is_near)).min_by_key(|it| distance(it))
}

/// As `a, b and c`.
pub fn listed(names: &[&str]) -> String {
    match names {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => names.concat(),
    }
}
