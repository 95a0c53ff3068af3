//! The user's Verilog and SystemVerilog, in an order in which it compiles.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, bail};
use feegate_hdl::VerilogFile;

use crate::files::rtl;

const SOURCES: [&str; 2] = [".v", ".sv"];
const HEADERS: [&str; 2] = [".vh", ".svh"];
const VHDL: [&str; 2] = [".vhd", ".vhdl"];

/// The sources in `folder`, each after those whose packages and macros it uses, and then the headers.
pub fn read(folder: &Path) -> Result<Vec<VerilogFile>> {
    let sources = rtl::read_ending_in(folder, &SOURCES)
        .context("--rtl names the folder that holds a folder for each core")?;
    if sources.is_empty() {
        let problem = format!("{} has no .v files and no .sv files", folder.display());
        if rtl::read_ending_in(folder, &VHDL)?.is_empty() {
            bail!(problem);
        }
        bail!(
            "{problem}, and Verilator does not read VHDL; convert it with \
             `ghdl synth --out=verilog`, as docs/own-rtl.md shows"
        );
    }
    let headers = rtl::read_ending_in(folder, &HEADERS)?;
    Ok([in_order(&sources, &headers), headers].concat())
}

fn in_order(sources: &[VerilogFile], headers: &[VerilogFile]) -> Vec<VerilogFile> {
    let names: Vec<_> = sources
        .iter()
        .map(|file| Names::of(file, headers))
        .collect();
    let (mut seen, mut order) = (HashSet::new(), Vec::new());
    for index in 0..sources.len() {
        place(index, &names, &mut seen, &mut order);
    }
    order.iter().map(|&index| sources[index].clone()).collect()
}

/// Files that need each other get some order, and Verilator then says what it misses.
fn place(index: usize, names: &[Names], seen: &mut HashSet<usize>, order: &mut Vec<usize>) {
    if !seen.insert(index) {
        return;
    }
    for (other, theirs) in names.iter().enumerate() {
        if names[index].needs(theirs) {
            place(other, names, seen, order);
        }
    }
    order.push(index);
}

/// What must be declared before it is used: packages, and macros with their backtick.
#[derive(Default)]
struct Names {
    declared: HashSet<String>,
    used: HashSet<String>,
}

impl Names {
    /// With those of the headers that it includes.
    fn of(file: &VerilogFile, headers: &[VerilogFile]) -> Self {
        let mut names = Self::default();
        let (mut unread, mut included) = (vec![file], HashSet::new());
        while let Some(file) = unread.pop() {
            let mut words = tokens(&file.text);
            words.retain(|word| !matches!(*word, "automatic" | "static"));
            for pair in words.windows(2) {
                match (pair[0], pair[1]) {
                    ("package", name) => names.declared.extend([name.to_owned()]),
                    ("`define", name) => names.declared.extend([format!("`{name}")]),
                    ("`include", path) if included.insert(path) => {
                        let name = path.trim_matches('"').trim_start_matches("./");
                        unread.extend(headers.iter().find(|header| header.name == name));
                    }
                    (name, next) if next == "::" || name.starts_with('`') => {
                        names.used.insert(name.to_owned());
                    }
                    _ => {}
                }
            }
        }
        names
    }

    fn needs(&self, other: &Self) -> bool {
        let mut missing = self.used.difference(&self.declared);
        missing.any(|name| other.declared.contains(name))
    }
}

/// Words, strings, `::` and single signs, without the comments.
fn tokens(mut text: &str) -> Vec<&str> {
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || "_$".contains(letter);
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let rest = &text[first.len_utf8()..];
        let length = match first {
            '/' if rest.starts_with('/') => text.find('\n'),
            '/' if rest.starts_with('*') => text[2..].find("*/").map(|at| at + 4),
            ':' if rest.starts_with(':') => Some(2),
            '"' => string_length(rest).map(|length| length + 1),
            _ if first == '`' || is_in_word(first) => {
                rest.find(|letter| !is_in_word(letter)).map(|at| at + 1)
            }
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, text) = text.split_at(length.unwrap_or(text.len()));
        if !first.is_whitespace() && first != '/' {
            tokens.push(token);
        }
    }
    tokens
}

/// Up to and with the closing quote, or the end of the line.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let end = text.find(|letter| {
        let ends = !is_escaped && matches!(letter, '"' | '\n');
        is_escaped = !is_escaped && letter == '\\';
        ends
    });
    end.map(|at| at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first letters of the sources `a.sv`, `b.sv` and so on, in their order.
    fn order(sources: &[&str], header: &str) -> String {
        let file = |name: String, text: &str| VerilogFile {
            name,
            text: text.to_owned(),
        };
        let sources: Vec<_> = (sources.iter().zip('a'..))
            .map(|(text, letter)| file(format!("{letter}.sv"), text))
            .collect();
        let files = in_order(&sources, &[file("h.svh".into(), header)]);
        files.iter().map(|file| &file.name[..1]).collect()
    }

    #[test]
    fn packages_and_macros_come_before_their_users() {
        let chain = [
            "module m; import q :: *; endmodule",
            "package automatic q; localparam W = p::W; endpackage",
            "package p; localparam W = `WIDTH; endpackage",
            "`define WIDTH 8",
        ];
        assert_eq!(order(&chain, ""), "dcba");
    }

    #[test]
    fn a_header_counts_as_part_of_what_includes_it() {
        let header = "`include \"h.svh\"\nimport p::*;";
        assert_eq!(order(&["`include \"h.svh\"", "package p;"], header), "ba");
    }

    #[test]
    fn comments_and_strings_do_not_count() {
        let user = "// p::x é\n/* p::x */ $display(\"\\\" p::x\"); /* p::x";
        assert_eq!(order(&[user, "package p;"], ""), "ab");
        assert_eq!(order(&["\"//\" p::x", "package p;"], ""), "ba");
    }

    #[test]
    fn files_that_need_each_other_are_all_kept() {
        assert_eq!(order(&["package p; q::x", "package q; p::x"], ""), "ba");
    }
}
