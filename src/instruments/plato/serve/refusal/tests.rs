//! The log must say what the FEE does.

use feegate_icd::plato::request::{read, unverified_write, verified_write};
use feegate_icd::plato::{Camera, Mode};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;

fn request() -> impl Strategy<Value = Request> {
    let edges = [
        0x0080_0000,
        0x0080_0FFC,
        0x008F_FFFC,
        0xFFFF_FFFC,
        0x6FC,
        0x700,
        0x7FC,
        0x800,
        0x00FF_FFFC,
        0x0100_0000,
    ];
    let address = prop_oneof![
        (0..4_u32).prop_map(|it| 4 * it),
        (0x3F..0x53_u32).prop_map(|it| 4 * it),
        select(edges.to_vec())
    ];
    let word = prop_oneof![
        0..50_u32,
        (0..40_u32, 0..40_u32).prop_map(|(a, b)| a << 16 | b),
        any::<u32>()
    ];
    let count = prop_oneof![9 => Just(None), 1 => select(vec![64, 65, 1024, 1025]).prop_map(Some)];
    (0..3, address, prop::collection::vec(word, 1..3), count).prop_map(
        |(kind, address, mut words, count)| {
            words.resize(count.unwrap_or(words.len()), 0);
            let bytes: Vec<_> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
            match kind {
                0 => read(address, words[0]),
                1 => verified_write(address, words[0]),
                _ => unverified_write(address, &bytes),
            }
        },
    )
}

fn packet() -> impl Strategy<Value = Packet> {
    (request(), 0..8, any::<Index>(), any::<u8>()).prop_map(|(request, damage, at, byte)| {
        let mut bytes = request.encode();
        let length = bytes.len();
        match damage {
            0 => bytes[at.index(length)] = byte,
            1 => {
                bytes[at.index(HEADER_BYTES - 1)] = byte;
                bytes[HEADER_BYTES - 1] = rmap::crc(&bytes[..HEADER_BYTES - 1]);
            }
            2 => bytes.resize(at.index(length + 3), byte),
            3 => return Packet::eep(bytes),
            _ => {}
        }
        Packet::eop(bytes)
    })
}

proptest! {
    #[test]
    fn the_log_has_the_models_verdict(
        profile in select(vec![Camera::Normal.into(), Camera::Fast.into(), Profile::Flight]),
        mode in select(Mode::ALL.to_vec()),
        packets in prop::collection::vec(packet(), 50),
    ) {
        let (rules, mut fee) = (Rules::new(profile), AnyFee::new(profile));
        fee.receive(&Packet::eop(verified_write(map::MODE.address, mode).encode()));
        fee.sync(true);
        for packet in packets {
            let line = rules.remarks(&packet, &fee).into_iter().find(|it| !it.starts_with("accepted"));
            let has = |text: &str| line.as_ref().is_some_and(|it| it.contains(text));
            let agrees = match fee.receive(&packet).reply.map(|reply| reply.status as u8) {
                None => has("dropped"),
                Some(0) => line.is_none(),
                Some(status) => has(&format!("with status {status}:")),
            };
            prop_assert!(agrees, "{line:?} for {packet:?}");
        }
    }
}

#[test]
fn a_flight_write_that_will_not_do_what_it_says_is_noted_once() {
    let mode = |code: u32| code << 24;
    for (address, word, notes) in [
        (0x54, mode(4), &[][..]),
        (0x54, mode(7), &[]),
        (0x54, mode(8), &[]),
        (
            0x54,
            mode(5) | 1 << 31,
            &["mode 5 will not be entered: mode 0 is in effect, which only [1, 2, 4] may follow"],
        ),
        (
            0x54,
            mode(9),
            &["mode 9 will not be entered: trap pumping is not built"],
        ),
        (
            0x54,
            mode(13),
            &["mode 13 will not be entered: that code is reserved"],
        ),
        (0x00, 5 << 16 | 5, &[]),
        (
            0x00,
            5 << 16 | 6,
            &["v_start 6 is above v_end 5, so every row is dumped"],
        ),
        (0x08, 1 << 12 | 1, &[]),
        (
            0x08,
            1,
            &["parallel_toi_period + parallel_clk_overlap 1 acts as 2"],
        ),
        (
            0x0C,
            3 << 28,
            &[
                "charge_injection_en has no effect: it is not built",
                "tri_level_clk_en has no effect: it is not built",
            ],
        ),
        (0x10, 42, &[]),
        (0x10, 41, &["packet_size 41 acts as 42"]),
        (0x10, 101, &["packet_size 101 acts as 100"]),
        (0x10, 40_000, &["packet_size 40000 acts as 32766"]),
        (
            0x14,
            1 << 31,
            &[
                "sensor_sel 0 sends no side in modes 1 and 5",
                "High_precision_HK_en has no effect: it is not built",
            ],
        ),
        (0x24, 0x80_0002, &[]),
        (
            0x24,
            0x80_0003,
            &["ccd2_win_list_ptr 0x800003 acts as 0x800002"],
        ),
        (
            0x3C,
            0x90_0000,
            &["ccd4_win_list_ptr 0x900000 is outside 0x800000 to 0x8fffff, so the list is empty"],
        ),
        (0x2C, 33 << 22, &[]),
        (
            0x2C,
            33 << 22 | 1,
            &[
                "ccd2_win_size_x 0 acts as 2",
                "ccd2_win_size_y 33 acts as 32",
            ],
        ),
    ] {
        let (rules, mut fee) = (Rules::new(Profile::Flight), AnyFee::new(Profile::Flight));
        let packet = Packet::eop(verified_write(address, word).encode());
        let line =
            |note| format!("accepted a verified write at {address:#x}, transaction 0, but {note}");
        assert_eq!(
            rules.remarks(&packet, &fee),
            Vec::from_iter(notes.iter().map(line))
        );
        fee.receive(&packet);
        assert_eq!(rules.remarks(&packet, &fee), [""; 0]);
    }
}

#[test]
fn a_flight_write_that_is_not_stored_is_noted() {
    let (rules, fee) = (Rules::new(Profile::Flight), AnyFee::new(Profile::Flight));
    let remarks = |request: Request| rules.remarks(&Packet::eop(request.encode()), &fee).concat();
    assert_eq!(remarks(unverified_write(0x8F_FFF8, &[0; 8])), "");
    assert_eq!(remarks(read(0x100, 8)), "");
    for (request, lost) in [
        (unverified_write(0x8F_FFF8, &[0; 12]), 4),
        (unverified_write(0x700, &[0; 8]), 8),
        (verified_write(0x6C, 0_u32), 4),
    ] {
        assert!(remarks(request).contains(&format!("but {lost} of its bytes are ignored")));
    }
}
