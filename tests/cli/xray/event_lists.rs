//! What astronomers' tools need of `events.fits`: its times, its energies and its keywords.

use super::{events, image, in_astropy, run};
use crate::Sandbox;

const SKY: &str = "scene.image = 'sky.fits'";

/// With a photon of 1000 at each of these columns and rows.
fn with_photons(width: usize, height: usize, places: &[(usize, usize)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let pixels: Vec<_> = places.iter().map(|&(x, y)| (x, y, 1300)).collect();
    sandbox.write("sky.fits", image(width, height, 300, &pixels));
    sandbox
}

#[test]
fn the_time_keywords_and_the_gti_cover_every_frame() {
    let sandbox = with_photons(8, 8, &[(3, 3)]);
    run(
        &sandbox,
        "epic-edu",
        "imaging",
        &format!("readouts = 3\n{SKY}"),
        "",
    )
    .expect(0, "3 events");
    assert_eq!(
        events(&sandbox, "TIME FRAME"),
        "[[1.0, 0], [2.0, 1], [3.0, 2]]"
    );
    assert_eq!(
        in_astropy(&sandbox, "f['GTI'].data.tolist()"),
        "[[1.0, 4.0]]"
    );
    let keys = "TELESCOP INSTRUME TSTART TSTOP TIMEZERO MJDREF TIMESYS TIMEUNIT TIMEREF ONTIME";
    for table in ["1", "'GTI'"] {
        assert_eq!(
            in_astropy(
                &sandbox,
                &format!("*(f[{table}].header[k] for k in '{keys}'.split())")
            ),
            "feegate epic-edu 1.0 4.0 0.0 50814.0 TT s LOCAL 3.0"
        );
    }
}

#[test]
fn a_timing_event_has_the_time_and_the_cycle_of_its_line() {
    // A line of 8 pixels lasts 40 µs, from 1 s on.
    let lines = [0, 1021, 1023, 1025, 2046, 2100];
    let places: Vec<_> = (lines.iter().enumerate())
        .map(|(at, &line)| (1 + at % 2 * 5, line))
        .collect();
    let sandbox = with_photons(8, 2200, &places);
    run(&sandbox, "epic-edu", "timing", SKY, "").expect(0, "6 events");
    let expected = "[[1.0, 0, 1], [1.04084, 0, 1022], [1.04092, 0, 1024], [1.041, 1, 2], \
                    [1.08184, 1, 1023], [1.084, 2, 53]]";
    assert_eq!(events(&sandbox, "TIME FRAME RAWY"), expected);
    sandbox
        .run("decode out/capture.hbr --out out")
        .expect(0, "no problems");
    assert_eq!(events(&sandbox, "TIME FRAME RAWY"), expected);
}

#[test]
fn time_goes_on_when_the_coarse_time_wraps() {
    let sandbox = with_photons(8, 8, &[(3, 3)]);
    run(
        &sandbox,
        "epic-edu",
        "imaging",
        &format!("readouts = 2\n{SKY}"),
        "",
    )
    .expect(0, "2 events");
    let mut capture = sandbox.bytes("out/capture.hbr");
    let frame = capture.len() / 2;
    for (end, coarse) in [(frame, 32_767_u16), (2 * frame, 0)] {
        capture[end - 4..end - 2].copy_from_slice(&coarse.to_be_bytes());
    }
    sandbox.write("wraps.hbr", capture);
    sandbox
        .run("decode wraps.hbr --out out")
        .expect(0, "no problems");
    assert_eq!(events(&sandbox, "TIME"), "[[32767.0], [32768.0]]");
}

#[test]
fn continuous_clocking_spreads_the_rows_between_two_time_stamps() {
    let sandbox = with_photons(8, 10, &[(3, 0), (3, 5)]);
    run(
        &sandbox,
        "acis-fep",
        "1x3",
        &format!("readouts = 2\n{SKY}"),
        "",
    )
    .expect(0, "4 events");
    // On the model a frame lasts 10 ms, and 2.5 µs for each of its 240 samples.
    let steps = "[round(b - a, 6) for t in [f[1].data['TIME'].tolist()] for a, b in zip(t, t[1:])]";
    assert_eq!(in_astropy(&sandbox, steps), "[0.0053, 0.0053, 0.0053]");
}

#[test]
fn a_corner_adds_to_pha_only_beside_a_split_side() {
    let sandbox = Sandbox::new();
    let pixels = [
        [(2, 2, 1300), (3, 3, 400), (2, 1, 300)],
        [(8, 2, 1300), (9, 3, 400), (8, 1, 350)],
        [(13, 2, 1300), (14, 3, 400), (14, 2, 350)],
    ];
    sandbox.write("sky.fits", image(16, 6, 300, pixels.as_flattened()));
    run(&sandbox, "acis-fep", "3x3", SKY, "").expect(0, "3 events");
    assert_eq!(
        events(&sandbox, "PHA FLTGRADE"),
        "[[1000, 128], [1050, 130], [1150, 144]]"
    );
}

#[test]
fn a_scenario_can_load_another_library() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sky.fits",
        image(12, 6, 300, &[(2, 2, 1300), (3, 3, 400), (8, 2, 900)]),
    );
    run(&sandbox, "epic-edu", "imaging", SKY, "").expect(0, "1 events");
    let with = |patterns: &str, options| {
        let rest = format!("{SKY}\nsettings.patterns = [{patterns}]");
        run(&sandbox, "epic-edu", "imaging", &rest, options)
    };
    let (single, diagonal) = (
        "..... .---. .-#-. .---. .....",
        "..... .---. .-#-. .--#. .....",
    );
    with(&format!("'{single}', '{diagonal}'"), "--engine rust").expect(0, "2 events");
    assert_eq!(
        events(&sandbox, "RAWX PHA PATTERN"),
        "[[3, 1100, 1], [9, 600, 0]]"
    );
    with("", "").expect(2, "the library takes 1 to 32");
    for wrong in [
        "'#'",
        "7",
        "'..... ..... ..-.. ..... .....'",
        "'..... ..... .é#. ..... .....'",
    ] {
        with(&format!("'{single}', {wrong}"), "").expect(2, "pattern 1 must be five rows");
    }
}
