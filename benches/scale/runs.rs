//! What `feegate run` costs on the model engine, with all of its checks and files.

use std::fs;
use std::process::Stdio;

use anyhow::{Result, ensure};
use wait4::Wait4;

pub struct Cost {
    /// Of CPU time, which a busy disk does not change.
    pub seconds: f64,
    /// The peak resident size.
    pub megabytes: f64,
}

pub fn calibration(rows: u32, readouts: u32) -> Result<Cost> {
    let scenario = format!(
        "mode = 'calibration'\nreadouts = {readouts}\nregisters.GEOMETRY.rows = {rows}\nscene.stars = {rows}"
    );
    run(&scenario, "")
}

/// 230 windows on every ninth row, and as many rows as that takes.
pub fn windowing(windows: u32) -> Result<Cost> {
    let line = |number| {
        format!(
            "0,{},{},{}\n",
            number % 2,
            number / 2 % 115 * 19,
            number / 230 * 9
        )
    };
    let table: String = (0..windows).map(line).collect();
    let rows = windows / 230 * 9;
    let scenario = format!(
        "mode = 'windowing'\nwindows.file = 'list.csv'\nregisters.GEOMETRY.rows = {rows}\nscene.stars = {rows}"
    );
    run(&scenario, &table)
}

fn run(scenario: &str, windows: &str) -> Result<Cost> {
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("bench.toml"),
        format!("core = 'nfee'\n{scenario}"),
    )?;
    fs::write(
        folder.path().join("list.csv"),
        format!("ccd,side,x,y\n{windows}"),
    )?;
    let mut command = crate::feegate();
    command
        .args(["run", "bench.toml"])
        .current_dir(&folder)
        .stdout(Stdio::null());
    let used = command.spawn()?.wait4()?;
    ensure!(used.status.success(), "this scenario failed:\n{scenario}");
    Ok(Cost {
        seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        megabytes: used.rusage.maxrss as f64 / 1e6,
    })
}
