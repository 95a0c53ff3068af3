//! Whole frames from the golden model.

use std::hint::black_box;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{COLUMNS, Camera, MAX_TRANSFER, Mode, Side, map, request};
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::Fee;

const CAMERA: Camera = Camera::Normal;
const WINDOWS: u32 = 115_000;

pub struct Frame {
    pub name: &'static str,
    pub pixels: u64,
    fee: Fee,
}

pub fn half_ccd() -> Result<Frame> {
    let mut fee = Fee::new(CAMERA);
    send(
        &mut fee,
        &request::verified_write(map::MODE.address, Mode::Calibration),
    )?;
    Ok(Frame {
        name: "model_half_ccd",
        pixels: (CAMERA.rows() * COLUMNS).into(),
        fee,
    })
}

/// All on one CCD, and none touching another.
pub fn most_windows() -> Result<Frame> {
    let window = |number: u32| Window {
        side: Side::BOTH[number as usize % 2],
        x: number / 2 % 115 * 19,
        y: number / 230 * 9,
    };
    let words = list::words(CAMERA, &(0..WINDOWS).map(window).collect::<Vec<_>>());
    let bytes: Vec<_> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    let mut fee = Fee::new(CAMERA);
    let addresses = (map::LIST_BASE..).step_by(MAX_TRANSFER as usize);
    for (address, part) in addresses.zip(bytes.chunks(MAX_TRANSFER as usize)) {
        send(&mut fee, &request::unverified_write(address, part))?;
    }
    let length = (words.len() as u32).to_be_bytes();
    send(
        &mut fee,
        &request::unverified_write(map::WINDOW_LENGTH[0].address, &length),
    )?;
    send(
        &mut fee,
        &request::verified_write(map::MODE.address, Mode::Windowing),
    )?;
    Ok(Frame {
        name: "model_most_windows",
        pixels: (WINDOWS * 36).into(),
        fee,
    })
}

fn send(fee: &mut Fee, request: &Request) -> Result<()> {
    let reply = fee.receive(&Packet::eop(request.encode())).reply;
    ensure!(
        reply.is_some_and(|reply| reply.status == Status::Success),
        "a request was refused"
    );
    Ok(())
}

impl Frame {
    /// From the sync to the last packet.
    pub fn read(&mut self) -> Result<()> {
        let readout = self.fee.sync(true).readout.context("no readout started")?;
        let scene = Arc::new(|_: usize, _: Side, row: u32, column: u32| (row ^ column) as u16);
        let image = readout.packets(0, scene).skip(1);
        let bytes: usize = image
            .map(|packet| black_box(packet).len() - HEADER_BYTES)
            .sum();
        self.fee.finish_readout();
        ensure!(
            bytes as u64 == 2 * self.pixels,
            "the frame had {bytes} bytes"
        );
        Ok(())
    }
}
