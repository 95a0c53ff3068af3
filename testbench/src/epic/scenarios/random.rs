//! Random settings, frames, damage and commands. The scoreboard judges them.

use feegate_icd::epic::lbr::{Command, REPORT};
use feegate_icd::epic::{INHIBIT, Mode};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::{EOF, EOI, EOL, Entry, INVALID, entry};
use crate::epic::bench::{Bench, FAST, PULSE_CLOCKS, RUN};
use crate::epic::board::sdd::{Burst, Shape};
use crate::epic::picture::Picture;
use crate::harness::{Outcome, expect_eq};

/// The longest side of a frame.
const SIDE: usize = 14;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(whole_frames).clocks(200_000).runs(4),
        entry!(damage_and_commands).clocks(300_000).runs(6),
    ]
}

/// Both sets, and at times a library whose patterns look at few cells.
fn configure(bench: &mut Bench) -> Outcome {
    if bench.random.random() {
        let mut library = bench.random_words(100, 0xFFFF);
        for (_, word) in library
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| index % 4 >= 2)
        {
            *word &= bench.random.random::<u16>() & bench.random.random::<u16>();
        }
        bench.send(Command::Library, &library)?;
    }
    for node in [0, 2] {
        bench.send(Command::Node, &[node])?;
        let mut header = bench.random_words(5, 0xFFFF);
        header[0] &= !0x20;
        bench.send(Command::Header, &header)?;
        for table in [Command::OffsetsX, Command::OffsetsY] {
            let most = 1 << bench.random.random_range(0..11);
            let mut offsets = bench.random_words(SIDE, most);
            offsets[bench.random.random_range(2..SIDE)] = INHIBIT;
            bench.send(table, &offsets)?;
        }
    }
    Ok(())
}

fn picture(bench: &mut Bench) -> Picture {
    let random = &mut bench.random;
    let [width, height] = [(); 2].map(|()| random.random_range(1..=SIDE));
    let (density, floor) = (
        random.random_range(0.05..0.5),
        1 << random.random_range(0..11),
    );
    Picture::new(width, height, |_, _| {
        let most = if random.random_bool(density) {
            4095
        } else {
            floor
        };
        random.random_range(0..=most)
    })
}

/// Picks a link, a set, a node, a Gatti number and a mode.
fn choose(bench: &mut Bench) -> Outcome<Mode> {
    let (node, gatti) = (
        bench.random.random_range(0..8),
        bench.random.random_range(0..256),
    );
    let mode = Mode::ALL[bench.random.random_range(0..4)];
    bench.rig.shape = Shape::random(&mut bench.random);
    bench.link = usize::from(node >> 2);
    bench.send(Command::Node, &[node])?;
    bench.send(Command::Gatti, &[gatti])?;
    bench.enter(mode)?;
    Ok(mode)
}

fn whole_frames(bench: &mut Bench) -> Outcome {
    configure(bench)?;
    for number in 0..10 {
        let mode = choose(bench)?;
        let picture = picture(bench);
        let header = bench.expose(&picture)?.header;
        expect_eq!((header.mode, header.frame), (mode, number));
    }
    Ok(())
}

fn damaged(bench: &mut Bench, word: u16) -> Burst {
    match bench.random.random_range(0..300) {
        0 => Burst::Word(word ^ EOI),
        1 => Burst::Word(word ^ EOF),
        2 => Burst::Word(word ^ EOL),
        3..6 => Burst::Word(word | INVALID),
        6 => Burst::Malformed(bench.random.random_range(0..16)),
        7 => Burst::Malformed(bench.random.random_range(17..40)),
        8 => Burst::Unframed(word),
        _ => Burst::Word(word),
    }
}

/// A command or a pulse, while pixels come. The link stays as it is.
fn meddle(bench: &mut Bench) -> Outcome {
    let value = bench.random.random_range(0..256);
    let run = if value < 32 { 0 } else { RUN };
    let commands: [(u8, &[u16]); 9] = [
        (Command::Node as u8, &[value & 3 | (bench.link as u16) << 2]),
        (Command::Gatti as u8, &[value]),
        (Command::Mode as u8, &[value & (FAST | 3) | run]),
        (Command::Status as u8, &[]),
        (Command::Status as u8, &[]),
        (REPORT, &[]),
        (Command::OffsetsX as u8, &[value]),
        (Command::EndFrame as u8, &[]),
        (
            if value < 128 {
                Command::Reset as u8
            } else {
                0x88
            },
            &[],
        ),
    ];
    match commands
        .choose(&mut bench.random)
        .filter(|_| value % 8 != 0)
    {
        Some(&(code, parameters)) => bench.rig.command(code, parameters).map(drop),
        None => bench.pulse(true, value % 32 == 0, PULSE_CLOCKS),
    }
}

fn damage_and_commands(bench: &mut Bench) -> Outcome {
    configure(bench)?;
    for _ in 0..7 {
        choose(bench)?;
        for _ in 0..2 {
            let words = picture(bench).words();
            let bursts: Vec<_> = words.into_iter().map(|word| damaged(bench, word)).collect();
            bench.rig.queue(bench.link, bursts);
            while bench.rig.board.sdd[bench.link].backlog() > 0 {
                let pause = bench.random.random_range(0..2500);
                bench.rig.wait(pause)?;
                if bench.random.random() {
                    meddle(bench)?;
                }
            }
        }
        bench.rig.command(Command::Mode as u8, &[FAST])?;
        bench.rig.settle()?;
        bench.rig.command(Command::EndFrame as u8, &[])?;
        bench.rig.settle()?;
    }
    expect_eq!(bench.verdict(Command::EndFrame as u8, &[])?, 0x77);
    Ok(())
}
