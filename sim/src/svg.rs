//! The end of a waveform as a picture.

use std::fmt::Write;

use crate::waveform::{Trace, Waveform};

const LABELS: usize = 220;
const CYCLE: usize = 12;
const ROW: usize = 24;
const HEIGHT: usize = 14;
/// The width of a digit of a bus's value.
const DIGIT: usize = 7;

impl Waveform {
    /// An SVG element that shows the last `cycles`, with the last one marked.
    ///
    /// It leaves out a port that does not change in them, and a second view of a port where it
    /// agrees with the first.
    pub fn svg(&self, cycles: usize) -> String {
        let cycles = cycles.min(self.cycles);
        let skipped = self.cycles - cycles;
        let shown: Vec<_> = self
            .traces
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.is_telling(index, skipped))
            .collect();
        let (width, height) = (LABELS + (cycles + 1) * CYCLE, (shown.len() + 1) * ROW);
        let mut svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" font-family="monospace" font-size="11" fill="currentColor"><rect x="{}" width="{CYCLE}" height="{height}" fill="#e5484d" opacity=".25"/>"##,
            LABELS + cycles.saturating_sub(1) * CYCLE
        );
        for index in (0..cycles).rev().step_by(10) {
            let _ = write!(
                svg,
                r#"<text x="{}" y="12" text-anchor="end">{}</text>"#,
                LABELS + (index + 1) * CYCLE,
                self.first_cycle + (skipped + index) as u64
            );
        }
        for (row, (_, trace)) in shown.into_iter().enumerate() {
            draw(&mut svg, trace, &trace.values[skipped..], (row + 1) * ROW);
        }
        svg + "</svg>"
    }

    fn is_telling(&self, index: usize, skipped: usize) -> bool {
        let trace = &self.traces[index];
        let values = &trace.values[skipped..];
        let twin = self
            .traces
            .iter()
            .enumerate()
            .find(|&(other, twin)| other != index && twin.name == trace.name);
        match twin {
            Some((_, twin)) if twin.values[skipped..] != *values => true,
            Some((other, _)) if other < index => false,
            _ => values.windows(2).any(|pair| pair[0] != pair[1]),
        }
    }
}

/// A port's name is a Verilog identifier, so it needs no escaping.
fn draw(svg: &mut String, trace: &Trace, values: &[u64], top: usize) {
    let bottom = top + HEIGHT;
    let _ = write!(
        svg,
        r#"<text y="{}">{}.{}</text>"#,
        bottom - 3,
        trace.scope,
        trace.name
    );
    let mut path = String::new();
    let mut left = LABELS;
    for run in values.chunk_by(|a, b| a == b) {
        let right = left + run.len() * CYCLE;
        if trace.width == 1 {
            let level = if run[0] == 1 { top } else { bottom };
            let _ = write!(
                path,
                "{}{left} {level}H{right}",
                if left == LABELS { 'M' } else { 'L' }
            );
        } else {
            let middle = top + HEIGHT / 2;
            let _ = write!(
                path,
                "M{left} {middle}l2 -7H{}l2 7l-2 7H{}Z",
                right - 2,
                left + 2
            );
            let text = format!("{:x}", run[0]);
            if text.len() * DIGIT + 4 <= right - left {
                let _ = write!(
                    svg,
                    r#"<text x="{}" y="{}" text-anchor="middle">{text}</text>"#,
                    usize::midpoint(left, right),
                    bottom - 3
                );
            }
        }
        left = right;
    }
    let _ = write!(
        svg,
        r#"<path d="{path}" fill="none" stroke="currentColor"/>"#
    );
}
