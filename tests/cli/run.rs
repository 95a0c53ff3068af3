//! `feegate run`

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use feegate_icd::plato::packet::Header;
use feegate_icd::ssdtp::{Decoder, Message};

use crate::{Sandbox, finish, xray};

const FITS_BLOCK: usize = 2880;

/// A sandbox with a copy of `examples/`.
pub fn with_examples() -> Sandbox {
    let sandbox = Sandbox::new();
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap() {
        let path = file.unwrap().path();
        if path.is_file() {
            sandbox.write(
                &format!("examples/{}", path.file_name().unwrap().display()),
                fs::read(&path).unwrap(),
            );
        }
    }
    sandbox
}

pub fn messages(sandbox: &Sandbox, folder: &str) -> Vec<Message> {
    let bytes = fs::read(sandbox.path(folder).join("packets.ssdtp")).unwrap();
    let (mut decoder, mut rest) = (Decoder::default(), &bytes[..]);
    let messages = std::iter::from_fn(|| decoder.decode(&mut rest).unwrap()).collect();
    assert!(decoder.is_between_messages());
    messages
}

/// The first pixels of a FITS file of ours.
pub fn pixels(sandbox: &Sandbox, name: &str, count: usize) -> Vec<u16> {
    let bytes = fs::read(sandbox.path(name)).unwrap();
    let stored = &bytes[FITS_BLOCK..].as_chunks().0[..count];
    stored
        .iter()
        .map(|&pair| u16::from_be_bytes(pair) ^ 0x8000)
        .collect()
}

pub fn files(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).into_iter().flatten();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn every_example_runs_and_decodes() {
    let sandbox = with_examples();
    let examples = [
        ("calibration", "readout 4, CCD 0: 28000 pixels", 1 + 5 * 2),
        ("fast-camera", "readout 1, CCD 3: 21 pixels", 1 + 8 * 3),
        ("flight", "readout 3, CCD 3: 33000 pixels", 1 + 4 * 2),
        ("pattern", "readout 1, CCD 1: 544 pixels", 1 + 2 * 2),
        ("star-field", "readout 3, CCD 3: ", 1 + 4 * 3),
    ];
    let scenarios = files(&sandbox, "examples")
        .into_iter()
        .filter(|name| name.ends_with(".toml"));
    // `hessi` and `pacs` each test one more.
    assert_eq!(scenarios.count(), examples.len() + xray::EXAMPLES.len() + 2);
    for (name, line, count) in examples {
        sandbox
            .run(&format!("run examples/{name}.toml"))
            .expect(0, line)
            .expect(0, "passed");
        let written = files(&sandbox, &format!("{name}-out"));
        assert_eq!(written.len(), count, "{written:?}");

        let decode =
            format!("decode {name}-out/packets.ssdtp --scenario examples/{name}.toml --out {name}");
        assert_eq!(sandbox.run(&decode).expect(0, "wrong: 0").err, "");
        for file in &written[1..] {
            let [ran, decoded] = [format!("{name}-out/{file}"), format!("{name}/{file}")]
                .map(|path| fs::read(sandbox.path(path)).unwrap());
            assert!(ran == decoded, "{name}: {file} differs");
        }
    }
}

#[test]
fn all_four_engines_send_the_same_data_packets() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "small.toml",
        "core = 'nfee'\nmode = 'windowing'\nreadouts = 2\nscene.stars = 5\nwindows.brightest = 2\n\
         [registers]\nGEOMETRY = { rows = 10, columns = 12 }\nOVERSCAN = 1\nPACKET_LENGTH = 58\n\
         PIXEL_PERIOD = 8\nLINE_TRANSFER = 200",
    );
    let pixel_packets = |engine| {
        sandbox
            .run(&format!("run small.toml --engine {engine} --out {engine}"))
            .expect(0, "passed");
        let mut messages = messages(&sandbox, engine);
        // Housekeeping counts held lines, of which the model has none.
        messages.retain(|message| match message {
            Message::Packet(packet) => {
                Header::parse(&packet.bytes).is_some_and(|header| header.sequence > 0)
            }
            _ => true,
        });
        messages
    };
    let model = pixel_packets("model");
    assert!(model.len() >= 8 && model[0] == Message::GotTimeCode(1));
    for engine in ["rust", "verilator", "lockstep"] {
        assert_eq!(pixel_packets(engine), model, "{engine}");
    }
}

