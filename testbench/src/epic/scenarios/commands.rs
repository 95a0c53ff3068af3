//! What each command loads, reads back and refuses.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::Command;

use super::{EOF, EOI, Entry, entry};
use crate::epic::bench::{Bench, THRESHOLD};
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq};

const OFFSETS: [Command; 2] = [Command::OffsetsX, Command::OffsetsY];

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(reset_values).clocks(250_000),
        entry!(switches_read_back).clocks(150_000),
        entry!(headers_read_back),
        entry!(library_reads_back).clocks(160_000),
        entry!(first_offsets_alone),
        entry!(whole_offset_tables)
            .clocks(3_600_000)
            .size(Size::Full),
        entry!(unknown_codes).clocks(1_000_000).size(Size::Full),
        entry!(wrong_numbers_of_parameters).clocks(250_000),
        entry!(parameters_out_of_range).clocks(300_000),
        entry!(tables_are_locked).clocks(200_000),
        entry!(execution_report),
    ]
}

/// They hold at the start, and after a reset that follows other values.
fn reset_values(bench: &mut Bench) -> Outcome {
    for _ in 0..2 {
        expect_eq!(bench.report()?, 0x0033);
        expect_eq!(bench.status()?, 0x0FFF);
        for command in [Command::Node, Command::Gatti, Command::Mode] {
            expect_eq!(bench.read(command, &[])?, [0]);
        }
        let library = bench.read(Command::Library, &[])?;
        expect_eq!(library[..4], [0, 0, 0, 1 << 11]);
        expect_eq!(
            library[48..56],
            [0, 0x1FFF, 0xFFFF, 0xFFFF, 0, 0x0664, 0, 0x1FFF]
        );
        expect_eq!(library[96..], [0, 0, 0, 1 << 9]);
        for node in [0, 7] {
            bench.send(Command::Node, &[node])?;
            expect_eq!(
                bench.read(Command::Header, &[])?,
                [0x30, 0x7C00, 0x7C00, 0, 0]
            );
            bench.send(Command::Header, &[0x0E00, 0x3FF, 0x3FF, 0x7FFF, 0x7FFF])?;
        }
        let others: Vec<_> = library.iter().map(|word| !word).collect();
        bench.send(Command::Library, &others)?;
        bench.send(Command::Gatti, &[255])?;
        bench.send(Command::Mode, &[15])?;
        bench.rig.reset()?;
    }
    Ok(())
}

fn switches_read_back(bench: &mut Bench) -> Outcome {
    for (command, bits) in [(Command::Node, 3), (Command::Gatti, 8), (Command::Mode, 4)] {
        for value in (0..bits).map(|bit| 1 << bit).chain([(1 << bits) - 1]) {
            expect_eq!(bench.verdict(command as u8, &[value])?, 0x33);
            expect_eq!(bench.read(command, &[])?, [value]);
        }
    }
    bench.send(Command::Reset, &[])?;
    for (command, value) in [
        (Command::Node, 7),
        (Command::Gatti, 255),
        (Command::Mode, 11),
    ] {
        expect_eq!(bench.read(command, &[])?, [value]);
    }
    for mode in 0..4 {
        bench.send(Command::Mode, &[mode])?;
        expect_eq!(bench.status()?, mode << 12 | 0x0FFF);
    }
    Ok(())
}

/// Each bit of each set takes both values. Those that the EDU supplies are stored as 0.
fn headers_read_back(bench: &mut Bench) -> Outcome {
    let words = bench.random_words(5, 0xFFFF);
    for flips in [[0, 0xFFFF], [0xFFFF, 0]] {
        let headers = flips.map(|flip| words.iter().map(|word| word ^ flip).collect::<Vec<_>>());
        for (node, header) in [0, 2].into_iter().zip(&headers) {
            bench.send(Command::Node, &[node])?;
            bench.send(Command::Header, header)?;
        }
        for (node, header) in [0, 2].into_iter().zip(&headers) {
            bench.send(Command::Node, &[node])?;
            let mut stored: Vec<_> = header.iter().map(|word| word & 0x7FFF).collect();
            stored[0] &= 0x0E30;
            expect_eq!(bench.read(Command::Header, &[])?, stored);
            let threshold = (stored[0] & 0x30) << 6 | stored[1] >> 10 << 5 | stored[2] >> 10;
            expect_eq!(bench.status()?, threshold);
        }
    }
    Ok(())
}

/// There is one library for both sets.
fn library_reads_back(bench: &mut Bench) -> Outcome {
    let mut words = bench.random_words(100, 0xFFFF);
    for node in [2, 0] {
        bench.send(Command::Library, &words)?;
        bench.send(Command::Node, &[node])?;
        expect_eq!(bench.read(Command::Library, &[])?, words);
        words.iter_mut().for_each(|word| *word = !*word);
    }
    Ok(())
}

fn first_offsets_alone(bench: &mut Bench) -> Outcome {
    for node in [0, 2] {
        bench.send(Command::Node, &[node])?;
        for table in OFFSETS {
            bench.send(table, &[1, 2, 4095])?;
            bench.send(table, &[0xABC])?;
            expect_eq!(bench.read(table, &[4])?, [0xABC, 2, 4095, 0]);
            expect_eq!(bench.read(table, &[1])?, [0xABC]);
        }
    }
    Ok(())
}

