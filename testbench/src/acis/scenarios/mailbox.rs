//! Commands, and the order of their return codes.

use feegate_icd::acis::mailbox::{BiasType, Command, Parameters, Processing, message};

use super::Entry;
use crate::acis::Eagerness;
use crate::acis::bench::{Bench, SMALL, Status, TINY, dark, in_mode};
use crate::harness::{Outcome, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(after_reset),
        entry!(unknown_types),
        entry!(wrong_len),
        entry!(wrong_argument_counts),
        entry!(starting),
        entry!(while_active),
        entry!(resuming),
        entry!(validity_of_the_map),
        entry!(back_to_back),
    ]
}

/// The core is idle, and has no block and no map.
fn after_reset(bench: &mut Bench) -> Outcome {
    expect_eq!(bench.rig.command(&[1, 8])?, [6, 10, 0, 0, 0, 0, 0]);
    for (command, code) in [(1, 5), (2, 5), (3, 5), (4, 4), (6, 4), (9, 0)] {
        expect_eq!(bench.rig.command(&[1, command])?, [2, command, code]);
    }
    expect_eq!(bench.rig.command(&[2, 7, 0])?, [2, 7, 4]);
    expect_eq!(bench.status()?, Status::default());
    Ok(())
}

/// Every bit of the type counts, and comes back. Code 1 comes before code 2.
fn unknown_types(bench: &mut Bench) -> Outcome {
    bench.load(&SMALL)?;
    let high_bits = (4..32).map(|bit| 1 << bit | (1 + bit % 9));
    for unknown in high_bits.chain(10..16).chain([0, u32::MAX]) {
        expect_eq!(bench.rig.command(&[1, unknown])?, [2, unknown, 1]);
        expect_eq!(bench.rig.command(&[9, unknown, 0])?, [2, unknown, 1]);
        expect_eq!(bench.rig.command(&[unknown])?, [2, 0, 2]);
    }
    expect_eq!(bench.status()?, Status::default());
    Ok(())
}

/// Every bit of `len` counts, and no count of words wraps round to a right one.
fn wrong_len(bench: &mut Bench) -> Outcome {
    let commands = [
        message(8, &[]),
        message(5, &SMALL.encode()),
        message(9, &[0; 64]),
    ];
    for bit in 0..32 {
        for mut words in commands.clone() {
            words[0] ^= 1 << bit;
            expect_eq!(bench.rig.command(&words)?, [2, words[1], 2]);
        }
    }
    for surplus in (0..=10).map(|bit| 1 << bit) {
        let mut words = message(9, &vec![0; surplus]);
        words[0] = 1;
        expect_eq!(bench.rig.command(&words)?, [2, 9, 2]);
    }
    for len in [0, 1] {
        expect_eq!(bench.rig.command(&[len])?, [2, 0, 2]);
    }
    expect_eq!(bench.code(Command::Bias, &[])?, 5);
    Ok(())
}

/// A true `len` that does not suit the type gets 2, before any code for the state.
fn wrong_argument_counts(bench: &mut Bench) -> Outcome {
    for is_active in [false, true] {
        for &command in Command::ALL {
            let counts: &[usize] = match command {
                Command::Parameters => &[0, 1, 2, 16, 19, 20, 49, 50, 82, 146],
                Command::Resume => &[0, 2, 3, 5, 9, 17, 33, 65, 129],
                Command::Fiducials => &[65, 66, 96, 126, 127, 128, 256],
                _ => &[1, 2, 4, 8, 16, 32, 64, 128],
            };
            for &count in counts {
                expect_eq!(bench.code(command, &vec![1; count])?, 2);
            }
        }
        expect_eq!(bench.status()?.mode, u32::from(is_active));
        if !is_active {
            bench.start_calibration(&SMALL)?;
        }
    }
    Ok(())
}

/// TIMED and CCLK for each type of block, without a map and with one; and BIAS without a `btype`.
fn starting(bench: &mut Bench) -> Outcome {
    let without_map = [[0, 6], [0, 6], [7, 6], [7, 6], [6, 0], [6, 7]];
    let with_map = [[0, 6], [0, 6], [0, 6], [0, 6], [6, 0], [6, 0]];
    for table in [without_map, with_map] {
        for (&processing, codes) in Processing::ALL.iter().zip(table) {
            bench.load(&Parameters {
                processing,
                btype: BiasType::None,
                ..TINY
            })?;
            expect_eq!(bench.code(Command::Bias, &[])?, 17);
            for (command, code) in [Command::Timed, Command::Continuous].into_iter().zip(codes) {
                let (mode, stop) = if code == 0 {
                    (command as u32, 0)
                } else {
                    (0, 4)
                };
                expect_eq!(bench.code(command, &[])?, code);
                expect_eq!(bench.status()?.mode, mode);
                expect_eq!(bench.code(Command::Stop, &[])?, stop);
            }
        }
        bench.calibrate(&TINY, &dark(&TINY))?;
    }
    Ok(())
}

