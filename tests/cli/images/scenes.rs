//! What becomes of an image's values, columns and planes.

use super::{assert_pixels, astropy, read_out};
use crate::{Finished, Sandbox};

/// Each X-ray core, and the mode in which it sends every pixel.
const XRAY: [(&str, &str); 2] = [("epic-edu", "transparent"), ("acis-fep", "raw")];

fn run(sandbox: &Sandbox, (core, mode): (&str, &str), rest: &str, engine: &str) -> Finished {
    let scenario = format!("core = '{core}'\nmode = '{mode}'\n{rest}");
    sandbox.write("s.toml", scenario);
    sandbox.run(&format!("run s.toml --out {core} --engine {engine}"))
}

#[test]
fn values_that_are_not_counts_get_a_warning_whose_scale_mends_them() {
    let sandbox = Sandbox::new();
    let script = "
ramp = np.arange(1, 9).reshape(2, 4) / 8
fits.writeto('share', ramp)
fits.writeto('flux', np.float32(ramp * 8e-14))
fits.writeto('huge', ramp * 8e20)
fits.writeto('star', np.where(ramp < 1, ramp / 4, 90))
fits.writeto('counts', ramp * 100)
fits.writeto('mask', np.round(ramp))
";
    astropy(&sandbox, script);
    let read = |scene: &str, out: &str| read_out(&sandbox, [4, 2], scene, out);
    let mut expected = Vec::new();
    for (name, range, scale) in [
        ("share", "from 0.125 to 1,", "1e3"),
        ("flux", "from 1.00e-14 to 8.00e-14,", "1e16"),
        ("huge", "from 1.00e20 to 8.00e20,", "1e-18"),
        ("star", "from 3.12e-2 to 90,", "1e1"),
    ] {
        let (image, scale_key) = (format!("image = '{name}'"), format!("scale = {scale}"));
        let err = read(&image, "out").expect(0, "passed").err;
        assert!(
            err.contains(range) && err.contains(&format!("`{scale_key}`")),
            "{err}"
        );
        let out = format!("{name}-out");
        read(&format!("{image}\n{scale_key}"), &out).warns(&[]);
        expected.push((out, format!("fits.getdata('{name}') * {scale}")));
    }
    assert_pixels(&sandbox, &expected);
    read("image = 'counts'", "out").warns(&[]);
    read("image = 'mask'", "out").warns(&[]);
    for core in XRAY {
        let run = |scene: &str| run(&sandbox, core, &format!("[scene]\n{scene}"), "model");
        run("image = 'share'").warns(&["`scale = 1e3`"]);
        run("image = 'share'\ndark = 'share'\nscale = 1_000").warns(&[]);
        let script = format!(
            "print(fits.getdata('{}/readout0000-frame.fits')[0])",
            core.0
        );
        assert_eq!(astropy(&sandbox, &script), "[125 250 375 500]\n");
        run("scale = 2").expect(2, "`scale` belongs to an `image`");
    }
    read("scale = 2", "out").expect(2, "`scale` belongs to an `image`");
    for scale in ["0", "-1", "nan", "inf", "'much'", "[1]"] {
        read(&format!("image = 'share'\nscale = {scale}"), "out")
            .expect(2, "but must be a number above 0");
    }
}

#[test]
fn a_dropped_column_and_a_saturating_bias_get_warnings() {
    let sandbox = Sandbox::new();
    let script = "
fits.writeto('odd', np.ones((2, 5), 'u2'))
fits.writeto('even', np.array([[1, 2, 4000, 65000]] * 2, 'u2'))
";
    astropy(&sandbox, script);
    let read = |scene| read_out(&sandbox, [4, 2], scene, "out");
    read("image = 'odd'").warns(&["neither side reads its middle column, 2"]);
    read("image = 'even'\nbias = 535").warns(&[]);
    read("image = 'even'\nbias = 536").warns(&["`bias` of 536 saturates 2 of 8 pixels"]);
    for core in XRAY {
        run(
            &sandbox,
            core,
            "scene = { image = 'even', bias = 96 }",
            "model",
        )
        .warns(&["4 of 8 pixels to 4095, since the core takes 12 bits; `bias` of 96 saturates 2"]);
    }
}

#[test]
fn a_cube_gives_a_plane_to_each_readout() {
    let sandbox = Sandbox::new();
    let script = "
cube = np.arange(1, 49, dtype='i2').reshape(3, 2, 8)
fits.writeto('plain', cube)
fits.CompImageHDU(cube, tile_shape=(2, 1, 3)).writeto('tiled')
";
    astropy(&sandbox, script);
    let plato = "[registers]\nGEOMETRY = { rows = 2, columns = 4 }\nOVERSCAN = 0\nSIDE = 'left'\n\
                 PIXEL_PERIOD = 8\nLINE_TRANSFER = 200";
    for (core, registers, capture, columns) in [
        (("nfee", "calibration"), plato, "packets.ssdtp", 4),
        (("ffee", "calibration"), plato, "packets.ssdtp", 4),
        (XRAY[0], "", "capture.hbr", 8),
        (XRAY[1], "", "capture.ring", 8),
    ] {
        let name = core.0;
        for (image, engine, readouts, warnings) in [
            (
                "plain",
                "model",
                2,
                &["`readouts` is 2; the rest are not read"][..],
            ),
            ("plain", "rust", 3, &[]),
            ("tiled", "model", 4, &["read again from the first"]),
        ] {
            let rest = format!("readouts = {readouts}\nscene.image = '{image}'\n{registers}");
            run(&sandbox, core, &rest, engine).warns(warnings);
            let script = format!(
                "from glob import glob\nfor n in range({readouts}):\n \
                 got = fits.getdata(glob(f'{name}/readout000{{n}}*-frame.fits')[0])\n \
                 assert (got == fits.getdata('plain')[n % 3])[:, :{columns}].all(), n"
            );
            astropy(&sandbox, &script);
            let line = format!("decode {name}/{capture} --scenario s.toml");
            sandbox.run(&line).expect(0, "");
        }
    }
}

#[test]
fn brightest_centres_windows_on_an_images_stars() {
    let sandbox = Sandbox::new();
    let script = "
y, x = np.mgrid[:40, :60]
sky = np.random.default_rng(1).normal(1000, 5, x.shape)
for column, row, peak in [(10, 8, 3000), (50, 30, 900000), (20, 25, 20000), (40, 10, 500)]:
    sky += peak * np.exp(-((x - column) ** 2 + (y - row) ** 2) / 4)
fits.writeto('sky', sky.clip(0, 65535).astype('u2'))
fits.writeto('flat', np.ones((40, 60), 'u2'))
";
    astropy(&sandbox, script);
    let run = |image| {
        let rest = format!(
            "scene = {{ image = '{image}', prescan = 2 }}\nwindows.brightest = 3\n[registers]\n\
             GEOMETRY = {{ rows = 40, columns = 32 }}\nWINDOW_SIZE = {{ width = 5, height = 5 }}"
        );
        run(&sandbox, ("ffee", "windowing"), &rest, "model")
    };
    run("sky").warns(&[]);
    let script = "
windows = fits.open('ffee/readout0000-ccd3-windows.fits')
print([(int(row['X']), int(row['Y'])) for row in windows['WINDOWS'].data])
print([round(int(centre), -2) for centre in windows[0].data[:, 2, 2]])
";
    assert_eq!(
        astropy(&sandbox, script),
        "[(9, 28), (20, 23), (10, 6)]\n[65500, 21000, 4000]\n"
    );
    run("flat").warns(&[
        "`brightest` is 3, but the image has only 0",
        "no image pixel",
    ]);
}
