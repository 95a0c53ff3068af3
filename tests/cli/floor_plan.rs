//! Imports run one way: a room uses only itself and the rooms below it.

use std::fs;
use std::iter::Peekable;
use std::path::Path;

struct Plan {
    folder: &'static str,
    /// From the top down. Rooms on one floor may not use each other. A room is a module with all
    /// inside it that is not listed; `a::*` makes a room of each child of `a`, and `crate` holds
    /// the rest.
    floors: &'static [&'static [&'static str]],
    /// A module, and the only one outside it that may use it.
    doors: &'static [(&'static str, &'static str)],
}

const PLANS: &[Plan] = &[
    Plan {
        folder: "src",
        floors: &[
            &["crate"],
            &["commands"],
            &["commands::instruments"],
            &["instruments", "instruments::*"],
            &["instruments::xray"],
            &["job"],
            &["files"],
        ],
        doors: &[("instruments", "commands::instruments")],
    },
    Plan {
        folder: "testbench/src",
        floors: &[
            &["crate"],
            &["standards"],
            &["proofs"],
            &["cores"],
            &[
                "plato",
                "epic",
                "acis",
                "hessi",
                "pacs",
                "spacewire",
                "rmap",
            ],
            &["peers"],
            &["harness"],
        ],
        doors: &[],
    },
    Plan {
        folder: "hdl/src",
        floors: &[
            &["crate"],
            &["plato", "epic", "acis", "hessi", "pacs", "parts"],
            &["rmap", "xray"],
            &["spacewire"],
            &["common"],
            &["prelude", "derived"],
            &["verilog"],
            // An exported macro lives at the root, wherever it is written.
            &["language", "comment"],
        ],
        doors: &[],
    },
];

/// The path from the crate's root.
type Module<'a> = Vec<&'a str>;

/// How many of the first names of `path` match `pattern`, if all of the pattern does.
fn matched(pattern: &str, path: &[&str]) -> Option<usize> {
    let names: Vec<_> = pattern.split("::").filter(|&it| it != "crate").collect();
    let mut pairs = names.iter().zip(path.get(..names.len())?);
    (pairs.all(|(name, found)| *name == "*" || name == found)).then_some(names.len())
}

impl Plan {
    /// The floor and the room of a path. The longest match wins, and a name beats `*`.
    fn place<'a>(&self, path: &'a [&'a str]) -> (usize, &'a [&'a str]) {
        let floors = self.floors.iter().enumerate();
        let rooms = floors.flat_map(|(floor, rooms)| rooms.iter().map(move |room| (floor, room)));
        let (length, _, floor) = rooms
            .filter_map(|(floor, room)| Some((matched(room, path)?, !room.ends_with('*'), floor)))
            .max()
            .expect("a plan lists `crate`");
        (floor, &path[..length])
    }

    fn allows(&self, from: &[&str], to: &[&str]) -> bool {
        let ((floor, room), (other_floor, other_room)) = (self.place(from), self.place(to));
        let is_in = |module, path| matched(module, path).is_some();
        let passes_a_door = (self.doors.iter())
            .any(|&(module, door)| is_in(module, to) && !is_in(module, from) && !is_in(door, from));
        (room == other_room || floor < other_floor) && !passes_a_door
    }

    /// The paths that a file must not use. Its name is from the plan's folder.
    fn breaches(&self, file: &str, text: &str) -> Vec<String> {
        let mut module: Module = file.trim_end_matches(".rs").split('/').collect();
        if matches!(module[..], ["main" | "lib"] | [.., "mod"]) {
            module.pop();
        }
        (imports(module, text).into_iter())
            .filter(|(from, to)| !self.allows(from, to))
            .map(|(_, to)| format!("{}/{file} uses crate::{}", self.folder, to.join("::")))
            .collect()
    }
}

/// Each path that starts with `crate`, `super` or `self`, after the module that has it.
fn imports<'a>(mut module: Module<'a>, text: &'a str) -> Vec<(Module<'a>, Module<'a>)> {
    let mut tokens = tokens(text).peekable();
    let (mut found, mut before) = (Vec::new(), ["", ""]);
    // For each open brace, the length of `module` outside it.
    let mut scopes = Vec::new();
    while let Some(&token) = tokens.peek() {
        // `pub(in crate::a)` and `pub(crate)` import nothing.
        if matches!(token, "crate" | "super" | "self") && before != ["(", "in"] {
            let paths = tree(module.clone(), &mut tokens).into_iter();
            let is_import = |_: &_| before != ["pub", "("];
            found.extend(paths.filter(is_import).map(|path| (module.clone(), path)));
        } else {
            tokens.next();
        }
        if token == "{" {
            scopes.push(module.len());
            module.extend((before[0] == "mod").then_some(before[1]));
        } else if token == "}" {
            module.truncate(scopes.pop().expect("braces come in pairs"));
        }
        before = [before[1], token];
    }
    found
}

/// Reads one path, or a group of them, that goes on from `path`.
fn tree<'a>(
    mut path: Module<'a>,
    tokens: &mut Peekable<impl Iterator<Item = &'a str>>,
) -> Vec<Module<'a>> {
    match tokens.next().expect("a path has an end") {
        "{" => {
            let mut paths = Vec::new();
            while tokens.next_if_eq(&"}").is_none() {
                paths.extend(tree(path.clone(), tokens));
                while tokens.next_if(|&it| it != "," && it != "}").is_some() {}
                tokens.next_if_eq(&",");
            }
            return paths;
        }
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" => {}
        name => path.push(name),
    }
    match tokens.next_if_eq(&"::") {
        Some(_) => tree(path, tokens),
        None => vec![path],
    }
}

