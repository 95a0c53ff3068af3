//! The known answers that the gateware must also give.

use feegate_icd::plato::{Camera, Mode, map};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::Fee;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::dpu::{CAMERAS, Dpu, coordinates, halves};

#[derive(Deserialize)]
struct Vectors {
    rmap: Vec<Exchange>,
    readouts: Vec<KnownReadout>,
}

#[derive(Deserialize)]
struct Exchange {
    name: String,
    request: String,
    reply: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KnownReadout {
    name: String,
    core: String,
    mode: u32,
    rows: u32,
    columns: u32,
    packet_length: u32,
    overscan: u32,
    list_words: String,
    packets: usize,
    bytes: usize,
    first_headers: Vec<String>,
    first_pixels: String,
    sha256: String,
}

fn vectors() -> Vectors {
    serde_json::from_str(include_str!("../../../tests/vectors/plato.json")).unwrap()
}

#[test]
fn rmap_exchanges() {
    let exchanges = vectors().rmap;
    assert!(!exchanges.is_empty());
    for camera in CAMERAS {
        let mut fee = Fee::new(camera);
        for exchange in &exchanges {
            let request = Packet::eop(hex::decode(&exchange.request).unwrap());
            let reply = fee.receive(&request).reply;
            let reply = reply.map(|reply| hex::encode(reply.encode()));
            assert_eq!(reply, exchange.reply, "{camera:?}: {}", exchange.name);
        }
    }
}

#[test]
fn readouts() {
    let readouts = vectors().readouts;
    assert!(!readouts.is_empty());
    for known in readouts {
        let name = format!("{}: {}", known.core, known.name);
        let mut fee = Fee::new(match known.core.as_str() {
            "nfee" => Camera::Normal,
            "ffee" => Camera::Fast,
            other => panic!("there is no core {other}"),
        });
        fee.set(map::GEOMETRY, halves(known.rows, known.columns));
        fee.set(map::PACKET_LENGTH, known.packet_length);
        fee.set(map::OVERSCAN, known.overscan);
        let list: Vec<u16> = known
            .list_words
            .split_whitespace()
            .map(|word| u16::from_str_radix(word, 16).unwrap())
            .collect();
        fee.load_list(0, &list);

        let readout = fee.start(Mode::from_code(known.mode).unwrap());
        let packets: Vec<_> = readout.packets(0, coordinates()).skip(1).collect();
        let headers: Vec<_> = packets
            .iter()
            .take(known.first_headers.len())
            .map(|packet| hex::encode(&packet[..10]))
            .collect();
        let first_pixels = hex::encode(&packets[0][10..][..known.first_pixels.len() / 2]);
        let joined = packets.concat();

        assert_eq!(packets.len(), known.packets, "{name}");
        assert_eq!(joined.len(), known.bytes, "{name}");
        assert_eq!(headers, known.first_headers, "{name}");
        assert_eq!(first_pixels, known.first_pixels, "{name}");
        assert_eq!(hex::encode(Sha256::digest(joined)), known.sha256, "{name}");
    }
}
