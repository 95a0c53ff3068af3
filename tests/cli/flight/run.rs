//! What `run` sends, and the files that it writes.

use feegate_icd::plato::Side;
use feegate_icd::plato::flight::Mode;
use feegate_icd::plato::packet::Kind;

use super::{headers, run};
use crate::Sandbox;
use crate::images::astropy;
use crate::run::{files, messages, pixels};

const FRAME: &str = "out/readout0000-ccd0-frame.fits";
const SMALL: &str = "[registers]\nv_end = 3\nh_end = 4";

#[test]
fn a_whole_side_is_644_full_packets_and_one_of_9190_bytes() {
    let sandbox = Sandbox::new();
    // 4540 rows of 2295, and only side F after reset.
    run(&sandbox, "full-image-pattern", "registers.v_end = 4539").expect(0, "10419300 pixels");
    let found: Vec<_> = (headers(&sandbox).iter())
        .map(|it| (it.kind, it.side, it.length + 10, it.last))
        .collect();
    let mut expected = vec![(Kind::Housekeeping, Side::Left, 154, true)];
    for (kind, full) in [(Kind::Image, 644), (Kind::Overscan, 4)] {
        expected.extend(vec![(kind, Side::Right, 32140, false); full]);
        expected.push((kind, Side::Right, 9190, true));
    }
    assert_eq!(found, expected);
}

#[test]
fn the_ccds_are_read_after_a_sync_in_stand_by_that_is_no_readout() {
    let sandbox = Sandbox::new();
    let syncs = |mode, keys: &str| {
        run(&sandbox, mode, &format!("readouts = 5\n{SMALL}\n{keys}")).expect(0, "100 pixels");
        let mut all = headers(&sandbox);
        all.retain(|it| it.kind == Kind::Housekeeping);
        let frames = all
            .iter()
            .map(|it| (it.frame_counter, it.frame_number, it.ccd));
        (all[0].mode, frames.collect::<Vec<_>>())
    };
    let frames = vec![
        (0, 0, 3),
        (1, 0, 3),
        (1, 1, 2),
        (1, 2, 1),
        (1, 3, 0),
        (2, 0, 3),
    ];
    assert_eq!(
        syncs("full-image", "ccd_readout_order = 0x1B"),
        (Mode::StandBy, frames)
    );
    let frames = vec![(0, 0, 0), (0, 1, 1), (0, 2, 2), (0, 3, 3), (1, 0, 0)];
    assert_eq!(syncs("1", ""), (Mode::FullImagePattern, frames));

    // Every internal sync is long, and the first follows an external one.
    let frames: Vec<_> = (0..6).map(|counter| (counter, 0, 2)).collect();
    for (mode, before) in [
        ("full-image", Mode::StandBy),
        ("full-image-pattern", Mode::On),
    ] {
        let keys = "sync_sel = 1\nccd_readout_order = 0x4E";
        assert_eq!(syncs(mode, keys), (before, frames.clone()));
        sandbox
            .run("decode out/packets.ssdtp --scenario s.toml")
            .expect(0, "compared with the model: 100, wrong: 0");
    }
}

#[test]
fn astropy_finds_an_images_rows_where_the_header_says() {
    let sandbox = Sandbox::new();
    let sky = "sky = np.arange(4510 * 8, dtype='u2').reshape(4510, 8)\n";
    astropy(&sandbox, &format!("{sky}fits.writeto('sky.fits', sky)"));
    let keys = "scene.image = 'sky.fits'\n[registers]\nv_start = 4500\nv_end = 4519\nh_end = 3\n";
    let ran = run(
        &sandbox,
        "full-image",
        &format!("{keys}sensor_sel = 'both'"),
    );
    assert!(
        ran.expect(0, "160 pixels")
            .err
            .contains("only rows 4500 to 4509")
    );
    std::fs::rename(sandbox.path("out"), sandbox.path("lines")).unwrap();
    let windows = "ccd1_win_size_x = 2\nccd1_win_size_y = 3\n[windows]\nlist = [\
                   { ccd = 0, side = 'F', x = 1, y = 4499 }, { ccd = 0, side = 'E', x = 0, y = 9 }]";
    let ran = run(&sandbox, "windowing", &format!("{keys}{windows}")).expect(0, "84 pixels");
    assert!(
        ran.err
            .contains("the window on CCD 0 outside rows 4500 to 4519")
    );
    let script = "\
        with fits.open('lines/readout0000-ccd0-frame.fits') as file:\n \
            file.verify('exception')\n \
            assert np.array_equal(file[0].data, np.vstack([sky[4500:], np.zeros((10, 8))]))\n \
            print(*(file[0].header[key] for key in 'MODE FIRSTROW LASTROW IMGROWS OVERSCAN LTV2'.split()))\n\
        with fits.open('out/readout0000-ccd0-windows.fits') as file:\n \
            assert np.array_equal(file[0].data[0], [[0, 0], *sky[4500:4502, [6, 5]]])\n \
            print(*(file[1].data[key] for key in 'Y FIRSTROW HEIGHT'.split()))";
    assert_eq!(
        astropy(&sandbox, &format!("{sky}{script}")),
        "full-image 4500 4519 10 10 -4500\n[4499    9] [4500    9] [2 0]\n"
    );
}