#[test]
fn a_fits_image_comes_back_as_seen_with_its_prescan_and_bias() {
    let sandbox = Sandbox::new();
    let cards = [
        ("SIMPLE", "T"),
        ("BITPIX", "8"),
        ("NAXIS", "2"),
        ("NAXIS1", "4"),
        ("NAXIS2", "2"),
    ];
    let header: String = cards
        .map(|(name, value)| format!("{name:8}= {value:>20}{:50}", ""))
        .concat();
    let mut fits = format!("{:FITS_BLOCK$}", header + "END").into_bytes();
    fits.extend([1, 2, 3, 4, 5, 6, 7, 8]);
    fits.resize(2 * FITS_BLOCK, 0);
    sandbox.write("sky/data/sky.fits", fits);
    sandbox.write(
        "sky/sky.toml",
        "core = 'nfee'\nmode = 'windowing'\n\
         [registers]\nGEOMETRY = { rows = 2, columns = 3 }\nOVERSCAN = 1\nWINDOW_SIZE = { width = 2, height = 2 }\n\
         [scene]\nimage = 'data\\sky.fits'\nprescan = 1\nbias = 100\n\
         [windows]\nlist = [{ ccd = 0, side = 'F', x = 1, y = 0 }, { ccd = 0, side = 0, x = 0, y = 1 }]",
    );
    sandbox
        .run("run sky/sky.toml --out out")
        .expect(0, "12 pixels");
    let frame = [[0, 0, 0, 103, 104, 0], [100, 105, 0, 107, 108, 0], [100; 6]];
    assert_eq!(
        pixels(&sandbox, "out/readout0000-ccd0-frame.fits", 18),
        frame.as_flattened()
    );
    assert_eq!(
        pixels(&sandbox, "out/readout0000-ccd0-windows.fits", 8),
        [104, 103, 108, 107, 100, 105, 0, 0]
    );
}

#[test]
fn the_waveform_shows_the_chosen_span() {
    let sandbox = with_examples();
    // The number of clocks, and the clock at which `sync` first rises.
    let span = || {
        sandbox
            .run("run examples/pattern.toml --wave --out out")
            .expect(0, "wave.vcd");
        let text = sandbox.read("out/wave.vcd");
        let mut parser = vcd::Parser::new(text.as_bytes());
        let sync = parser
            .parse_header()
            .unwrap()
            .find_var(&["bench", "inputs", "sync"])
            .unwrap()
            .code;
        let (mut times, mut rise) = (Vec::new(), None);
        for command in parser {
            match command.unwrap() {
                vcd::Command::Timestamp(time) => times.push(time),
                vcd::Command::ChangeVector(code, value)
                    if code == sync && value.to_string() == "1" =>
                {
                    rise.get_or_insert(times.len() / 2);
                }
                _ => {}
            }
        }
        (times[0], times.len() / 2, rise)
    };
    let (start, clocks, rise) = span();
    assert_eq!((start > 0, clocks, rise), (true, 5000, Some(0)));
    sandbox.edit(
        "examples/pattern.toml",
        "readout = 1",
        "from = 'reset'\nstart = 7",
    );
    sandbox.edit("examples/pattern.toml", "5000", "100");
    assert_eq!(span(), (70, 100, None));
    sandbox
        .run("run examples/pattern.toml --wave --engine model")
        .expect(2, "the model has no pins");
}

#[test]
fn only_the_verilog_engines_need_verilator() {
    let sandbox = with_examples();
    let run = |engine| {
        finish(
            sandbox
                .command(&format!("run examples/pattern.toml --engine {engine}"))
                .env("PATH", ""),
        )
    };
    run("verilator").expect(2, "install");
    assert!(!sandbox.path("pattern-out").exists());
    run("model").expect(0, "passed");
}

#[test]
fn a_scenario_gives_the_same_packets_however_it_was_saved() {
    let sandbox = Sandbox::new();
    let clean = "core = 'ffee'\nmode = 'partial-readout'\nscene.bias = 9\n[registers]\n\
                 GEOMETRY = { rows = 9, columns = 4 }\nPARTIAL_ROWS = { first = 2, last = 3 }\nSIDE = 1\n";
    let untidy = "# Réglages\r\nCore\u{a0}= ' FFEE '\r\nMODE = 'Partial_Readout'\r\n\r\n[ Scene ]\r\nBias = '9'\r\n\
                  [REGISTERS]\r\nside = 'Right'\r\ngeometry = { Rows = 9.0, COLUMNS = 0x4 }\r\n\
                  partial_rows.first = 2.000\r\npartial_rows.last = 3\r\n";
    let packets = |text: &[u8]| {
        sandbox.write("a.toml", text);
        sandbox.run("run a.toml").expect(0, "passed: 32 pixels");
        messages(&sandbox, "a-out")
    };
    let expected = packets(clean.as_bytes());
    let marked = format!("\u{feff}{untidy}");
    assert_eq!(packets(marked.as_bytes()), expected);
    assert_eq!(
        packets(
            &marked
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect::<Vec<_>>()
        ),
        expected
    );
    assert_eq!(
        packets(&encoding_rs::WINDOWS_1252.encode(untidy).0),
        expected
    );
}

