//! Indented lines of at most 100 columns.

const COLUMNS: usize = 100;
const INDENT: usize = 4;

#[derive(Default)]
pub struct Page {
    text: String,
    pub depth: usize,
    gap_is_due: bool,
}

impl Page {
    pub fn finish(self) -> String {
        self.text
    }

    pub fn fits(&self, line: &str) -> bool {
        INDENT * self.depth + line.len() <= COLUMNS
    }

    /// One empty line before the next, however often it is asked for.
    pub fn gap(&mut self) {
        self.gap_is_due = true;
    }

    pub fn line(&mut self, line: &str) {
        if std::mem::take(&mut self.gap_is_due) {
            self.text.push('\n');
        }
        self.text += &format!("{:indent$}{line}\n", "", indent = INDENT * self.depth);
    }

    /// A line for the preprocessor, which stands at the margin.
    pub fn directive(&mut self, line: &str) {
        let depth = std::mem::take(&mut self.depth);
        self.line(line);
        self.depth = depth;
    }

    pub fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        write(self);
        self.depth -= 1;
    }

    /// A line of code, broken where it is least nested if it is too long.
    pub fn code(&mut self, line: &str) {
        let outer = self.depth;
        let mut rest = line;
        // The three copies of a register stay on one line.
        if !self.fits(rest)
            && let Some(end) = rest.find("} <= {3{")
        {
            let (copies, value) = rest.split_at(end + 1);
            self.code(copies);
            rest = value.trim_start();
            self.depth = outer + 2;
        }
        while !self.fits(rest)
            && let Some(at) = break_point(rest, COLUMNS.saturating_sub(INDENT * self.depth))
        {
            self.line(&rest[..at]);
            rest = &rest[at + 1..];
            self.depth = outer + 2;
        }
        self.line(rest);
        self.depth = outer;
    }

    /// A comment, filled to the page's width. Nothing if `text` is empty.
    pub fn comment(&mut self, text: &str) {
        let mut line = String::new();
        for word in text.split_whitespace() {
            if !line.is_empty() && !self.fits(&format!("//{line} {word}")) {
                self.line(&remark(&std::mem::take(&mut line)));
            }
            line += &format!(" {word}");
        }
        if !line.is_empty() {
            self.line(&remark(&line));
        }
    }
}

/// One line of a doc comment as a Verilog comment that no tool takes for a directive.
pub fn remark(line: &str) -> String {
    let text = plain(line.trim());
    let directives = [
        "verilator",
        "synthesis",
        "synopsys",
        "pragma",
        "cadence",
        "ambit",
    ];
    let is_directive = directives
        .iter()
        .any(|word| text.to_lowercase().starts_with(word));
    format!("// {}{text}", if is_directive { "- " } else { "" })
        .trim_end()
        .to_owned()
}

/// Without Markdown, and in ASCII, which is all that some tools read.
fn plain(doc: &str) -> String {
    let ascii = |letter| match letter {
        'µ' => 'u',
        '×' => 'x',
        '–' | '−' => '-',
        other if other.is_ascii() => other,
        _ => '?',
    };
    doc.replace("[`", "")
        .replace("`]", "")
        .replace('`', "")
        .chars()
        .map(ascii)
        .collect()
}

/// The space, within `room`, that is before an operator or after a comma and least deeply nested.
/// Failing that, the one after a label.
fn break_point(line: &str, room: usize) -> Option<usize> {
    let mut nesting = 0;
    let mut points = Vec::new();
    for (at, byte) in line.bytes().enumerate().take(room + 1) {
        let before_operator = || {
            ["&& ", "|| ", "| ", "& ", "^ ", "+ "]
                .iter()
                .any(|operator| line[at + 1..].starts_with(operator))
        };
        match byte {
            b'(' | b'{' => nesting += 1,
            b')' | b'}' => nesting -= 1,
            b' ' if line[..at].ends_with(',') || before_operator() => points.push((nesting, at)),
            _ => {}
        }
    }
    points
        .into_iter()
        .rev()
        .min_by_key(|&(nesting, _)| nesting)
        .map(|(_, at)| at)
        .or_else(|| Some(line.find(": ")? + 1))
}
