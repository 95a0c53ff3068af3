//! The log must say what the FEE does.

use feegate_icd::plato::request::{read, unverified_write, verified_write};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;

fn request() -> impl Strategy<Value = Request> {
    let edges = [0x0080_0000, 0x0080_0FFC, 0x008F_FFFC, 0xFFFF_FFFC];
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
    (0..3, address, prop::collection::vec(word, 1..3)).prop_map(|(kind, address, words)| {
        let bytes: Vec<_> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
        match kind {
            0 => read(address, words[0]),
            1 => verified_write(address, words[0]),
            _ => unverified_write(address, &bytes),
        }
    })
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
        camera in select(vec![Camera::Normal, Camera::Fast]),
        mode in select(Mode::ALL.to_vec()),
        packets in prop::collection::vec(packet(), 50),
    ) {
        let (rules, mut fee) = (Rules::new(camera), Fee::new(camera));
        fee.receive(&Packet::eop(verified_write(map::MODE.address, mode).encode()));
        fee.sync(true);
        for packet in packets {
            let line = rules.refusal(&packet, &fee);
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
