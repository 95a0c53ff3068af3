//! FITS as observatories deliver it.

use super::{assert_pixels, astropy, read_out};
use crate::Sandbox;

const TILED: &str = "
rng = np.random.default_rng(1)
sky = rng.normal(9000, 900, (110, 100))
odd = sky.copy()
odd[3] = 1234.0  # A flat tile cannot be quantised.
odd[5, 7:9] = np.nan
odd[6, 2:5] = 0
def save(name, data, **options):
    fits.CompImageHDU(data, **options).writeto(name)
    print(name)
for method in ['RICE_1', 'GZIP_1', 'GZIP_2', 'NOCOMPRESS']:
    for kind, data in [('u1', sky / 60), ('u2', sky * 4), ('i4', sky)]:
        save(f'{method}-{kind}', data.astype(kind), compression_type=method, tile_shape=(7, 30))
    for kind in ['f4', 'f8']:
        for dither in [-1, 1, 2]:
            save(f'{method}-{kind}-{dither}', odd.astype(kind), compression_type=method,
                 quantize_method=dither, quantize_level=2, dither_seed=9950)
        if method != 'RICE_1':
            save(f'{method}-{kind}-lossless', odd.astype(kind), compression_type=method, quantize_level=0)
save('GZIP_2-i8', sky.astype('i8'), compression_type='GZIP_2')
save('PLIO_1', sky.astype('i4'), compression_type='PLIO_1')
save('one-tile', sky.astype('f4'), tile_shape=sky.shape, quantize_method=1, dither_seed=10000)
";

/// Every file that `script` names gives the pixels that Astropy reads from it.
fn assert_as_astropy(script: &str, size: [u32; 2]) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut expected = Vec::new();
    for name in astropy(&sandbox, script).lines() {
        let out = format!("{name}-out");
        read_out(&sandbox, size, &format!("image = '{name}'"), &out).expect(0, "passed");
        expected.push((out, format!("fits.getdata('{name}')")));
    }
    assert!(!expected.is_empty());
    assert_pixels(&sandbox, &expected);
    sandbox
}

#[test]
fn compressed_tiles_give_astropys_pixels() {
    let sandbox = assert_as_astropy(TILED, [100, 110]);
    read_out(&sandbox, [100, 110], "image = 'RICE_1-f4-2'", "out")
        .warns(&["2 NaN or BLANK became 0"]);
}

#[test]
fn harmless_damage_gives_astropys_pixels() {
    let script = r"
import gzip
def plain(*more, end=b'END'.ljust(80), fill=b' '):
    cards = ['SIMPLE  = ' + 'T'.rjust(20), 'BITPIX  = 16', 'NAXIS   = 2', 'NAXIS1  = 4', 'NAXIS2  = 2', *more]
    header = b''.join(card.encode('latin1').ljust(80) for card in cards) + end
    return header.ljust(2880, fill) + np.arange(8).astype('>i2').tobytes().ljust(2880, b'\0')
for name, content in {
    'zeros-after-end': plain(end=b'END', fill=b'\0'),
    'text-after-end': plain(end=b'END of header'),
    'end-in-a-name': plain('END-TIME= 5', 'ENDED   = T', 'BZERO   = 7'),
    'gzip-padded': gzip.compress(plain()) + bytes(512),
    'gzip-then-text': gzip.compress(plain()) + b'<html>',
    'text-after-data': plain() + b'<html>',
    'bzero-twice': plain('BZERO   = 0', 'BZERO   = 32768', 'DATE    = 1', 'DATE    = 2'),
    'lower-case': plain('bzero   = 100'),
    'spaced-exponent': plain('BZERO   = 1 E 2'),
    'blank-as-text': plain('BLANK   = \'none\''),
    'latin-1': plain('OBSERVER= \'Jos\xe9\''),
}.items():
    open(name, 'wb').write(content)
    print(name)
";
    let sandbox = assert_as_astropy(script, [4, 2]);
    let run = |name| read_out(&sandbox, [4, 2], &format!("image = '{name}'"), "out");
    run("bzero-twice").warns(&["BZERO is both `0` and `32768`; the last is used"]);
    run("blank-as-text").warns(&["BLANK is `none`"]);
    run("gzip-padded").warns(&[]);
}

#[test]
fn brackets_choose_an_hdu() {
    let sandbox = Sandbox::new();
    let script = "
flat = lambda value: np.full((2, 4), value, 'i2')
hdus = fits.HDUList([
    fits.PrimaryHDU(),
    fits.ImageHDU(flat(1), name='PRE'),
    fits.CompImageHDU(flat(2), name='SCI'),
    fits.BinTableHDU.from_columns([fits.Column('x', 'J', array=[1])], name='STARS'),
    fits.ImageHDU(flat(4), name='SCI', ver=2),
])
hdus.writeto('m.fits')
hdus.writeto('m.fits.gz')
fits.writeto('m.fits[1]', flat(9))
";
    astropy(&sandbox, script);
    let run = |name: &str| read_out(&sandbox, [4, 2], &format!("image = '{name}'"), "out");
    let mut expected = Vec::new();
    for (name, value, warnings) in [
        (
            "m.fits",
            1,
            &["read HDU [1] PRE (4 x 2), but not [2] SCI (4 x 2), [4] SCI,2 (4 x 2);"][..],
        ),
        ("m.fits[1]", 9, &[]),
        ("m.fits[2]", 2, &[]),
        ("m.fits.gz[4]", 4, &[]),
        ("m.fits[pre]", 1, &[]),
        ("m.fits[SCI,1]", 2, &[]),
        ("m.fits[SCI, 2]", 4, &[]),
        ("m.fits[SCI]", 2, &["but not [4] SCI,2"]),
    ] {
        let out = format!("{name}-out");
        read_out(&sandbox, [4, 2], &format!("image = '{name}'"), &out).warns(warnings);
        expected.push((out, format!("np.full((2, 4), {value})")));
    }
    assert_pixels(&sandbox, &expected);
    for name in ["m.fits[0]", "m.fits[3]", "m.fits[5]", "m.fits[SCI,3]"] {
        run(name).expect(
            2,
            "no image in such an HDU; choose from [1] PRE (4 x 2), [2]",
        );
    }
    run("m.fits[1:2,1:2]").expect(2, "write [2], [SCI] or [SCI,2]");
    run("n.fits[2]").expect(2, "there is no file");
}

#[test]
fn another_format_is_named() {
    let sandbox = Sandbox::new();
    let script = "
import gzip
sky = np.ones((2, 4), 'i2')
fits.writeto('a.fits.bz2', sky)
np.save(gzip.open('a.npy.gz', 'wb'), sky)
";
    astropy(&sandbox, script);
    for (name, format) in [("a.fits.bz2", "bzip2; unpack it"), ("a.npy.gz", "NumPy")] {
        read_out(&sandbox, [4, 2], &format!("image = '{name}'"), "out").expect(2, format);
        let line = format!("serve nfee --listen 0 --image {name}");
        sandbox.run(&line).expect(2, format);
    }
}
