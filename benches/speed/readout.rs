//! The work that every engine and baseline is timed on.

use anyhow::{Result, ensure};
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_sim::Engine;
use feegate_testbench::plato::{Dpu, Rig};

const COLUMNS: u32 = 250;

/// A readout of windows of 6 × 6 that cover about a fifth of the pixels, as 115,000 do a whole CCD.
#[derive(Clone, Copy)]
pub struct Readout {
    rows: u32,
    windows: u32,
    /// Or else the timing that the core has after reset.
    is_fastest: bool,
}

pub const FASTEST: Readout = Readout {
    rows: 96,
    windows: 256,
    is_fastest: true,
};
pub const AT_RESET_TIMING: Readout = Readout {
    rows: 24,
    windows: 64,
    is_fastest: false,
};

/// Resets an N-FEE, starts its link, and reads it out, with all checks on.
pub fn run(readout: Readout, engine: Box<dyn Engine>) -> Result<()> {
    let Readout { rows, windows, .. } = readout;
    let window = |number: u32| Window {
        side: Side::BOTH[number as usize % 2],
        x: number * 97 % COLUMNS,
        y: number * rows / windows,
    };
    let windows: Vec<_> = (0..windows).map(window).collect();
    let mut dpu = Dpu::new(Rig::new(Camera::Normal, engine, 1)?);
    dpu.start([0])?;
    dpu.write(
        map::GEOMETRY,
        field::ROWS.put(rows) | field::COLUMNS.put(COLUMNS),
    )?;
    if readout.is_fastest {
        dpu.write(map::PIXEL_PERIOD, 8_u32)?;
        dpu.write(map::LINE_TRANSFER, 16_u32)?;
    }
    dpu.write(map::PACKET_LENGTH, 1034_u32)?;
    dpu.upload_list(0, map::LIST_BASE, &list::words(Camera::Normal, &windows))?;
    dpu.write(map::MODE, Mode::Windowing)?;
    dpu.connection.sync(true)?;
    dpu.connection.settle()?;
    let packets = dpu.take_packets()?.len();
    ensure!(packets > 4, "the readout had only {packets} packets");
    Ok(())
}