/// Words and marks, with each comment, string or character as one token.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let through = |end: &str, from| from + rest[from..].find(end).unwrap() + end.len();
        let closing = |quote| {
            let mut marks = rest.char_indices().skip(1);
            while let Some((at, mark)) = marks.next() {
                match mark {
                    '\\' => drop(marks.next()),
                    _ if mark == quote => return at + 1,
                    _ => {}
                }
            }
            panic!("a quote is never closed");
        };
        let word = rest.len() - rest.trim_start_matches(is_in_word).len();
        let hashes = rest[word..].bytes().take_while(|&it| it == b'#').count();
        let is_raw = matches!(&rest[..word], "r" | "br") && rest[word + hashes..].starts_with('"');
        let length = match rest.chars().take(3).collect::<Vec<_>>()[..] {
            [] => return None,
            ['/', '/', ..] => rest.find('\n').unwrap_or(rest.len()),
            ['/', '*', ..] => through("*/", 2),
            [':', ':', ..] => 2,
            ['"', ..] => closing('"'),
            ['\'', '\\', _] | ['\'', _, '\''] => closing('\''),
            _ if is_raw => through(&format!("\"{}", "#".repeat(hashes)), word + hashes + 1),
            [first, ..] => word.max(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
    .filter(|token| !token.starts_with("//") && !token.starts_with("/*"))
}

fn is_in_word(mark: char) -> bool {
    mark.is_alphanumeric() || mark == '_'
}

#[test]
fn no_import_runs_upward_or_sideways() {
    let mut breaches = Vec::new();
    for plan in PLANS {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(plan.folder);
        let mut paths = vec![root.clone()];
        while let Some(path) = paths.pop() {
            let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
            if path.is_dir() {
                paths.extend(fs::read_dir(&path).unwrap().map(|it| it.unwrap().path()));
            } else if name.ends_with(".rs") {
                breaches.extend(plan.breaches(name, &fs::read_to_string(&path).unwrap()));
            }
        }
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn each_form_of_a_wrong_import_is_caught() {
    #[rustfmt::skip]
    let cases = [
        ("files/table.rs", "use crate::job::Status;", "job::Status"),
        ("job/mod.rs", "fn f() { crate::commands::run(); }", "commands::run"),
        ("job/plan.rs", "use crate::{files::{self, text}, commands::{run as go}};", "commands::run"),
        ("commands/run/mod.rs", "use crate::Arguments;", "Arguments"),
        ("commands/mod.rs", "use super::*;", "*"),
        ("files/text/mod.rs", "use super::super::job;", "job"),
        ("files/rtl.rs", "use super::{text, super::job};", "job"),
        ("files/rtl.rs", "mod tests { use super::super::text; } use super::super::job;", "job"),
        ("instruments/pacs/run.rs", "use crate::instruments::hessi::bytes;", "instruments::hessi::bytes"),
        ("instruments/epic/mod.rs", "use super::{acis, xray};", "instruments::acis"),
        ("instruments/xray/run.rs", "use super::super::epic;", "instruments::epic"),
        ("commands/serve/mod.rs", "use crate::instruments::pacs;", "instruments::pacs"),
        ("files/rtl.rs", r##"pub(crate) fn f<'a>() { g('"', "\"crate::a", r#""{"#, crate::b) } // crate::c"##, "b"),
    ];
    for (file, text, path) in cases {
        let expected = [format!("src/{file} uses crate::{path}")];
        assert_eq!(PLANS[0].breaches(file, text), expected);
    }
}
