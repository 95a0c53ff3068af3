use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;

const NAMES: &str = "BITPIX NAXIS NAXIS1 NAXIS2 PCOUNT GCOUNT BZERO BSCALE BLANK THEAP TFIELDS \
    TFORM1 GROUPS ZBITPIX ZNAXIS ZNAXIS1 ZNAXIS2 ZTILE1 ZTILE2 ZVAL1 ZVAL2 ZCMPTYPE \
    ZSCALE ZZERO ZBLANK ZQUANTIZ ZDITHER0";
const VALUES: &str = "0 1 2 3 4 8 16 32 64 -1 -32 -64 999 65536 4294967296 9223372036854775807 \
    18446744073709551615 1E308 -1E308 T ' '1QB' '1PD' 'GZIP_2' 'PLIO_1' 'NOCOMPRESS' \
    'SUBTRACTIVE_DITHER_2' é";

fn word(words: &'static str) -> impl Strategy<Value = &'static str> {
    select(words.split_whitespace().collect::<Vec<_>>())
}

fn sound_file() -> impl Strategy<Value = Vec<u8>> {
    let files = [plain("BITPIX=16", &[0, 1, 0, 2, 0, 3]), rice("")];
    select(
        files
            .iter()
            .flat_map(|file| [file.clone(), gzip(file)])
            .collect::<Vec<_>>(),
    )
}

fn assert_whole_or_refused(file: &[u8]) {
    match load(file) {
        Ok(Loaded { cube, .. }) => assert_eq!(
            cube.pixels.len(),
            cube.width * cube.height * cube.planes().max(1)
        ),
        Err(error) => {
            let message = format!("{error:#}");
            assert!(message.contains("; "), "no fix in: {message}");
            assert!(!message.contains(char::is_control), "{message:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_cut_file_never_gives_other_pixels(file in sound_file(), cut: Index) {
        if let Ok(loaded) = load(&file[..cut.index(file.len())]) {
            prop_assert_eq!(loaded.cube, load(&file).unwrap().cube);
        }
    }

    #[test]
    fn any_bytes_may_change(mut file in sound_file(), changes in vec(any::<(Index, u8)>(), 1..30)) {
        for (place, byte) in changes {
            *place.get_mut(&mut file) = byte;
        }
        assert_whole_or_refused(&file);
    }

    #[test]
    fn any_card_may_lie(cards in vec((word(NAMES), word(VALUES)), 1..4)) {
        let changes: String = cards.iter().map(|(name, value)| format!("{name}={value} ")).collect();
        assert_whole_or_refused(&plain(&changes, &[0xff; 64]));
        assert_whole_or_refused(&rice(&changes));
    }

    #[test]
    fn a_tile_may_hold_anything(
        tile in vec(prop_oneof![Just(0), Just(0xff), any::<u8>()], 0..200),
        sample_bytes in select(&[1, 2, 4]),
        method in word("RICE_1 GZIP_1 GZIP_2 PLIO_1 NOCOMPRESS"),
    ) {
        let changes = format!(
            "NAXIS2=1 ZTILE1=5 ZTILE2=3 ZCMPTYPE={method} ZVAL2={sample_bytes} PCOUNT={}",
            tile.len()
        );
        let mut file = rice(&changes);
        file.truncate(2 * BLOCK);
        file.extend([tile.len() as u32, 0].map(u32::to_be_bytes).concat());
        file.extend(tile);
        assert_whole_or_refused(&file);
    }
}
