//! What goes wrong round the core. After each fault the next exposure must be exact.

use feegate_icd::acis::mailbox::{Command, Parameters, Processing};
use rand::Rng;

use super::Entry;
use crate::acis::Eagerness;
use crate::acis::bench::{
    ANY, BIAS, Bench, EVENT_MODES, OVERCLOCK, SMALL, Status, TINY, dark, fiducial, flat, in_mode,
    lit,
};
use crate::acis::dea::Pace;
use crate::harness::{Outcome, entry, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(short_frames),
        entry!(parity_of_whole_rows),
        entry!(surplus_samples),
        entry!(start_within_a_frame),
        entry!(stop_at_any_clock),
        entry!(calibration_starts_again),
        entry!(reset_at_any_clock),
        entry!(malformed_commands),
    ]
}

/// The samples in a row of [`SMALL`].
const ROW: usize = 20;

/// A frame of a run over a dark map gives just its two events, with the `dOclk` 0.
fn expect_exact(bench: &mut Bench, expnum: u32) -> Outcome {
    let exposure = bench.expose(&lit(&SMALL, &[(0, 0, 21), (5, 11, 3000)]))?;
    expect_eq!((exposure.expnum, exposure.d_oclk), (expnum, [0; 4]));
    expect_eq!(exposure.events(), [(0, 0), (5, 11)]);
    expect_eq!((exposure.thresholds, exposure.parityerrs), (2, 0));
    Ok(())
}

/// One takes a number, and leaves no record and no mean.
fn short_frames(bench: &mut Bench) -> Outcome {
    for processing in EVENT_MODES {
        bench.start_in_the_dark(&in_mode(processing, SMALL))?;
        let lengths = [
            1,
            2,
            3,
            12,
            13,
            ROW - 1,
            ROW,
            ROW + 1,
            2 * ROW,
            5 * ROW,
            6 * ROW - 1,
        ];
        for (expnum, length) in (1..).step_by(2).zip(lengths) {
            let noise = bench.noise(&SMALL, ANY).samples();
            bench.rig.send_frame(&noise[..length])?;
            expect_exact(bench, expnum)?;
        }
        bench.stop()?;
    }
    bench.start(&in_mode(Processing::TimedRaw, SMALL))?;
    bench.rig.send_frame(&[4095; 3 * ROW + 5])?;
    let raw = bench.expose(&dark(&SMALL))?;
    expect_eq!((raw.expnum, raw.d_oclk, raw.records.len()), (1, [0; 4], 6));
    Ok(())
}

/// An abandoned frame repairs its whole rows without a record, but not one that lacks an overclock.
fn parity_of_whole_rows(bench: &mut Bench) -> Outcome {
    for is_stopped in [false, true] {
        bench.start_in_the_dark(&SMALL)?;
        bench.rig.upset(1, 11, 1);
        bench.rig.upset(2, 0, 1);
        bench
            .rig
            .send_frame(&dark(&SMALL).samples()[..3 * ROW - 1])?;
        if is_stopped {
            bench.stop()?;
            bench.start(&SMALL)?;
        }
        let exposure = bench.expose(&dark(&SMALL))?;
        expect_eq!(
            exposure.words(),
            [8, 2, u32::from(!is_stopped), 0x00C8_80C9]
        );
        expect_eq!(bench.bias(1, 11)?, 4094);
        bench.stop()?;
    }
    Ok(())
}

/// Before a run's first frame, after each, and while the core is idle.
fn surplus_samples(bench: &mut Bench) -> Outcome {
    let noise = bench.noise(&SMALL, ANY).samples();
    bench.rig.send_frame(&noise)?;
    bench.start_calibration(&SMALL)?;
    bench.send(&dark(&SMALL))?;
    bench.rig.dea.go_on(&noise);
    bench.rig.send_frame(&noise)?;
    bench.start(&SMALL)?;
    for (expnum, surplus) in (0..).zip([1, 2, ROW, 6 * ROW]) {
        bench.rig.dea.go_on(&noise[..surplus]);
        expect_exact(bench, expnum)?;
    }
    Ok(())
}

/// The rest of that frame is ignored. A frame whose first sample races the reply is taken whole or
/// not at all.
fn start_within_a_frame(bench: &mut Bench) -> Outcome {
    bench.calibrate(&SMALL, &dark(&SMALL))?;
    bench.hurry();
    bench.rig.mailbox.eagerness = Eagerness::ALWAYS;
    let mut taken = Vec::new();
    for delay in 0..30 {
        bench.rig.mailbox.post(&[1, 2]);
        bench.rig.wait(delay)?;
        bench.send(&dark(&SMALL))?;
        expect_eq!(bench.rig.take_replies()?, [[2, 2, 0]]);
        let count = bench.exposures()?.len();
        expect_exact(bench, count as u32)?;
        bench.stop()?;
        taken.push(count);
    }
    expect_that!(
        taken.is_sorted() && (taken[0], taken[29]) == (0, 1),
        "by their delay, the frames gave {taken:?} exposures"
    );
    Ok(())
}

