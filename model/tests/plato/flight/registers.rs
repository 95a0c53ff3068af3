//! Words, areas, modes and housekeeping.

use feegate_icd::plato::flight::map;
use feegate_icd::spacewire::LinkError;

use super::*;

#[rustfmt::skip]
const RESET_WORDS: [u32; 27] = [
    0x119D0000, 0, 0xE40FA36B, 0x08F60000, 0x186A7D8C, 0x3EA030D4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0x7FE7EF17, 0xFE7EE7FE, 0x00019ACD, 0x005E5000, 0x04241AE9, 0, 0, 0x06400000, 0x03E807D0,
];

#[test]
fn the_first_read_gives_the_reset_words_and_the_samples() {
    let words = read(&mut Fee::new(), 0, 512);
    assert_eq!(words[..27], RESET_WORDS);
    assert!(
        words[27..0x1C0]
            .iter()
            .chain(&words[0x1E4..])
            .all(|&word| word == 0)
    );
    // TOU_SENSE_1 and 2, VCCD and VRCLK_MON, TSENSE_A and B.
    let samples = [(32768, 32768), (14783, 64650), (32857, 32858)];
    assert_eq!(
        [0x700, 0x738, 0x77C].map(|at| (words[at / 4] >> 16, words[at / 4] & 0xFFFF)),
        samples
    );
    assert_eq!(words[0x1E0..0x1E4], [1, 0, 0, 24]);
}

#[test]
fn the_channels_have_their_published_order() {
    let per_ccd = |names: [&'static str; 3]| {
        [2, 3, 4, 1]
            .into_iter()
            .flat_map(move |ccd| names.map(|name| format!("CCD{ccd}_{name}")))
    };
    let listed = |names: &'static str| names.split(' ').map(String::from);
    let expected: Vec<_> = (1..=6)
        .map(|sensor| format!("TOU_SENSE_{sensor}"))
        .chain(listed(
            "CCD2_TS CCD3_TS CCD4_TS CCD1_TS PRT1 PRT2 PRT3 PRT4 PRT5 ZERO_DIFF_AMP",
        ))
        .chain(per_ccd(["VOD_MON_F", "VOG_MON", "VRD_MON_E"]))
        .chain(listed(
            "VCCD VRCLK_MON VICLK CCD2_VOD_MON_E CCD3_VOD_MON_E 5VB_NEG_MON 3V3B_MON",
        ))
        .chain(listed(
            "2V5A_MON 3V3D_MON 2V5D_MON 1V5D_MON 5VREF_MON VCCD_POS_RAW VCLK_POS_RAW",
        ))
        .chain(listed(
            "VAN1_POS_RAW VAN3_NEG_MON VAN2_POS_RAW VDIG_RAW 1V8D_MON CCD4_VOD_MON_E",
        ))
        .chain(per_ccd(["VRD_MON_F", "VDD_MON", "VGD_MON"]))
        .chain(listed("IG_HI_MON CCD1_VOD_MON_E TSENSE_A TSENSE_B"))
        .collect();

    let mut fee = Fee::new();
    fee.set_analog(std::array::from_fn(|channel| channel as u16));
    let mut names = vec![""; 64];
    for spec in map::registers()
        .iter()
        .filter(|spec| (0x700..0x780).contains(&spec.register.address))
    {
        for channel in &spec.fields {
            names[channel.field.get(fee.register(spec.register)) as usize] = channel.field.name;
        }
    }
    assert_eq!(names, expected);
    let payload = &packets(&frame(&mut fee, true))[0][10..138];
    assert!(payload.chunks(2).eq((0..64).map(|channel| [0, channel])));
}

#[test]
fn each_flag_has_its_bit_and_stays_until_cleared() {
    let mut fee = Fee::new();
    for (cause, status, flags) in [
        (LinkError::Sequence, 0x01, 0),
        (LinkError::Disconnect, 0x03, 0x100),
        (LinkError::Parity, 0x07, 0x900),
        (LinkError::Credit, 0x0F, 0xD00),
        (LinkError::Escape, 0x1F, 0xF00),
    ] {
        fee.note_link_error(cause);
        assert_eq!(read(&mut fee, 0x780, 3), [status, 0, flags]);
    }
    fee.note_memory_errors(1, 0);
    send(
        &mut fee,
        Request {
            key: 0,
            ..request::read(0, 4)
        },
    );
    assert_eq!(read(&mut fee, 0x780, 3), [0x33F, 0, 0xF20]);
    fee.note_memory_errors(0, 1);
    ask_for(&mut fee, 7);
    assert_eq!(read(&mut fee, 0x788, 1), [0xF60]);
    write(&mut fee, 0x54, 0x8000_0001);
    assert_eq!(
        [read(&mut fee, 0x780, 3), read(&mut fee, 0x54, 1)].concat(),
        [1, 0, 0, 1]
    );
}

#[test]
fn each_area_takes_its_own_writes() {
    let mut fee = Fee::new();
    for (address, verified, longest) in [
        (0x0FC, 0, None),
        (0x100, 1, Some(256)),
        (0x7FC, 0, Some(256)),
        (0x800, 0, Some(16_384)),
        (0x80_0000, 1, Some(4096)),
        (0xFF_FFFC, 1, Some(4096)),
    ] {
        assert_eq!(
            send(&mut fee, request::verified_write(address, 9_u32)).status as u8,
            verified
        );
        for length in [4, 256, 260, 4096, 4100, 16_384] {
            let reply = send(
                &mut fee,
                request::unverified_write(address, &vec![9; length]),
            );
            assert_eq!(
                reply.status as u8,
                u8::from(Some(length) > longest),
                "{length} at {address:#x}"
            );
        }
        let stored = if address == 0x80_0000 { 0x0909_0909 } else { 0 };
        assert_eq!(read(&mut fee, address, 1), [stored]);
    }
}

#[test]
fn a_mode_follows_only_those_that_it_may() {
    let entered_from: [(u32, &[u32]); 6] = [
        (0, &[1, 2, 4]),
        (1, &[0]),
        (2, &[0]),
        (4, &[0, 5, 6]),
        (5, &[4]),
        (6, &[4]),
    ];
    for (present, _) in entered_from {
        for code in 0..16 {
            let mut fee = in_mode(present, &[]);
            ask_for(&mut fee, code);
            let at_once = if code == 7 || code == 8 { 0 } else { present };
            assert_eq!(frame(&mut fee, false).mode_code(), at_once);
            let may = entered_from
                .iter()
                .any(|(mode, from)| *mode == code && from.contains(&present));
            let next = if may { code } else { at_once };
            assert_eq!(
                frame(&mut fee, true).mode_code(),
                next,
                "{code} after {present}"
            );
            assert_eq!(read(&mut fee, 0x784, 1), [2 << 16 | next << 2]);
            assert_eq!(fee.ccd_power(), if next >= 4 { 0xF } else { 0 });
        }
    }
}

#[test]
fn only_the_soft_reset_restores_the_words() {
    for (code, first, mode_word) in [(8, 5, 0x123), (7, RESET_WORDS[0], 0x005E_5000)] {
        let mut fee = in_mode(5, &[(0, 5)]);
        let request = request::verified_write(0x54, code << 24 | 0x123_u32);
        assert!(
            fee.receive(&Packet::eop(request.encode()))
                .emergency_stand_by
        );
        let words = read(&mut fee, 0, 27);
        assert_eq!((words[0], words[21]), (first, mode_word));
    }
}
