//! The work that every engine and baseline is timed on.

use anyhow::{Result, ensure};
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_sim::Engine;
use feegate_testbench::plato::{Dpu, Rig};

const ROWS: u32 = 96;
const COLUMNS: u32 = 250;
/// Of 6 × 6, so about a fifth of the pixels, as with 115,000 on a whole CCD.
const WINDOWS: u32 = 256;
const PIXEL_CLOCKS: u32 = 8;

/// Resets an N-FEE, starts its link, and reads windows at the fastest timing, with all checks on.
pub fn run(engine: Box<dyn Engine>) -> Result<()> {
    let window = |number: u32| Window {
        side: Side::BOTH[number as usize % 2],
        x: number * 97 % COLUMNS,
        y: number * ROWS / WINDOWS,
    };
    let windows: Vec<_> = (0..WINDOWS).map(window).collect();
    let mut dpu = Dpu::new(Rig::new(Camera::Normal, engine, 1)?);
    dpu.start([0])?;
    dpu.write(
        map::GEOMETRY,
        field::ROWS.put(ROWS) | field::COLUMNS.put(COLUMNS),
    )?;
    dpu.write(map::PIXEL_PERIOD, PIXEL_CLOCKS)?;
    dpu.write(map::LINE_TRANSFER, 16_u32)?;
    dpu.write(map::PACKET_LENGTH, 1034_u32)?;
    dpu.upload_list(0, map::LIST_BASE, &list::words(Camera::Normal, &windows))?;
    dpu.write(map::MODE, Mode::Windowing)?;
    dpu.connection.sync(true)?;
    dpu.connection.settle()?;
    let packets = dpu.take_packets()?.len();
    ensure!(packets > 10, "the readout had only {packets} packets");
    Ok(())
}
