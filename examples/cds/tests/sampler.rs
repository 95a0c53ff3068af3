use cds::Sampler;
use feegate_sim::{Bench, BenchError, check_in_lockstep};

/// The pixel for one pair of levels, at a gain of 1.5 and an offset of -100.
fn pixel(reset_level: u64, signal_level: u64) -> Result<u64, BenchError> {
    let mut bench = Bench::in_lockstep(Sampler::default)?;
    bench.set("gain", 384)?;
    bench.set("offset", u64::from(-100_i16 as u16))?;
    for (strobe, level) in [
        ("is_reset_level", reset_level),
        ("is_signal_level", signal_level),
    ] {
        bench.set("adc", level)?;
        bench.set(strobe, 1)?;
        bench.step()?;
        bench.set(strobe, 0)?;
    }
    bench.step()?;
    bench.step()?;
    assert_eq!(bench.get("pixel_valid")?, 1);
    bench.get("pixel")
}

#[test]
fn a_pixel_is_the_scaled_drop_held_to_16_bits() -> Result<(), BenchError> {
    assert_eq!(pixel(30_000, 29_000)?, 1400);
    assert_eq!(pixel(30_000, 30_010)?, 0);
    assert_eq!(pixel(65_000, 1000)?, 65_535);
    Ok(())
}

#[test]
fn the_verilog_does_what_the_rust_does() -> Result<(), BenchError> {
    check_in_lockstep(Sampler::default, 100_000, 1)?;
    Ok(())
}