#[test]
fn a_wrong_scenario_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    for (line, message) in [
        (
            "readuots = 2",
            "`readuots` is not a key of the scenario; did you mean `readouts`?",
        ),
        (
            "readouts = 0",
            "readouts is `0`, which is out of range; write a whole number from 1 to",
        ),
        ("Core = 'nfee'", "`Core` is given twice"),
        (
            "version = 2\nnew = 1",
            "version is `2`, but this feegate reads scenarios up to version 1",
        ),
        ("\"\\u001b[2J\" = 1", "`\\u{1b}[2J` is not a key"),
        ("readouts: 2", "`readouts: 2` is not TOML"),
        (
            "registers.OVERSCAN = 11",
            "OVERSCAN is `11`, which is out of range; write a whole number from 0 to 10",
        ),
        (
            "registers.CCD_ORDER = 0",
            "`CCD_ORDER` is not a key of registers",
        ),
        (
            "registers.GEOMETRY = 5",
            "GEOMETRY is `5`, but must be a table with keys from: columns, rows",
        ),
        (
            "registers.PACKET_LENGTH = 43",
            "PACKET_LENGTH is 43, but must be even",
        ),
        (
            "registers.PARTIAL_ROWS.first = 100",
            "PARTIAL_ROWS has first = 100 and last = 99",
        ),
        ("registers.STATUS = 0", "STATUS is read-only"),
        (
            "registers.WINDOW_LENGTH_0 = 1",
            "WINDOW_LENGTH_0 follows from [windows]",
        ),
        (
            "scene = { image = 'a', stars = 1 }",
            "a scene is an `image` or `stars`, not both",
        ),
        (
            "scene.image = 'no.fits'",
            "image is `no.fits`, but there is no file",
        ),
        ("windows.brightest = 1", "`brightest` needs a star field"),
        (
            "windows.list = [{ ccd = 0, x = 1, y = 1 }]",
            "`side` is missing",
        ),
        (
            "windows.list = [{ ccd = 0, side = 0, x = 8, y = 1 }]\nregisters.GEOMETRY.columns = 8",
            "x is `8`, which is out of range",
        ),
        (
            "wave.clocks = 2e6",
            "clocks is `2000000`, which is out of range",
        ),
    ] {
        sandbox.write(
            "a.toml",
            format!("core = 'ffee'\nmode = 'calibration'\n{line}\n"),
        );
        sandbox
            .run("run a.toml")
            .expect(2, &format!("a.toml, line 3: {message}"));
        assert_eq!(files(&sandbox, "."), ["a.toml"]);
    }
}

#[test]
fn a_run_that_cannot_write_leaves_no_draft() {
    let sandbox = with_examples();
    sandbox.write("out/readout0000-ccd0.png/mine.txt", "mine");
    sandbox
        .run("run examples/pattern.toml --out out")
        .expect(2, "it is a folder");
    assert_eq!(
        files(&sandbox, "out"),
        ["readout0000-ccd0-frame.fits", "readout0000-ccd0.png"]
    );
}

#[test]
fn an_interrupted_run_leaves_the_folder_as_it_was() {
    interrupt("core = 'nfee'\nmode = 'calibration'", "packets.ssdtp");
}

/// Ctrl-C in a long run must keep an earlier capture, and leave nothing else.
pub fn interrupt(scenario: &str, capture: &str) {
    let path = format!("out/{capture}");
    let sandbox = Sandbox::new();
    sandbox.write("long.toml", scenario);
    sandbox.write(&path, "earlier");
    let mut child = sandbox
        .command("run long.toml --engine rust --out out")
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let deadline = Instant::now() + Duration::from_secs(20);
    while files(&sandbox, "out").len() < 2 && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    let had_draft = files(&sandbox, "out").len() == 2;
    Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    assert_eq!((child.wait().unwrap().code(), had_draft), (None, true));
    assert_eq!(files(&sandbox, "out"), [capture]);
    assert_eq!(sandbox.read(&path), "earlier");
}
