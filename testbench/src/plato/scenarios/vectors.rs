//! Known answers, worked out apart from both the gateware and the golden model.

use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{Camera, Mode};
use feegate_icd::spacewire::Packet;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::{Entry, entry};
use crate::harness::{Outcome, Size, expect_eq};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(rmap_exchanges).checks(&[534, 828, 840]),
        entry!(short_packets)
            .only(Camera::Normal)
            .checks(&[871, 878, 881])
            .clocks(300_000),
        entry!(full_ccd_list_fast)
            .checks(&[551, 556, 559, 874, 897])
            .clocks(85_000_000)
            .size(Size::Full),
        entry!(full_ccd_list_at_reset_timing)
            .clocks(400_000_000)
            .size(Size::Long),
        entry!(half_ccd_at_reset_timing)
            .only(Camera::Normal)
            .checks(&[875])
            .clocks(400_000_000)
            .size(Size::Long),
    ]
}

#[derive(Deserialize)]
struct Vectors {
    rmap: Vec<Exchange>,
    readouts: Vec<Readout>,
}

#[derive(Deserialize)]
struct Exchange {
    request: String,
    reply: Option<String>,
}

#[derive(Deserialize)]
struct Readout {
    name: String,
    core: String,
    mode: u32,
    rows: u32,
    columns: u32,
    packet_length: u32,
    overscan: u32,
    list_words: String,
    packets: usize,
    first_headers: Vec<String>,
    sha256: String,
}

fn vectors() -> Vectors {
    // A link to `tests/vectors/plato.json`, since a package holds only its own folder.
    serde_json::from_str(include_str!("vectors.json")).expect("the vectors are valid")
}

fn bytes(digits: &str) -> Vec<u8> {
    hex::decode(digits.replace(' ', "")).expect("the vectors are hexadecimal")
}

fn rmap_exchanges(bench: &mut Bench) -> Outcome {
    for exchange in vectors().rmap {
        let reply = bench.reply_to(Packet::eop(bytes(&exchange.request)))?;
        expect_eq!(
            reply.map(|reply| hex::encode(reply.encode())),
            exchange.reply
        );
    }
    Ok(())
}

fn short_packets(bench: &mut Bench) -> Outcome {
    expect_readout(
        bench,
        "the same in short packets, with overscan",
        Setup::SMALL,
    )
}

/// The window list printed in the requirements, on a whole CCD at the fastest timing.
fn full_ccd_list_fast(bench: &mut Bench) -> Outcome {
    expect_readout(bench, "the requirements' list, full CCD", Setup::SMALL)
}

fn full_ccd_list_at_reset_timing(bench: &mut Bench) -> Outcome {
    expect_readout(
        bench,
        "the requirements' list, full CCD",
        Setup::reset(bench.camera),
    )
}

fn half_ccd_at_reset_timing(bench: &mut Bench) -> Outcome {
    expect_readout(
        bench,
        "calibration pattern, half a CCD",
        Setup::reset(bench.camera),
    )
}

/// Runs the named readout with the periods of `timing`, which do not show in the packets.
fn expect_readout(bench: &mut Bench, name: &str, timing: Setup) -> Outcome {
    let core = if bench.camera == Camera::Normal {
        "nfee"
    } else {
        "ffee"
    };
    let vector = vectors()
        .readouts
        .into_iter()
        .find(|readout| readout.name == name && readout.core == core)
        .expect("the vector exists");
    let Readout {
        rows,
        columns,
        overscan,
        packet_length,
        ..
    } = vector;
    let Setup {
        pixel_period,
        line_transfer,
        ..
    } = timing;
    bench.configure(Setup {
        rows,
        columns,
        overscan,
        packet_length,
        pixel_period,
        line_transfer,
        ..Setup::reset(bench.camera)
    })?;
    let words: Vec<_> = bytes(&vector.list_words)
        .as_chunks()
        .0
        .iter()
        .map(|&word| u16::from_be_bytes(word))
        .collect();
    bench.load_list(0, &words)?;
    bench.enter(Mode::from_code(vector.mode).expect("the vector's mode exists"))?;

    let frame = bench.readout()?;
    let of_first_ccd = frame
        .packets
        .iter()
        .zip(frame.headers())
        .filter(|(_, header)| header.ccd == 0);
    let packets: Vec<_> = of_first_ccd.map(|(packet, _)| packet).skip(1).collect();
    let headers = packets
        .iter()
        .map(|packet| hex::encode(&packet[..HEADER_BYTES]));
    expect_eq!(
        headers.take(vector.first_headers.len()).collect::<Vec<_>>(),
        vector.first_headers
    );
    expect_eq!(packets.len(), vector.packets);
    expect_eq!(
        hex::encode(
            packets
                .into_iter()
                .fold(Sha256::new(), Sha256::chain_update)
                .finalize()
        ),
        vector.sha256
    );
    Ok(())
}
