//! A run as a self-checking Verilog-2005 bench and its vectors, for any simulator.

use std::io::{self, Write};

use feegate_hdl::{Design, Port};

use crate::{Engine, Stimulus};

/// The text of `tb.v`, which replays the `vectors.txt` of [`Stimulus::write_vectors`] on `design`
/// with these parameters set. It prints `PASS`, or `FAIL` with the cycle, the port and both values.
pub fn standalone_bench(design: &Design, settings: &[(&str, u64)], clock_hz: u32) -> String {
    let (inputs, outputs) = (&design.ports.inputs, &design.ports.outputs);
    let each = |ports: &[Port], first: usize, line: &str| -> String {
        let filled = ports.iter().zip(first..).map(|(port, number)| {
            (line.replace("@NAME@", &port.name))
                .replace("@NUMBER@", &number.to_string())
                .replace("@RANGE@", &format!("[{}:0]", port.width - 1))
        });
        filled.collect()
    };
    let both = |input, output| each(inputs, 1, input) + &each(outputs, 1 + inputs.len(), output);
    let settings = settings
        .iter()
        .map(|(name, value)| format!(".{name}({value})"));
    let settings = match settings.collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => none,
        some => format!(" #({some})"),
    };
    let fillings = [
        ("@TOP@", design.top.clone()),
        ("@SETTINGS@", settings),
        (
            "@PERIOD@",
            (1_000_000_000_000 / u64::from(clock_hz.max(1))).to_string(),
        ),
        ("@END@", (1 + inputs.len() + outputs.len()).to_string()),
        (
            "@SIGNALS@\n",
            both(
                "    reg  @RANGE@ drive_@NAME@ = 0;\n",
                "    wire @RANGE@ seen_@NAME@;\n    reg  @RANGE@ due_@NAME@ = 0;\n",
            ),
        ),
        (
            "@CONNECTIONS@",
            both(
                ",\n        .@NAME@(drive_@NAME@)",
                ",\n        .@NAME@(seen_@NAME@)",
            ),
        ),
        (
            "@CHANGES@\n",
            both(
                "                @NUMBER@: drive_@NAME@ = value@RANGE@;\n",
                "                @NUMBER@: due_@NAME@ = value@RANGE@;\n",
            ),
        ),
        (
            "@CHECKS@\n",
            both(
                "",
                "            if (is_running && seen_@NAME@ !== due_@NAME@) begin\n                \
                 $display(\"FAIL: cycle %0d: @NAME@ is 0x%0h, and should be 0x%0h\", cycle, seen_@NAME@, due_@NAME@);\n                \
                 is_running = 0;\n            end\n",
            ),
        ),
    ];
    (fillings.iter()).fold(
        include_str!("tb.v.in").into(),
        |text: String, (mark, filling)| text.replace(mark, filling),
    )
}

impl Stimulus {
    /// Repeats the run on `engine`, and writes each change of a port as `tb.v` reads it.
    ///
    /// A line is the clocks since the line before, the port's number and its value, all in
    /// hexadecimal. Port 0 is `rst`; the inputs and the outputs follow, and one more ends the run.
    pub fn write_vectors(&self, mut engine: impl Engine, mut file: impl Write) -> io::Result<()> {
        let ports = engine.ports().clone();
        let mut outputs = vec![0; ports.outputs.len()];
        let mut written = vec![0; 1 + ports.inputs.len() + outputs.len()];
        let (mut last_change, mut outcome) = (0, Ok(()));
        let mut step = |cycle: u64, reset: bool, inputs: &[u64]| {
            (engine.step(reset, inputs, &mut outputs)).map_err(io::Error::other)?;
            let driven = (inputs.iter().zip(&ports.inputs))
                .map(|(value, port)| value & u64::MAX >> (64 - port.width));
            let row = [reset.into()].into_iter().chain(driven);
            for (port, value) in row.chain(outputs.iter().copied()).enumerate() {
                if written[port] != value {
                    writeln!(file, "{:x} {port:x} {value:x}", cycle - last_change)?;
                    (written[port], last_change) = (value, cycle);
                }
            }
            io::Result::Ok(())
        };
        self.play(u64::MAX, |cycle, reset, inputs| {
            outcome = step(cycle, reset, inputs);
            outcome.is_ok()
        });
        outcome?;
        writeln!(
            file,
            "{:x} {:x} 0",
            self.cycles() - last_change,
            written.len()
        )
    }
}
