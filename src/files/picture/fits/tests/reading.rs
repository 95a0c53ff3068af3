use super::*;
use crate::files::picture::fits::read::read_fits;

#[track_caller]
fn pixels(file: &[u8]) -> Vec<u16> {
    let loaded = load(file).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    loaded.cube.pixels
}

#[track_caller]
fn assert_refused(file: &[u8], reason: &str) {
    let message = format!("{:#}", load(file).unwrap_err());
    assert!(message.contains(reason), "{message}");
}

fn table() -> Vec<u8> {
    let cards = "XTENSION='BINTABLE' BITPIX=8 NAXIS=2 NAXIS1=4 NAXIS2=2 PCOUNT=3000 GCOUNT=1";
    hdu(cards, &[9; 3008])
}

#[test]
fn every_bitpix_gives_the_same_pixels() {
    for (bitpix, data) in [
        (8, vec![0, 7, 200]),
        (16, [0, 7, 200].map(i16::to_be_bytes).concat()),
        (32, [0, 7, 200].map(i32::to_be_bytes).concat()),
        (64, [0, 7, 200].map(i64::to_be_bytes).concat()),
        (-32, [-0.4, 6.5, 200.4].map(f32::to_be_bytes).concat()),
        (-64, [-0.4, 6.5, 200.4].map(f64::to_be_bytes).concat()),
    ] {
        assert_eq!(
            pixels(&plain(&format!("BITPIX={bitpix}"), &data)),
            [0, 7, 200]
        );
    }
}

#[test]
fn samples_are_scaled_and_offset() {
    assert_eq!(
        pixels(&plain("BSCALE=2.5D0 BZERO=1E1", &[0, 2, 4])),
        [10, 15, 20]
    );
    let unsigned = [0, 1, 65535]
        .map(|value| (i64::MIN + value).to_be_bytes())
        .concat();
    let file = plain("BITPIX=64 BZERO=9223372036854775808", &unsigned);
    assert_eq!(pixels(&file), [0, 1, 65535]);
}

#[test]
fn one_warning_counts_the_clamped_pixels() {
    let samples = [-1.0, f32::NEG_INFINITY, 7e4, f32::NAN, 5.0].map(f32::to_be_bytes);
    let loaded = load(&plain("BITPIX=-32 NAXIS1=5", &samples.concat())).unwrap();
    assert_eq!(loaded.cube.pixels, [0, 0, 65535, 0, 5]);
    assert_eq!(
        loaded.warnings.concat(),
        "clamped 4 of 5 pixels: 2 below 0 became 0, 1 above 65535 became 65535, \
         1 NaN or BLANK became 0"
    );
}

#[test]
fn blank_is_a_stored_value() {
    let loaded = load(&plain("BLANK=2 BZERO=1", &[1, 2, 3])).unwrap();
    assert_eq!(loaded.cube.pixels, [2, 0, 4]);
    assert!(
        loaded
            .warnings
            .concat()
            .ends_with("1 NaN or BLANK became 0")
    );
}

#[test]
fn the_first_image_with_data_is_found_with_or_without_gzip() {
    let image = |width: usize, data| {
        hdu(
            &format!("XTENSION='IMAGE' BITPIX=8 NAXIS=2 NAXIS1={width} NAXIS2=1"),
            data,
        )
    };
    let file = [empty_primary(), table(), image(0, &[]), image(2, &[4, 5])].concat();
    assert_eq!(pixels(&file), [4, 5]);
    assert_eq!(pixels(&gzip(&file)), [4, 5]);
    assert_eq!(
        pixels(&[gzip(&file[..100]), gzip(&file[100..])].concat()),
        [4, 5]
    );
}

#[test]
fn what_follows_the_image_is_named_but_not_read() {
    let next = hdu("XTENSION='IMAGE' BITPIX=8 NAXIS=1 NAXIS1=9", &[6; 9]);
    let file = [plain("", &[1, 2, 3]), next].concat();
    for (length, warning) in [
        (file.len(), "read HDU [0] (3 x 1), but not [1] (9)"),
        (
            2 * BLOCK + 100,
            "extension 1: the file is cut short in the header",
        ),
        (
            3 * BLOCK + 1,
            "extension 1: the file is cut short after 1 of 9",
        ),
    ] {
        for file in [file[..length].to_vec(), gzip(&file[..length])] {
            let Loaded { cube, warnings } = load(&file).unwrap();
            assert_eq!(cube.pixels, [1, 2, 3]);
            assert!(warnings.concat().contains(warning), "{warnings:?}");
        }
    }
}

