//! Scenarios, and the files that they give.

use super::{EXAMPLES, events, image, run};
use crate::Sandbox;
use crate::run::{files, interrupt, with_examples};

const SMALL: &str = "readouts = 2\nscene = { photons = 5, width = 16, height = 12 }\n";

#[test]
fn each_example_finds_its_photons_and_decodes_to_the_same_files() {
    let sandbox = with_examples();
    for ((name, capture), found) in EXAMPLES.into_iter().zip(["500 of 500", "12000 of 12000"]) {
        let ran = sandbox.run(&format!("run examples/{name}.toml"));
        assert_eq!(
            ran.expect(0, &format!("{found} photons found with")).err,
            ""
        );
        assert_eq!(
            files(&sandbox, &format!("{name}-out")),
            [capture, "events.fits", "events.png"]
        );
        let decode =
            format!("decode {name}-out/{capture} --scenario examples/{name}.toml --out {name}");
        assert_eq!(sandbox.run(&decode).expect(0, "wrong: 0").err, "");
        for file in ["events.fits", "events.png"] {
            assert!(
                sandbox.bytes(&format!("{name}/{file}"))
                    == sandbox.bytes(&format!("{name}-out/{file}"))
            );
        }
    }
}

#[test]
fn in_every_mode_the_pins_send_what_the_model_does() {
    let events = ["events.fits", "events.png"];
    let frames = [
        "readout0000-frame.fits",
        "readout0000.png",
        "readout0001-frame.fits",
        "readout0001.png",
    ];
    let skips = "settings = { initskip = 1, nskip = 2, nhist = 2, nodes = 'BD' }";
    let modes: [(_, _, _, &[_]); 10] = [
        ("epic-edu", "imaging", "10 of 10 photons", &events),
        ("epic-edu", "threshold", "10 of 10 photons", &events),
        ("epic-edu", "timing", "of 10 photons", &events),
        ("epic-edu", "transparent", "384 pixels checked", &frames),
        ("acis-fep", "3x3", "10 of 10 photons", &events),
        ("acis-fep", "5x5", "10 of 10 photons", &events),
        ("acis-fep", "1x3", "10 of 10 photons", &events),
        ("acis-fep", "raw", "384 pixels checked", &frames),
        ("acis-fep", "continuous-raw", "384 pixels checked", &frames),
        (
            "acis-fep",
            "histogram",
            "384 pixels checked",
            &["readout0001-histogram.fits"],
        ),
    ];
    for (core, mode, verdict, written) in modes {
        let sandbox = Sandbox::new();
        let (capture, settings) = match core {
            "epic-edu" => ("capture.hbr", "settings.gatti = 9"),
            _ => ("capture.ring", skips),
        };
        run(&sandbox, core, mode, &format!("{SMALL}{settings}"), "").expect(0, verdict);
        sandbox
            .run("run s.toml --engine rust --out pins")
            .expect(0, verdict);
        sandbox
            .run(&format!("decode pins/{capture} --scenario s.toml"))
            .expect(0, "compared with the model: 2, wrong: 0");
        assert_eq!(files(&sandbox, "pins"), [&[capture], written].concat());
        // These time stamps depend on the pace at the pins.
        let has_own_times = ["timing", "3x3", "5x5", "1x3"].contains(&mode);
        for file in written
            .iter()
            .filter(|&&file| !(has_own_times && file == "events.fits"))
        {
            assert!(
                sandbox.bytes(&format!("pins/{file}")) == sandbox.bytes(&format!("out/{file}")),
                "{mode}: {file}"
            );
        }
    }
}

#[test]
fn astropy_finds_the_photons_of_a_users_image_where_they_are() {
    let sandbox = Sandbox::new();
    let hot = (1, 1, 900);
    sandbox.write("dark.fits", image(10, 8, 700, &[hot]));
    sandbox.write(
        "sky.fits",
        image(10, 8, 700, &[hot, (4, 5, 1700), (5, 5, 1000), (9, 0, 9000)]),
    );
    let events = |columns| events(&sandbox, columns);
    let ran = run(
        &sandbox,
        "epic-edu",
        "imaging",
        "scene.image = 'sky.fits'",
        "",
    )
    .expect(0, "3 events");
    assert!(
        ran.err.contains("clamped 1 of 80 pixels to 4095"),
        "{}",
        ran.err
    );
    assert_eq!(
        events("RAWX RAWY PHA PATTERN"),
        "[[10, 1, 3395, 0], [2, 2, 200, 0], [5, 6, 1300, 2]]"
    );

    let scene = "scene = { image = 'sky.fits', dark = 'dark.fits' }";
    let ran = run(&sandbox, "acis-fep", "3x3", scene, "").expect(0, "2 events");
    assert!(
        ran.err.contains("10 columns do not divide among 4 nodes"),
        "{}",
        ran.err
    );
    assert_eq!(
        events("CHIPX CHIPY PHA FLTGRADE"),
        "[[10, 1, 3395, 0], [5, 6, 1300, 16]]"
    );
    run(&sandbox, "acis-fep", "3x3", "scene.image = 'sky.fits'", "").expect(0, "3 events");
}

