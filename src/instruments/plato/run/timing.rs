//! About how long a readout takes in the camera's time.

use std::time::Duration;

use anyhow::{Result, ensure};
use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{CCDS, CLOCK_HZ, Mode, Profile, flight, map};

use crate::instruments::plato::scenario::Scenario;

/// Ten bits at 100 Mbit/s.
const CLOCKS_PER_BYTE: u64 = 10;
/// More than it takes to walk the longest list, and to empty both buffers after the last line.
const SLACK: Duration = Duration::from_millis(40);
const EXTERNAL_SYNC: Duration = Duration::from_millis(6250);

/// What the settings of either interface say of time, in clocks.
struct Pace {
    pixel: u64,
    transfer: u64,
    /// The lines that are moved, whether they are read or dumped.
    transfers: u64,
    packet_bytes: u64,
    /// Those that send whole lines.
    sides: u64,
}

impl Pace {
    fn of(scenario: &Scenario) -> Self {
        let (registers, layout) = (&scenario.registers, &scenario.layout);
        let register = |register| u64::from(registers.get(register));
        let setting = |setting| u64::from(registers.setting(setting));
        let mut pace = match scenario.profile() {
            Profile::Draft(_) => Self {
                pixel: register(map::PIXEL_PERIOD),
                transfer: register(map::LINE_TRANSFER),
                transfers: (layout.rows + layout.overscan).into(),
                packet_bytes: register(map::PACKET_LENGTH),
                sides: 1,
            },
            Profile::Flight => {
                use flight::map::*;
                let units = setting(PARALLEL_TOI_PERIOD) + setting(PARALLEL_CLK_OVERLAP);
                let is_clocked = scenario.mode.reads_out() && setting(CCD_READ_EN) == 1;
                Self {
                    pixel: u64::from(is_clocked) * u64::from(flight::PIXEL_CLOCKS),
                    transfer: u64::from(is_clocked)
                        * units
                        * u64::from(flight::TRANSFER_UNIT_CLOCKS),
                    transfers: setting(V_END) + 1 + setting(N_FINAL_DUMP),
                    packet_bytes: setting(PACKET_SIZE),
                    sides: setting(SENSOR_SEL).count_ones().into(),
                }
            }
        };
        if !scenario.has_frames() {
            pace.sides = 0;
        } else if scenario.mode.is_windowed() {
            pace.sides = 2;
        }
        pace
    }

    /// With the packets' headers and end markers.
    fn sending(&self, pixels: u64) -> u64 {
        let payload = self.packet_bytes - HEADER_BYTES as u64;
        CLOCKS_PER_BYTE * 2 * pixels * (self.packet_bytes + 1) / payload
    }
}

/// The time on the link and, at the pins, that of clocking the CCD. Whole lines are sent while the
/// next are clocked. Windows may crowd into a few rows, so their time counts in full.
pub fn readout_time(scenario: &Scenario, has_pins: bool) -> Duration {
    let (layout, pace) = (&scenario.layout, Pace::of(scenario));
    let image_rows = if scenario.mode == Mode::PartialReadout.into() {
        layout.partial_rows()
    } else {
        layout.image_rows()
    };
    let [image, overscan] = [image_rows, layout.overscan_rows()].map(|rows| rows.len() as u64);
    let line = u64::from(layout.columns);
    let (whole_lines, window_pixels) = if scenario.mode.is_windowed() {
        let covered = |ccd| {
            let layout = scenario.layout_of(ccd);
            scenario.lists.of(ccd).len() as u64
                * u64::from(layout.window_width * layout.window_height)
        };
        let most = (0..CCDS).map(covered).max().unwrap_or(0);
        (overscan, most.min(pace.sides * image * line))
    } else {
        (image + overscan, 0)
    };
    let whole = pace.sending(pace.sides * whole_lines * line);
    let mut clocks = whole + pace.sending(window_pixels) + CLOCKS_PER_BYTE * pace.packet_bytes;
    if has_pins {
        let clocking = pace.transfers * pace.transfer + (image + overscan) * line * pace.pixel;
        let overlap = whole.min(whole_lines * (line * pace.pixel + pace.transfer));
        clocks += clocking - overlap;
    }
    Duration::from_secs_f64(clocks as f64 / CLOCK_HZ as f64)
}

/// A sync that comes during a readout starts none, and only the pins would show just when that is.
pub fn check_internal_sync(scenario: &Scenario) -> Result<()> {
    let Some(period) = scenario.internal_sync() else {
        return Ok(());
    };
    let needed = readout_time(scenario, true).mul_f64(1.02) + SLACK;
    let least = (needed.as_millis() + 1).saturating_sub(flight::SYNC_PULSE_MS.into());
    let fix = if least <= flight::map::INT_SYNC_PERIOD.field.max().into() {
        format!("make int_sync_period at least {least}")
    } else {
        "set sync_sel to 0".into()
    };
    ensure!(
        needed <= period,
        "a readout may take {} ms, but the internal sync comes every {} ms; {fix}, or read less",
        needed.as_millis() + 1,
        period.as_millis()
    );
    Ok(())
}

/// `run` gives each external sync when the readout before it has ended, but a camera's do not wait.
pub fn overrun(scenario: &Scenario) -> Option<String> {
    let needed = readout_time(scenario, true);
    let is_external = scenario.profile() == Profile::Flight && scenario.internal_sync().is_none();
    (is_external && needed > EXTERNAL_SYNC).then(|| {
        format!(
            "a readout may take {:.1} s, so in a camera the external sync would come during it, after {} s",
            needed.as_secs_f64(),
            EXTERNAL_SYNC.as_secs_f64()
        )
    })
}