/// No table disturbs another, and reset clears every word of each.
fn whole_offset_tables(bench: &mut Bench) -> Outcome {
    let mut tables = Vec::new();
    for (node, table) in [0, 2]
        .into_iter()
        .flat_map(|node| OFFSETS.map(|table| (node, table)))
    {
        let offsets = bench.random_words(1024, 4095);
        bench.send(Command::Node, &[node])?;
        expect_eq!(bench.verdict(table as u8, &offsets)?, 0x33);
        tables.push((node, table, offsets));
    }
    for (node, table, offsets) in tables {
        bench.send(Command::Node, &[node])?;
        expect_eq!(bench.read(table, &[1024])?, offsets);
    }
    bench.rig.reset()?;
    for node in [0, 2] {
        bench.send(Command::Node, &[node])?;
        bench.start(Mode::Imaging)?;
        for (width, height) in [(1024, 1), (1, 1024)] {
            let readout = bench.expose(&Picture::flat(width, height, THRESHOLD + 1))?;
            expect_eq!(readout.trailer.count, 1024);
        }
        bench.stop()?;
    }
    Ok(())
}

fn unknown_codes(bench: &mut Bench) -> Outcome {
    for code in 0..=0xFE {
        if !matches!(code, 0 | 1 | 3..=10 | 0x81 | 0x83..=0x88 | 0xFD) {
            expect_eq!(bench.verdict(code, &vec![1; usize::from(code) % 2])?, 0x66);
        }
    }
    expect_eq!(bench.status()?, 0x0FFF);
    Ok(())
}

fn wrong_numbers_of_parameters(bench: &mut Bench) -> Outcome {
    bench.send(Command::Mode, &[7])?;
    let cases: [(&[u8], &[usize]); 6] = [
        (&[0, 9, 10, 0x81, 0x83, 0x84, 0x87, 0x88], &[1]),
        (&[1, 7, 8, 0x85, 0x86], &[0, 2]),
        (&[7], &[3, 5, 9, 17, 33]),
        (&[3], &[0, 36, 99, 101]),
        (&[4], &[0, 1, 4, 6, 7, 13]),
        (&[5, 6], &[0]),
    ];
    for (codes, counts) in cases {
        for &code in codes {
            for &count in counts {
                expect_eq!(bench.verdict(code, &vec![1; count])?, 0x88);
            }
        }
    }
    expect_eq!(bench.read(Command::Mode, &[])?, [7]);
    Ok(())
}

/// Each bit that is too high is found, anywhere in a table, and nothing is stored.
fn parameters_out_of_range(bench: &mut Bench) -> Outcome {
    for (command, bits) in [(Command::Node, 3), (Command::Gatti, 8), (Command::Mode, 4)] {
        for bit in bits..16 {
            expect_eq!(bench.verdict(command as u8, &[1 << bit | 1])?, 0x88);
        }
        expect_eq!(bench.read(command, &[])?, [0]);
    }
    for table in OFFSETS {
        for place in 0..4 {
            let mut offsets = [9; 4];
            offsets[place] |= 0x1000 << place;
            expect_eq!(bench.verdict(table as u8, &offsets)?, 0x88);
        }
        expect_eq!(bench.read(table, &[4])?, [0; 4]);
    }
    for count in [0, u16::MAX]
        .into_iter()
        .chain((0..16).filter(|&bit| bit != 10).map(|bit| 1024 | 1 << bit))
    {
        expect_eq!(
            bench.verdict(0x85 + count.trailing_zeros() as u8 % 2, &[count])?,
            0x88
        );
    }
    Ok(())
}

/// First by *run* alone, and then by a frame alone.
fn tables_are_locked(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    expect_eq!(bench.verdict(9, &[])?, 0x77);
    for is_in_frame in [false, true] {
        if is_in_frame {
            bench.feed(&[EOI])?;
            bench.stop()?;
        }
        for (code, count) in [
            (3, 100),
            (4, 5),
            (5, 2),
            (6, 2),
            (0x83, 0),
            (0x84, 0),
            (0x85, 1),
            (0x86, 1),
        ] {
            expect_eq!(bench.verdict(code, &vec![0x400; count])?, 0x77);
        }
        expect_eq!(bench.verdict(5, &[4096])?, 0x88);
        expect_eq!(bench.read(Command::Node, &[])?, [0]);
        expect_eq!(bench.verdict(7, &[0])?, 0x33);
    }
    bench.finish(&[EOF])?;
    expect_eq!(bench.read(Command::OffsetsY, &[2])?, [0, 0]);
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(1)
}

/// Responses, anomalies and the report itself leave it as it is.
fn execution_report(bench: &mut Bench) -> Outcome {
    for (code, report) in [(0x7F, 0x7F66), (9, 0x0977), (7, 0x0788), (0, 0x0033)] {
        bench.rig.command(code, &[])?;
        bench.status()?;
        expect_eq!(bench.verdict(0x82, &[])?, 0x66);
        expect_eq!(bench.rig.command(0xFD, &[0xFFFF, 1])?, [0x44FD, report]);
        expect_eq!(bench.report()?, report);
    }
    Ok(())
}
