//! The DPU library, as a Rust test uses it with the flight interface.

use std::time::Duration;

use feegate_icd::plato::flight::{Mode, map};
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::plato::{Camera, Profile, Side};
use feegate_testbench::plato::{CcdFrame, CopyList, Dpu, DpuError, Layout, ModelFee};

fn started() -> Result<Dpu<ModelFee>, DpuError> {
    let mut dpu = Dpu::with_profile(Profile::Flight, ModelFee::with_profile(Profile::Flight));
    dpu.start([0])?;
    Ok(dpu)
}

#[test]
fn a_window_that_v_start_cuts_gives_its_later_rows() -> Result<(), DpuError> {
    let mut dpu = started()?;
    let windows = [(3, 99), (3, 20)].map(|(x, y)| Window {
        side: Side::Right,
        x,
        y,
    });
    dpu.upload_list(0, LIST_BASE, &list::words(Camera::Normal, &windows))?;
    dpu.set(map::V_START, 100_u32)?;
    dpu.set(map::CCD1_WIN_SIZE_Y, 3_u32)?;
    dpu.set(map::CCD_MODE_CONFIG, Mode::WindowingPattern)?;
    let layout = Layout::flight(0, |register| dpu.read(register).unwrap())?;
    dpu.connection.sync(true);
    dpu.wait(Duration::from_secs(1))?;
    let packets = dpu.take_packets()?;

    let imagettes = CopyList::new(&layout, &windows)?.rebuild(0, &packets)?;
    let shapes = [0, 1].map(|at| {
        (
            imagettes[at].first_row,
            imagettes[at].rows,
            imagettes[at].columns,
        )
    });
    assert_eq!(shapes, [(100, 2, 2), (20, 0, 0)]);
    // Side F, rows 4 and 5 modulo 32, columns 3 and 4.
    assert_eq!(imagettes[0].pixels, [0x483, 0x484, 0x4A3, 0x4A4]);

    let mut frame = CcdFrame::new(&layout, 0, &windows)?;
    packets.iter().try_for_each(|packet| frame.add(packet))?;
    let image = frame.image(Side::Right);
    assert_eq!(
        (image.first_row, image.rows, image.pixels[3]),
        (100, 4410, 0x483)
    );
    assert!(frame.is_complete() && frame.header().is_none());
    Ok(())
}

#[test]
fn the_model_makes_its_own_syncs_until_one_latches_the_external() -> Result<(), DpuError> {
    let mut dpu = started()?;
    dpu.set(map::INT_SYNC_PERIOD, 100_u32)?;
    dpu.set(map::SYNC_SEL, true)?;
    dpu.connection.sync(true);
    dpu.wait(Duration::from_millis(999))?;
    dpu.connection.sync(true);
    assert_eq!(dpu.take_time_codes()?, [0, 1]);
    dpu.wait(Duration::from_millis(1))?;
    assert_eq!(dpu.take_time_codes()?, [2]);
    dpu.set(map::SYNC_SEL, false)?;
    dpu.wait(Duration::from_secs(60))?;
    assert_eq!(dpu.take_time_codes()?, [3]);
    Ok(())
}