#[test]
fn each_ccd_has_its_window_size_and_6_by_6_if_none_is_set() {
    let sandbox = Sandbox::new();
    let keys = "readouts = 2\nscene.stars = 9\nwindows.brightest = 1\n[registers]\n\
                v_start = 1000\nv_end = 1039\nh_end = 39\nreg_11_config = { ccd2_win_size_x = 32, ccd2_win_size_y = 2 }";
    let ran = run(&sandbox, "windowing", keys)
        .expect(0, "readout 0, CCD 0: 36 pixels")
        .expect(0, "readout 1, CCD 1: 64 pixels");
    assert_eq!(ran.err, "");
    let window = pixels(&sandbox, "out/readout0000-ccd0-windows.fits", 36);
    assert!(window.iter().any(|&pixel| pixel > 2000), "{window:?}");
}

#[test]
fn the_longest_lines_and_the_last_rows_are_read() {
    let sandbox = Sandbox::new();
    let keys = "scene = { stars = 5, bias = 900 }\n[registers]\n\
                v_start = 65534\nv_end = 65535\nh_end = 4095\nsensor_sel = 3";
    run(&sandbox, "full-image", keys).expect(0, "16384 pixels");
    assert!(
        headers(&sandbox)[2..]
            .iter()
            .all(|it| it.kind == Kind::Overscan)
    );
    sandbox
        .run("decode out/packets.ssdtp --out loose --columns 4096")
        .expect(0, "frames written: 1");
    let loose = "loose/readout0000-ccd0-frame.fits";
    assert_eq!(
        pixels(&sandbox, loose, 16384),
        pixels(&sandbox, FRAME, 16384)
    );
}

#[test]
fn without_charge_every_pixel_is_0_but_the_pattern_stays() {
    let sandbox = Sandbox::new();
    for field in ["DG_en", "img_clk_dir", "reg_clk_dir"] {
        let keys = format!("scene.bias = 7\n{SMALL}\nsensor_sel = 'E'\n{field} = 1");
        let ran = run(&sandbox, "full-image", &keys).expect(0, "20 pixels");
        assert!(ran.err.contains(&format!("since {field} is 1")));
        assert_eq!(pixels(&sandbox, FRAME, 5), [0; 5]);
        assert_eq!(
            run(&sandbox, "full-image-pattern", &keys).expect(0, "").err,
            ""
        );
        assert_eq!(pixels(&sandbox, FRAME, 5), [0, 1, 2, 3, 4]);
    }
}

#[test]
fn a_readout_without_pixels_has_housekeeping_and_no_image() {
    let sandbox = Sandbox::new();
    for (mode, field, reason) in [
        ("on", "v_end = 1", ""),
        ("stand-by", "v_end = 1", ""),
        (
            "full-image",
            "digitise_en = 0\nv_end = 65535",
            "digitise_en is 0",
        ),
        ("windowing", "ccd_read_en = 0", "ccd_read_en is 0"),
        ("full-image", "sensor_sel = 0", "sensor_sel is 0"),
        (
            "full-image-pattern",
            "v_start = 4510",
            "v_start is above v_end",
        ),
    ] {
        let ran = run(
            &sandbox,
            mode,
            &format!("readouts = 2\n[registers]\n{field}"),
        )
        .expect(0, "readout 1, CCD 1: only housekeeping");
        let warning = format!("no pixel is sent, since {reason}");
        assert_eq!(
            ran.err.contains(&warning),
            !reason.is_empty(),
            "{}",
            ran.err
        );
        assert!(headers(&sandbox).iter().all(|it| it.length == 144));
        sandbox
            .run("decode out/packets.ssdtp --scenario s.toml --out out")
            .expect(0, "no problems");
        assert_eq!(files(&sandbox, "out"), ["packets.ssdtp"]);
    }
}

#[test]
fn lockstep_sends_the_models_capture() {
    let sandbox = Sandbox::new();
    let keys = "readouts = 2\nscene.stars = 5\nwindows.brightest = 2\n[registers]\n\
                v_start = 2\nv_end = 11\nh_end = 11\nn_final_dump = 3\npacket_size = 58\n\
                ccd2_win_size_x = 3\nparallel_toi_period = 10\nparallel_clk_overlap = 0";
    run(&sandbox, "windowing", keys).expect(0, "passed");
    sandbox
        .run("run s.toml --engine lockstep --out pins")
        .expect(0, "clocks simulated");
    assert!(headers(&sandbox).len() > 6);
    assert_eq!(messages(&sandbox, "pins"), messages(&sandbox, "out"));
}
