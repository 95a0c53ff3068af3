//! What an integrator gets besides the Verilog: port tables, timing diagrams and FuseSoC files.

use std::fs;
use std::process::Command;

use expect_test::expect_file;
use feegate_hdl::TopParameter;
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode};
use feegate_sim::{Recorder, Waveform};
use feegate_testbench::plato::{Dpu, Rig};
use feegate_testbench::{CORES, Core, Failure};
use indicatif::HumanCount;

use crate::{Sandbox, finish, python};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MARKER: &str = "<!-- `make docs` generates the rest of this page. -->\n";

fn port_table(core: &Core) -> String {
    let design = core.emit().unwrap();
    let ports = design.ports;
    let mut parameters = String::new();
    if !design.parameters.is_empty() {
        parameters += "| Parameter | Default | Range | Meaning |\n|---|---|---|---|\n";
        for parameter in &design.parameters {
            let (range, meaning) = (&parameter.range, parameter.doc.replace('\n', " "));
            parameters += &format!(
                "| `{}` | {} | {} to {} | {meaning} |\n",
                parameter.name,
                HumanCount(parameter.default),
                HumanCount(*range.start()),
                HumanCount(*range.end())
            );
        }
        parameters += "\n";
    }
    let mut rows = String::new();
    for (direction, ports) in [("in", ports.inputs), ("out", ports.outputs)] {
        // Only the first element of an array has its comment.
        for array in ports.chunk_by(|_, next| next.doc.is_empty()) {
            let names: Vec<_> = array
                .iter()
                .map(|port| format!("`{}`", port.name))
                .collect();
            let (width, meaning) = (array[0].width, array[0].doc.replace('\n', " "));
            assert!(array.iter().all(|port| port.width == width), "{names:?}");
            rows += &format!(
                "| {} | {direction} | {width} | {meaning} |\n",
                names.join(", ")
            );
        }
    }
    format!(
        "\n### `{}`\n\n{parameters}| Port | Direction | Bits | Meaning |\n|---|---|---|---|\n{rows}",
        core.name()
    )
}

#[test]
fn generated_page_has_the_current_ports() {
    let page = fs::read_to_string(format!("{ROOT}/docs/integration.md")).unwrap();
    let (written, _) = page.split_once(MARKER).unwrap();
    let tables: String = CORES.iter().map(port_table).collect();
    expect_file![format!("{ROOT}/docs/integration.md")]
        .assert_eq(&format!("{written}{MARKER}{tables}"));
}

/// The pins of a small N-FEE during `action`.
fn record(
    pixel_period: u32,
    action: impl FnOnce(&mut Dpu<Rig>) -> Result<(), Failure>,
) -> Result<Waveform, Failure> {
    let (engine, recording) = Recorder::new(Core::named("nfee").unwrap().native());
    let mut dpu = Dpu::new(Rig::new(Camera::Normal, Box::new(engine), 1)?);
    dpu.connection
        .set_scene(|_, _, _, column: u32| 0x1000 + column as u16);
    dpu.start(0..1)?;
    dpu.write(map::GEOMETRY, field::ROWS.put(2) | field::COLUMNS.put(3))?;
    dpu.write(map::PIXEL_PERIOD, pixel_period)?;
    dpu.write(map::LINE_TRANSFER, 16_u32)?;
    dpu.write(map::MODE, Mode::Calibration)?;
    dpu.write_memory(map::LIST_BASE + 8, &[0x40, 0x45, 0x80, 0xD9])?;
    recording.schedule(0, 2000);
    action(&mut dpu)?;
    Ok(recording.finish().unwrap())
}