const ACTIVITIES: [(Command, Processing); 3] = [
    (Command::Bias, Processing::Events3x3),
    (Command::Timed, Processing::TimedRaw),
    (Command::Continuous, Processing::ContinuousRaw),
];

/// Code 3 comes before what else is wrong with a command, also while the core is suspended.
fn while_active(bench: &mut Bench) -> Outcome {
    for (activity, processing) in ACTIVITIES {
        bench.load(&in_mode(processing, TINY))?;
        bench.order(activity, &[])?;
        for code_of_suspend in [0, 8] {
            for (start, _) in ACTIVITIES {
                expect_eq!(bench.code(start, &[])?, 3);
            }
            expect_eq!(bench.code(Command::Parameters, &SMALL.encode())?, 3);
            expect_eq!(bench.code(Command::Parameters, &[0; 18])?, 3);
            expect_eq!(bench.code(Command::Fiducials, &[0])?, 3);
            expect_eq!(bench.code(Command::Fiducials, &[1024])?, 3);
            expect_eq!(bench.code(Command::Suspend, &[])?, code_of_suspend);
            expect_eq!(bench.status()?.mode, activity as u32);
        }
        bench.stop()?;
        expect_eq!(bench.code(Command::Resume, &[activity as u32])?, 4);
    }
    Ok(())
}

/// RESUME must name the suspended command, in all 32 bits.
fn resuming(bench: &mut Bench) -> Outcome {
    for (activity, processing) in ACTIVITIES {
        let mode = activity as u32;
        bench.load(&in_mode(processing, TINY))?;
        bench.order(activity, &[])?;
        expect_eq!(bench.code(Command::Resume, &[0])?, 9);
        bench.order(Command::Suspend, &[])?;
        for bit in 0..32 {
            expect_eq!(bench.code(Command::Resume, &[mode ^ 1 << bit])?, 10);
        }
        bench.order(Command::Resume, &[mode])?;
        expect_eq!(bench.code(Command::Resume, &[mode])?, 9);
        bench.stop()?;
    }
    Ok(())
}

/// A change to any bit of the frame's shape ends it, and so does a new calibration.
fn validity_of_the_map(bench: &mut Bench) -> Outcome {
    let rows = (1..10).map(|bit| (1, 1 | 1 << bit)).chain([(1, 1024)]);
    let columns = (1..9).map(|bit| (2, 1 | 1 << bit)).chain([(2, 512)]);
    for (field, value) in rows.chain(columns).chain([(3, 0), (3, 2)]) {
        bench.calibrate(&TINY, &dark(&TINY))?;
        let mut words = TINY.encode();
        words[field] = value;
        bench.order(Command::Parameters, &words)?;
        expect_eq!(bench.status()?.is_map_valid, false);
        bench.load(&TINY)?;
        expect_eq!(bench.code(Command::Timed, &[])?, 7);
    }
    bench.calibrate(&TINY, &dark(&TINY))?;
    let same_shape = [6, 1, 1, 1, 30, 9, 2, 1, 2, 3, 4, 5, 6, 7, 0, 0, 8, 9];
    bench.order(Command::Parameters, &same_shape)?;
    expect_eq!(bench.status()?.is_map_valid, true);
    bench.order(Command::Bias, &[])?;
    expect_eq!(bench.status()?.is_map_valid, false);
    bench.stop()?;
    expect_eq!(bench.code(Command::Continuous, &[])?, 7);
    Ok(())
}

/// A command that is offered early waits for the reply before it, however slow the BEP is.
fn back_to_back(bench: &mut Bench) -> Outcome {
    let block = message(5, &in_mode(Processing::TimedRaw, TINY).encode());
    for eagerness in [255, 128, 10] {
        bench.rig.mailbox.eagerness = Eagerness(eagerness);
        for command in [&block[..], &[1, 2], &[1], &[1, 8], &[1, 4], &[1, 4]] {
            bench.rig.mailbox.post(command);
        }
        expect_eq!(
            bench.rig.take_replies()?.concat(),
            [
                2, 5, 0, 2, 2, 0, 2, 0, 2, 6, 10, 2, 0, 0, 0, 0, 2, 4, 0, 2, 4, 4
            ]
        );
    }
    Ok(())
}
