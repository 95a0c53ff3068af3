//! A waveform as a picture.

use std::fmt::Write;

use crate::waveform::{Trace, Waveform};

/// Sizes in pixels.
const LABELS: usize = 170;
const PLOT: usize = 900;
const ROW: usize = 24;
const HEIGHT: usize = 14;
const DIGIT: usize = 7;

impl Waveform {
    /// The last `cycles`. It leaves out a port that does not change in them, and a second view of
    /// a port where that agrees with the first.
    pub fn ending(&self, cycles: usize) -> Self {
        let skipped = self.cycles.saturating_sub(cycles);
        let cut = self.cut(self.traces.iter(), skipped, cycles);
        let is_telling = |&(index, trace): &(usize, &Trace)| match cut
            .traces
            .iter()
            .enumerate()
            .find(|&(other, twin)| other != index && twin.name == trace.name)
        {
            Some((_, twin)) if twin.values != trace.values => true,
            Some((other, _)) if other < index => false,
            _ => trace.values.windows(2).any(|pair| pair[0] != pair[1]),
        };
        cut.cut(
            cut.traces
                .iter()
                .enumerate()
                .filter(is_telling)
                .map(|(_, trace)| trace),
            0,
            cycles,
        )
    }

    /// The named ports for `cycles`, numbered from two before the first of them first changes.
    pub fn excerpt(&self, ports: &[&str], cycles: usize) -> Self {
        let traces = ports
            .iter()
            .filter_map(|&name| self.traces.iter().find(|trace| trace.name == name));
        let change = traces.clone().next().and_then(|trace| {
            trace
                .values
                .iter()
                .position(|&value| value != trace.values[0])
        });
        Self {
            first_cycle: 0,
            ..self.cut(traces, change.unwrap_or(0).saturating_sub(2), cycles)
        }
    }

    /// An SVG element with a row for each port, and a line at each rising clock edge.
    pub fn svg(&self) -> String {
        let step = (PLOT / self.cycles.max(1)).max(1);
        let (width, height) = (
            LABELS + self.cycles * step + DIGIT,
            (self.traces.len() + 1) * ROW,
        );
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" font-family=\"monospace\" font-size=\"11\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
        );
        let edges: String = (0..=self.cycles)
            .map(|cycle| format!("M{} {}V{height}", LABELS + cycle * step, ROW - 6))
            .collect();
        let _ = writeln!(
            svg,
            "<path d=\"{edges}\" stroke=\"#e4e4e4\"/>\n<text x=\"4\" y=\"12\">cycle</text>"
        );
        let last = self.first_cycle + self.cycles as u64;
        let spacing = ((last.to_string().len() + 2) * DIGIT).div_ceil(step);
        for index in (0..self.cycles).rev().step_by(spacing) {
            let _ = writeln!(
                svg,
                "<text x=\"{}\" y=\"12\" text-anchor=\"end\">{}</text>",
                LABELS + (index + 1) * step - 2,
                self.first_cycle + index as u64
            );
        }
        for (row, trace) in self.traces.iter().enumerate() {
            let has_twin = self
                .traces
                .iter()
                .filter(|other| other.name == trace.name)
                .count()
                > 1;
            draw(&mut svg, trace, has_twin, step, (row + 1) * ROW);
        }
        svg + "</svg>"
    }

    fn cut<'a>(
        &self,
        traces: impl Iterator<Item = &'a Trace>,
        skipped: usize,
        cycles: usize,
    ) -> Self {
        let cycles = cycles.min(self.cycles - skipped);
        let traces = traces.map(|trace| Trace {
            values: trace.values[skipped..][..cycles].to_vec(),
            name: trace.name.clone(),
            ..*trace
        });
        Self {
            insides: Vec::new(),
            earlier: None,
            first_cycle: self.first_cycle + skipped as u64,
            cycles,
            traces: traces.collect(),
        }
    }
}

/// A port that is shown twice is one that differs, and is drawn in red. Its name is a Verilog
/// identifier, so it needs no escaping.
fn draw(svg: &mut String, trace: &Trace, has_twin: bool, step: usize, top: usize) {
    let (bottom, middle) = (top + HEIGHT, top + HEIGHT / 2);
    let (colour, scope) = if has_twin {
        ("#cf222e", format!("{}.", trace.scope))
    } else {
        ("#000", String::new())
    };
    let _ = writeln!(
        svg,
        "<text x=\"4\" y=\"{}\" fill=\"{colour}\">{scope}{}</text>",
        bottom - 3,
        trace.name
    );
    let mut path = String::new();
    let mut left = LABELS;
    for run in trace.values.chunk_by(|a, b| a == b) {
        let right = left + run.len() * step;
        if trace.width == 1 {
            let _ = write!(
                path,
                "{}{left} {}H{right}",
                if left == LABELS { 'M' } else { 'L' },
                if run[0] == 1 { top } else { bottom }
            );
        } else {
            let _ = write!(
                path,
                "M{left} {middle}l2 -7H{}l2 7l-2 7H{}Z",
                right - 2,
                left + 2
            );
            let binary = format!("{:01$b}", run[0], trace.width);
            let texts = [
                Some(binary).filter(|_| trace.width <= 4),
                Some(format!("{:X}", run[0])),
            ];
            if let Some(text) = texts
                .into_iter()
                .flatten()
                .find(|text| text.len() * DIGIT + 3 <= right - left)
            {
                let _ = writeln!(
                    svg,
                    "<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{text}</text>",
                    usize::midpoint(left, right),
                    bottom - 3
                );
            }
        }
        left = right;
    }
    let _ = writeln!(
        svg,
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\"/>"
    );
}