#[test]
fn a_photon_that_the_settings_hide_is_explained() {
    let sandbox = Sandbox::new();
    for (core, mode, settings, options, reason) in [
        (
            "epic-edu",
            "imaging",
            "threshold = 1000",
            "",
            "under the threshold",
        ),
        (
            "epic-edu",
            "imaging",
            "threshold = 0",
            "",
            "noise that is over the threshold",
        ),
        (
            "epic-edu",
            "imaging",
            "x_offsets = 0",
            "",
            "offsets are not the scene's bias",
        ),
        (
            "epic-edu",
            "imaging",
            "y_offsets = 4095",
            "",
            "marked as bad",
        ),
        (
            "acis-fep",
            "3x3",
            "threshold = [-5, 4095, 4095, 4095]",
            "",
            "under the threshold",
        ),
        (
            "epic-edu",
            "transparent",
            "hbr_khz = 500",
            "--engine rust",
            "the core lost data",
        ),
    ] {
        let rest = format!("scene = {{ width = 40, height = 40 }}\nsettings.{settings}");
        run(&sandbox, core, mode, &rest, options).expect(0, reason);
    }
    sandbox
        .run("decode out/capture.hbr")
        .expect(1, "has the overflow flag");
}

#[test]
fn a_waveform_has_the_cores_clock() {
    let sandbox = Sandbox::new();
    let rest = format!("{SMALL}wave = {{ readout = 1, clocks = 4 }}");
    run(&sandbox, "acis-fep", "raw", &rest, "--engine rust --wave").expect(0, "wave.vcd");
    let wave = sandbox.read("out/wave.vcd");
    let times: Vec<u64> = wave
        .lines()
        .filter_map(|line| line.strip_prefix('#')?.parse().ok())
        .collect();
    assert_eq!(times[2] - times[0], 50);
}

#[test]
fn a_bad_scenario_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fits", image(4, 4, 0, &[]));
    sandbox.write("b.fits", image(4, 5, 0, &[]));
    for (core, mode, rest, cause) in [
        ("epic-edu", "3x3", "", "use one of: transparent"),
        (
            "epic-edu",
            "imaging",
            "registers.SIDE = 1",
            "`registers` is not a key",
        ),
        (
            "epic-edu",
            "imaging",
            "settings.treshold = 1",
            "did you mean `threshold`",
        ),
        (
            "epic-edu",
            "imaging",
            "settings.x_offsets = [1, 2]",
            "a list of 64, one for each column",
        ),
        (
            "epic-edu",
            "imaging",
            "settings.bad_rows = [64]",
            "from 0 to 63",
        ),
        (
            "epic-edu",
            "imaging",
            "scene.width = 1025",
            "from 1 to 1024",
        ),
        (
            "epic-edu",
            "imaging",
            "scene = { image = 'a.fits', photons = 1 }",
            "built-in scene",
        ),
        (
            "acis-fep",
            "3x3",
            "scene.dark = 'a.fits'",
            "belongs to an `image`",
        ),
        (
            "acis-fep",
            "3x3",
            "scene = { image = 'a.fits', dark = 'b.fits' }",
            "the image is 4 x 4",
        ),
        (
            "acis-fep",
            "3x3",
            "settings.threshold = -4097",
            "from -4096 to 4095",
        ),
        (
            "acis-fep",
            "3x3",
            "settings.bad_pixels = [{ x = 1 }]",
            "`y` is missing",
        ),
        ("acis-fep", "histogram", "settings.nhist = 2", "multiple"),
    ] {
        run(&sandbox, core, mode, rest, "")
            .expect(2, cause)
            .expect(2, "s.toml, line");
    }
    assert!(!sandbox.path("out").exists());
    sandbox.run("serve epic-edu").expect(
        2,
        "this command is for nfee, ffee, pacs-spu and nfee-flight",
    );
    for command in ["regmap acis-fep", "windows epic-edu list.csv"] {
        sandbox
            .run(command)
            .expect(2, "this command is for nfee, ffee and nfee-flight");
    }
}

#[test]
fn ctrl_c_ends_a_long_frame() {
    let scenario = "core = 'epic-edu'\nmode = 'imaging'\nscene = { width = 1024, height = 1024 }";
    interrupt(scenario, "capture.hbr");
}
