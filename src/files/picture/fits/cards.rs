//! Writing a header.

use std::io::{self, Write};

use super::{BLOCK, CARD};

/// What fits between the quotes of one card, beside the `&` that continues it.
const TEXT_PER_CARD: usize = 67;

/// The value of a header card.
#[derive(Clone, Debug, PartialEq)]
pub enum Keyword {
    Integer(i64),
    /// A finite one.
    Real(f64),
    /// Any text. What is not printable ASCII is written as an escape, such as `\n` or `\u{e9}`.
    Text(String),
    Logical(bool),
}

/// Name, value and comment. A name is up to 8 capitals, digits, `-` and `_`.
pub type Card = (&'static str, Keyword, &'static str);

#[derive(Default)]
pub(super) struct Cards {
    text: String,
    has_long_text: bool,
}

impl Cards {
    pub fn extension(&mut self, kind: &str, bitpix: u8, shape: &[usize]) {
        self.text("XTENSION", kind, "");
        self.array(bitpix, shape);
        self.value("PCOUNT", 0, "");
        self.value("GCOUNT", 1, "");
    }

    pub fn array(&mut self, bitpix: u8, shape: &[usize]) {
        self.value("BITPIX", bitpix, "");
        self.value("NAXIS", shape.len(), "");
        for (axis, length) in (1..).zip(shape) {
            self.value(&format!("NAXIS{axis}"), length, "");
        }
    }

    pub fn keywords(&mut self, keywords: &[Card]) -> io::Result<()> {
        for (name, value, comment) in keywords {
            let is_allowed = |byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_');
            if !matches!(name.len(), 1..=8) || !name.bytes().all(is_allowed) {
                return invalid(format!("`{name}` cannot be the name of a FITS keyword"));
            }
            match value {
                Keyword::Integer(number) => self.value(name, number, comment),
                Keyword::Real(number) => {
                    self.value(name, format!("{number:?}").to_uppercase(), comment)
                }
                Keyword::Text(text) => self.text(name, text, comment),
                Keyword::Logical(truth) => self.value(name, logical(*truth), comment),
            }
        }
        Ok(())
    }

    pub fn name(&mut self, name: &str) {
        if !name.is_empty() {
            self.text("EXTNAME", name, "");
        }
    }

    pub fn value(&mut self, name: &str, value: impl std::fmt::Display, comment: &str) {
        self.push(format!("{name:8}= {value:>20}"), comment);
    }

    /// Long text runs on in CONTINUE cards (section 4.2.1.2).
    pub fn text(&mut self, name: &str, text: &str, comment: &str) {
        let mut lead = format!("{name:8}= ");
        let mut piece = String::new();
        for character in ascii(text).chars() {
            // A quote is doubled, and the pair must stay on one card.
            let copies = if character == '\'' { 2 } else { 1 };
            if piece.len() + copies > TEXT_PER_CARD {
                self.push(format!("{lead}'{piece}&'"), "");
                self.has_long_text = true;
                lead = "CONTINUE  ".to_owned();
                piece.clear();
            }
            piece.extend(std::iter::repeat_n(character, copies));
        }
        // Readers drop a last `&` from continued text, so an empty piece follows it.
        if piece.ends_with('&') && lead.starts_with("CONTINUE ") {
            self.push(format!("{lead}'{piece}&'"), "");
            piece.clear();
        }
        let width = if piece.is_empty() { 0 } else { 8 };
        self.push(format!("{lead}'{piece:width$}'"), comment);
    }

    /// A comment that does not fit is cut.
    fn push(&mut self, mut card: String, comment: &str) {
        if !comment.is_empty() {
            card = format!("{card:30} / {}", ascii(comment));
        }
        self.text += &format!("{card:CARD$.CARD$}");
    }

    pub fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.has_long_text {
            self.text("LONGSTRN", "OGIP 1.0", "text may run on in CONTINUE cards");
        }
        self.push("END".to_owned(), "");
        out.write_all(self.text.as_bytes())?;
        pad(out, self.text.len(), b' ')
    }
}

/// A header may hold only printable ASCII.
fn ascii(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            // Astropy takes a slash after a quote, even a doubled one, for the start of a comment.
            '/' if escaped.trim_end().ends_with('\'') => escaped.extend(character.escape_unicode()),
            ' '..='~' => escaped.push(character),
            _ => escaped.extend(character.escape_default()),
        }
    }
    escaped
}

pub(super) fn logical(truth: bool) -> &'static str {
    if truth { "T" } else { "F" }
}

pub(super) fn pad(out: &mut dyn Write, written: usize, filler: u8) -> io::Result<()> {
    out.write_all(&[filler; BLOCK][..written.next_multiple_of(BLOCK) - written])
}

pub(super) fn invalid(reason: String) -> io::Result<()> {
    Err(io::Error::new(io::ErrorKind::InvalidInput, reason))
}