/// The DEA goes on meanwhile. The frame gives its exposure if its last sample beat the reply.
fn stop_at_any_clock(bench: &mut Bench) -> Outcome {
    let block = Parameters { nrows: 2, ..TINY };
    bench.calibrate(&block, &dark(&block))?;
    bench.rig.mailbox.eagerness = Eagerness::ALWAYS;
    let mut outcomes = [0; 2];
    for delay in 0..150 {
        let block = in_mode(bench.choose(&EVENT_MODES), block);
        let eagerness = Eagerness(bench.choose(&[255, 30]));
        bench.rig.dea.set_pace(Pace::Random(eagerness));
        bench.start(&block)?;
        let noise = bench.noise(&block, ANY);
        bench.rig.dea.start(&noise.samples());
        bench.rig.wait(delay / 2)?;
        bench.stop()?;
        outcomes[bench.exposures()?.len()] += 1;
        let exposure = bench.expose_once(&block, &lit(&block, &[(1, 0, 21)]))?;
        expect_eq!((exposure.expnum, exposure.events()), (0, vec![(1, 0)]));
    }
    expect_that!(!outcomes.contains(&0), "{outcomes:?} were cut and whole");
    Ok(())
}

/// After a used frame that is cut short, in the minimum or later; not after a skipped one.
fn calibration_starts_again(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        bparm: [2, 1, 4095, 0, 0],
        nskip: 1,
        ..SMALL
    };
    for whole_frames in 0..3 {
        bench.start_calibration(&block)?;
        for _ in 0..2 * whole_frames {
            bench.send(&flat(&block, 10, 900))?;
        }
        bench.rig.send_frame(&[5; 3 * ROW + 7])?;
        for pixel in [BIAS - 2, BIAS + 9, BIAS + 2] {
            bench.rig.send_frame(&[0; 2 * ROW])?;
            expect_eq!(bench.status()?.mode, 1);
            bench.send(&flat(&block, pixel, OVERCLOCK))?;
        }
        expect_eq!(bench.status()?.bias0, [OVERCLOCK; 4]);
        expect_eq!([bench.bias(0, 0)?, bench.bias(5, 11)?], [BIAS; 2]);
        bench.start(&SMALL)?;
        expect_exact(bench, 0)?;
        bench.stop()?;
    }
    bench.start_calibration(&SMALL)?;
    bench.rig.send_frame(&[5; 6 * ROW - 1])?;
    bench.stop()?;
    expect_eq!(bench.code(Command::Timed, &[])?, 7);
    Ok(())
}

/// In a calibration or any run, with a command on its way. Block, map, list and ring are forgotten.
fn reset_at_any_clock(bench: &mut Bench) -> Outcome {
    for round in 0..28 {
        bench.order(Command::Fiducials, &[0, fiducial(3, 4)])?;
        bench.calibrate(&SMALL, &flat(&SMALL, 100, 4095))?;
        match Processing::from_code(round % 7)
            .filter(|&mode| round < 7 || mode != Processing::Histogram)
        {
            Some(processing) => bench.start(&in_mode(processing, SMALL))?,
            None => bench.start_calibration(&Parameters {
                bparm: [1, 1, 4095, 0, 0],
                ..SMALL
            })?,
        }
        for _ in 0..2 {
            let noise = bench.noise(&SMALL, ANY);
            bench.rig.dea.start(&noise.samples());
        }
        bench.rig.wait(bench.random.random_range(0..1200))?;
        bench.rig.mailbox.post(&[1, 6]);
        bench.rig.wait(bench.random.random_range(0..20))?;
        bench.rig.reset(bench.random.random_range(34..100))?;

        expect_eq!(bench.status()?, Status::default());
        expect_eq!(bench.code(Command::Timed, &[])?, 5);
        bench.load(&SMALL)?;
        expect_eq!(bench.status()?, Status::default());
        bench.start_in_the_dark(&SMALL)?;
        expect_exact(bench, 0)?;
        expect_eq!(bench.rig.ring.head(), 33);
        bench.stop()?;
    }
    Ok(())
}

/// In the middle of frames, which they do not disturb.
fn malformed_commands(bench: &mut Bench) -> Outcome {
    bench.start_in_the_dark(&SMALL)?;
    for expnum in 0..40 {
        let length = bench.random.random_range(1..70);
        let mut words = Vec::from_iter((0..length).map(|_| bench.random.random::<u32>() | 128));
        if let Some(command) = words.get_mut(1) {
            *command = expnum % 10;
        }
        let command = words.get(1).copied().unwrap_or(0);
        let code = if command == 0 && length > 1 { 1 } else { 2 };
        bench.rig.dea.start(&dark(&SMALL).samples());
        bench.rig.wait(bench.random.random_range(0..400))?;
        expect_eq!(bench.rig.command(&words)?, [2, command, code]);
        expect_eq!(bench.expnums()?, [2 * expnum]);
        expect_exact(bench, 2 * expnum + 1)?;
    }
    Ok(())
}