#[test]
fn generated_page_has_diagrams_of_the_simulated_pins() -> Result<(), Failure> {
    let readout = |dpu: &mut Dpu<Rig>| {
        dpu.connection
            .sync(true)
            .and_then(|()| dpu.connection.settle())
    };
    let write = record(8, |dpu| {
        dpu.write_memory(map::LIST_BASE, &[0x40, 0x47, 0x80, 0xE9])
    })?;
    let read = record(8, |dpu| dpu.read_memory(map::LIST_BASE + 8, 4).map(drop))?;
    let diagrams = [
        (
            "ccd",
            record(8, readout)?.excerpt(
                &["ccd_parallel", "ccd_reset_gate", "ccd_serial", "adc_strobe"],
                48,
            ),
        ),
        (
            "adc",
            record(16, readout)?.excerpt(&["adc_strobe", "adc_left"], 14),
        ),
        (
            "sram-write",
            write.excerpt(
                &[
                    "sram_ce_n",
                    "sram_address",
                    "sram_drive",
                    "sram_write_data",
                    "sram_we_n",
                ],
                13,
            ),
        ),
        (
            "sram-read",
            read.excerpt(
                &["sram_ce_n", "sram_address", "sram_oe_n", "sram_read_data"],
                13,
            ),
        ),
    ];
    for (name, waveform) in diagrams {
        expect_file![format!("{ROOT}/docs/images/{name}.svg")]
            .assert_eq(&format!("{}\n", waveform.svg()));
    }
    Ok(())
}

fn core_file(core: &Core) -> String {
    let (name, top) = (core.name(), core.top());
    let design = core.emit().unwrap();
    let (mut declared, mut offered) = (String::new(), String::new());
    if !design.parameters.is_empty() {
        declared += "\nparameters:\n";
        for TopParameter {
            name, doc, default, ..
        } in &design.parameters
        {
            declared += &format!(
                "  {name}:\n    description: {:?}\n    datatype: int\n    paramtype: vlogparam\n    default: {default}\n",
                doc.replace('\n', " ")
            );
        }
        let names: Vec<_> = design.parameters.iter().map(|it| &*it.name).collect();
        offered = format!("    parameters: [{}]\n", names.join(", "));
    }
    let files: String = design
        .files
        .iter()
        .map(|file| format!("      - rtl/{name}/{}\n", file.name))
        .collect();
    format!(
        "CAPI=2:
# Generated by `make docs`. Do not edit.
name: feegate:cores:{name}:{version}
description: The {name} core of feegate

filesets:
  rtl:
    file_type: verilogSource-2005
    files:
{files}  pins:
    files:
      - constraints/{name}.lpf: {{file_type: LPF}}
{declared}
targets:
  default:
    filesets: [rtl]
  lint:
    filesets: [rtl]
    toplevel: {top}
{offered}    flow: lint
    flow_options: {{tool: verilator, verilator_options: [-Wall]}}
  ecp5:
    filesets: [rtl, pins]
    toplevel: {top}
{offered}    default_tool: trellis
    tools:
      trellis:
        nextpnr_options: [--85k, --speed, '8', --package, CABGA756]
",
        version = env!("CARGO_PKG_VERSION")
    )
}

#[test]
fn generated_page_of_each_core_file_passes_fusesoc() {
    let sandbox = Sandbox::new();
    // FuseSoC's makefiles cannot work in a folder with a space in its name.
    let build = tempfile::tempdir().unwrap();
    let fusesoc = |line: &str| {
        finish(
            Command::new(python().join("bin/fusesoc"))
                .current_dir(&build)
                .env("XDG_CACHE_HOME", build.path())
                .arg("--cores-root")
                .arg(sandbox.path(""))
                .arg("run")
                .args(line.split(' ')),
        )
    };
    sandbox.run("emit").expect(0, "");
    for core in CORES {
        let (name, text) = (core.name(), core_file(core));
        expect_file![format!("{ROOT}/{name}.core")].assert_eq(&text);
        sandbox.write(&format!("{name}.core"), text);
        sandbox.write(
            &format!("constraints/{name}.lpf"),
            fs::read(format!("{ROOT}/constraints/{name}.lpf")).unwrap(),
        );
        for target in ["--target=lint", "--target=ecp5 --setup"] {
            fusesoc(&format!("{target} feegate:cores:{name}")).expect(0, "");
        }
    }

    let lint = "--clean --target=lint feegate:cores:spacewire --BIT_RATE=10000000";
    fusesoc(&format!("{lint} --CLOCK_HZ=50000000")).expect(0, "");
    let refused = fusesoc(&format!("{lint} --CLOCK_HZ=10000000"));
    assert_ne!(refused.code, 0);
    assert!((refused.out + &refused.err).contains("CLOCK_HZ_must_be_20_000_000_to_250_000_000"));
}