#[test]
fn a_plain_file_over_the_limit_gives_a_small_image() {
    let large = format!("XTENSION='BINTABLE' BITPIX=8 NAXIS=1 NAXIS1={MAX_BYTES}");
    let large = hdu(&large, &vec![0; MAX_BYTES as usize]);
    assert_eq!(pixels(&[plain("", &[1, 2, 3]), large].concat()), [1, 2, 3]);
}

#[test]
fn axes_of_length_one_are_dropped() {
    for (axes, size) in [
        ("NAXIS=4 NAXIS2=2 NAXIS3=1 NAXIS4=1", (3, 2)),
        ("NAXIS=3 NAXIS1=1 NAXIS2=3 NAXIS3=2", (3, 2)),
        ("NAXIS1=1 NAXIS2=6.0", (1, 6)),
        ("NAXIS=1", (3, 1)),
    ] {
        let image = load(&plain(axes, &[0; 6])).unwrap().cube;
        assert_eq!((image.width, image.height), size, "{axes}");
    }
}

#[test]
fn rice_tiles_are_put_in_their_places() {
    assert_eq!(pixels(&rice("")), RICE_PIXELS);
    assert_eq!(pixels(&gzip(&rice("ZNAXIS=3 ZNAXIS3=1"))), RICE_PIXELS);
}

#[test]
fn other_compression_is_named() {
    assert_refused(
        &rice("ZCMPTYPE='HCOMPRESS_1'"),
        "extension 1: the image is tile-compressed with HCOMPRESS_1",
    );
    assert_refused(&rice("ZBITPIX=-32"), "quantised floating point");
    assert_refused(&rice("TFIELDS=2 TTYPE2='ZSCALE'"), "ZSCALE in column 2");
    assert_refused(&rice("ZVAL2=8"), "BYTEPIX 8");
}

#[test]
fn a_file_without_an_image_is_refused() {
    assert_refused(b"", "not a FITS file");
    assert_refused(&gzip(b"x,y\n1,2\n"), "not a FITS file");
    assert_refused(&empty_primary(), "no image");
    assert_refused(&[empty_primary(), table()].concat(), "only tables");
    assert_refused(
        &plain("NAXIS=4 NAXIS2=2 NAXIS3=2 NAXIS4=2", &[0; 24]),
        "3 x 2 x 2 x 2, which has over three axes",
    );
}

#[test]
fn a_wrong_card_is_named() {
    assert_refused(&plain("BITPIX=12", &[0; 9]), "primary HDU: BITPIX is `12`");
    assert_refused(&plain("NAXIS1=-3", &[0; 3]), "NAXIS1 is `-3`");
    assert_refused(&plain("BZERO=NaN", &[0; 3]), "BZERO is `NaN`");
    assert_refused(&plain("NAXIS=3", &[0; 3]), "no NAXIS3");
}

#[test]
fn damage_is_placed() {
    let file = plain("", &[1, 2, 3]);
    assert_refused(&file[..100], "cut short in the header");
    assert_refused(&file[..BLOCK + 2], "cut short after 2 of 3 pixels");
    assert_eq!(pixels(&file[..BLOCK + 3]), [1, 2, 3]);
    assert_refused(&rice("")[..2 * BLOCK + 40], "40 of 48 bytes");
    assert_refused(&rice("PCOUNT=15"), "tile 4 of 4 is damaged");

    let mut packed = gzip(&file);
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    assert_refused(&packed, "gzip data is damaged");
}

#[test]
fn sizes_are_limited() {
    assert_refused(
        &plain("NAXIS1=10001 NAXIS2=10000", &[]),
        "limit of 100 million",
    );
    assert_refused(
        &plain("NAXIS1=4294967296 NAXIS2=4294967296", &[]),
        "limit of 100 million",
    );
    assert_refused(&rice("ZNAXIS1=100000000"), "limit of 100 million");
    let one_tile = "ZNAXIS1=10000 ZNAXIS2=10000 ZTILE1=10000 ZTILE2=10000 NAXIS2=1";
    assert_refused(&rice(one_tile), "limit of 720 MiB");
    assert_refused(&rice("PCOUNT=999999999999"), "limit of 512 MiB");
    let bomb = gzip(&plain("", &vec![0; MAX_BYTES as usize]));
    assert_refused(&bomb, "limit of 1 MiB");
}

#[test]
fn errors_and_warnings_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sky.fits");
    let error = |path| format!("{:#}", read_fits(path, UNSCALED).unwrap_err());
    assert!(error(&path).contains("sky.fits"));
    assert!(error(folder.path()).contains("it is a folder"));
    std::fs::write(&path, gzip(&plain("BZERO=-1", &[0, 1, 2]))).unwrap();
    let warning = read_fits(&path, UNSCALED).unwrap().warnings.concat();
    assert!(warning.contains("sky.fits: clamped 1 of 3"), "{warning}");
}
