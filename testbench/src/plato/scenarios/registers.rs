//! The register map and the memory, as RMAP sees them.

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{MAX_TRANSFER, request};
use feegate_icd::register::{Access, Rule};
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;
use rand::Rng;

use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(reads_beside_the_list_memory),
        entry!(reset_values).checks(&[544, 570, 572, 575, 580]),
        entry!(field_ranges)
            .checks(&[554, 563, 566, 567, 579])
            .clocks(300_000),
        entry!(every_bit_is_stored)
            .checks(&[554, 574, 579, 585, 586])
            .clocks(400_000),
        entry!(block_write),
        entry!(power_pins).checks(&[578, 582, 583]),
        entry!(analog_channels).checks(&[580]),
        entry!(clear_errors),
        entry!(unused_addresses).checks(&[575, 845]),
        entry!(list_memory).checks(&[581, 588, 589]),
        entry!(longest_transfer)
            .checks(&[587, 590, 839, 840])
            .clocks(700_000),
        entry!(reply_echoes_request).checks(&[835, 837, 838]),
    ]
}

/// Reset brings back the values of the map, whatever was written.
fn reset_values(bench: &mut Bench) -> Outcome {
    bench.configure(Setup::SMALL)?;
    bench.dpu.write(map::POWER, 0xF_u32)?;
    bench.sync()?;
    bench.rig().settle()?;
    bench.reset()?;
    bench.start_links()?;
    for spec in map::registers(bench.camera)
        .into_iter()
        .filter(|spec| !map::ANALOG.contains(&spec.register))
    {
        expect_eq!(
            (spec.register.name, bench.dpu.read(spec.register)?),
            (spec.register.name, spec.reset())
        );
    }
    Ok(())
}

/// Each field takes the ends of its range, and nothing just outside them.
fn field_ranges(bench: &mut Bench) -> Outcome {
    for spec in map::registers(bench.camera)
        .into_iter()
        .filter(|spec| spec.access == Access::General)
    {
        let step = if spec.rule == Some(Rule::Even) { 2 } else { 1 };
        for limited in &spec.fields {
            let (least, most) = (*limited.range.start(), *limited.range.end() / step * step);
            let tries = [
                Some(least),
                Some(most),
                least.checked_sub(step),
                Some(most + step),
                (step == 2).then_some(least + 1),
            ];
            for value in tries
                .into_iter()
                .flatten()
                .filter(|&value| value <= limited.field.max())
            {
                let word = (spec.reset() & !limited.field.mask()) | limited.field.put(value);
                let is_ordered = spec.rule != Some(Rule::Ordered) || word & 0xFFFF <= word >> 16;
                let is_allowed =
                    limited.range.contains(&value) && value.is_multiple_of(step) && is_ordered;
                let before = bench.dpu.read(spec.register)?;
                let reply = bench.dpu.send(request::unverified_write(
                    spec.register.address,
                    &(word | !spec.mask()).to_be_bytes(),
                ))?;
                let expected = if is_allowed {
                    (Status::Success, word)
                } else {
                    (Status::GeneralError, before)
                };
                let seen = (reply.status, bench.dpu.read(spec.register)?);
                expect_that!(
                    seen == expected,
                    "writing {word:#x} to {} gave {seen:x?}",
                    spec.register.name
                );
            }
        }
    }
    Ok(())
}

/// Random allowed values read back, each from its own register.
fn every_bit_is_stored(bench: &mut Bench) -> Outcome {
    let general: Vec<_> = map::registers(bench.camera)
        .into_iter()
        .filter(|spec| spec.access == Access::General)
        .collect();
    for _ in 0..40 {
        let mut bytes = Vec::new();
        for spec in &general {
            let values = spec.fields.iter().map(|limited| {
                limited
                    .field
                    .put(bench.random.random_range(limited.range.clone()))
            });
            let word = match (values.sum::<u32>(), spec.rule) {
                (word, Some(Rule::Even)) => word & !1,
                (word, Some(Rule::Ordered)) => word.max(word.rotate_left(16)),
                (word, _) => word,
            };
            bytes.extend(word.to_be_bytes());
        }
        bench.dpu.write_memory(map::GENERAL.start, &bytes)?;
        expect_eq!(
            bench
                .dpu
                .read_memory(map::GENERAL.start, bytes.len() as u32)?,
            bytes
        );
    }
    Ok(())
}

/// A word out of range is skipped, and those around it are stored.
fn block_write(bench: &mut Bench) -> Outcome {
    let words = [3_u32, 41, 1].map(u32::to_be_bytes);
    let reply = bench.dpu.send(request::unverified_write(
        map::OVERSCAN.address,
        words.as_flattened(),
    ))?;
    expect_eq!(reply.status, Status::GeneralError);
    expect_eq!(bench.dpu.read(map::OVERSCAN)?, 3);
    expect_eq!(
        bench.dpu.read(map::PACKET_LENGTH)?,
        Setup::reset(bench.camera).packet_length
    );
    expect_eq!(bench.dpu.read(map::SIDE)?, 1);
    Ok(())
}

fn power_pins(bench: &mut Bench) -> Outcome {
    for power in [1_u32, 2, 4, 8, 0] {
        bench.dpu.write(map::POWER, power | 0xFFF0)?;
        expect_eq!(u32::from(bench.rig().levels().power), power);
    }
    Ok(())
}

fn analog_channels(bench: &mut Bench) -> Outcome {
    let levels: [u16; map::ANALOG_CHANNELS] = bench.random.random();
    for levels in [levels, levels.map(|level| !level)] {
        bench.rig().set_analog(&levels)?;
        expect_eq!(
            bench.dpu.read_memory(map::ANALOG[0].address, 32)?,
            levels.map(u16::to_be_bytes).as_flattened()
        );
    }
    Ok(())
}

/// Dropped and refused packets are counted, a refusal's status is kept, and COMMAND clears both.
fn clear_errors(bench: &mut Bench) -> Outcome {
    bench.dpu.send(Request {
        key: 0,
        ..request::read(0, 4)
    })?;
    bench.status_of(Packet::eop([0x51]))?;
    expect_eq!(
        bench.dpu.read(map::RMAP_ERRORS)?,
        field::LAST_STATUS.put(3) | field::BAD_REQUESTS.put(2)
    );
    bench.clear_errors()?;
    expect_eq!(bench.dpu.read(map::RMAP_ERRORS)?, 0);
    expect_eq!(bench.dpu.read(map::COMMAND)?, 0);
    Ok(())
}

/// Unused words read 0, no address bit is ignored, and a read does not wrap to MODE.
fn unused_addresses(bench: &mut Bench) -> Outcome {
    bench.dpu.write_memory(map::LIST_BASE, &[0xA5; 4])?;
    let list_bits = bench.camera.list_bytes().ilog2();
    let aliases = [
        (map::MODE.address, 9),
        (map::ID.address, 11),
        (map::LIST_BASE, list_bits),
    ];
    let flipped = aliases
        .into_iter()
        .flat_map(|(address, from)| (from..32).map(move |bit| address ^ 1 << bit));
    for address in flipped.chain([0x00C, 0x144, 0x6FC, 0x71C, 0x740]) {
        if address != map::MODE.address && address != map::LIST_BASE {
            expect_eq!(
                (address, bench.dpu.read_memory(address, 4)?),
                (address, vec![0; 4])
            );
        }
    }
    expect_eq!(bench.dpu.read_memory(0xFFFF_FFF8, 24)?, [0; 24]);
    expect_eq!(bench.dpu.read_memory(0, 0x800)?.len(), 0x800);
    Ok(())
}

/// Every address line reaches its own words, and a read may run off either end.
fn list_memory(bench: &mut Bench) -> Outcome {
    let size = bench.camera.list_bytes();
    let offsets = (2..size.ilog2()).map(|bit| 1 << bit).chain([0, size - 4]);
    let written: Vec<(u32, [u8; 4])> = offsets
        .map(|offset| (map::LIST_BASE + offset, bench.random.random()))
        .collect();
    for (address, word) in &written {
        bench.dpu.write_memory(*address, word)?;
    }
    for (address, word) in &written {
        expect_eq!(bench.dpu.read_memory(*address, 4)?, word);
    }
    let [.., (first, first_word), (last, last_word)] = written[..] else {
        unreachable!("the ends were written last")
    };
    expect_eq!(
        bench.dpu.read_memory(first - 4, 8)?,
        [[0; 4], first_word].as_flattened()
    );
    expect_eq!(
        bench.dpu.read_memory(last, 8)?,
        [last_word, [0; 4]].as_flattened()
    );
    Ok(())
}

fn longest_transfer(bench: &mut Bench) -> Outcome {
    let length = MAX_TRANSFER.min(bench.camera.list_bytes());
    let bytes: Vec<u8> = (0..length).map(|_| bench.random.random()).collect();
    bench.dpu.write_memory(map::LIST_BASE, &bytes)?;
    expect_that!(
        bench
            .dpu
            .read_memory(map::LIST_BASE, MAX_TRANSFER)?
            .starts_with(&bytes),
        "the memory does not hold what was written"
    );
    expect_eq!(bench.dpu.read_memory(map::LIST_BASE, 0)?, [0_u8; 0]);
    expect_eq!(
        bench
            .dpu
            .send(request::unverified_write(map::LIST_BASE, &[]))?
            .status,
        Status::Success
    );
    Ok(())
}

/// A reply copies the initiator, the transaction and the instruction, and names the FEE.
fn reply_echoes_request(bench: &mut Bench) -> Outcome {
    for (initiator, transaction) in [(0x50, 0xA55A), (0xAF, 0x5AA5)] {
        let request = Request {
            initiator,
            transaction,
            ..request::read(map::ID.address, 4)
        };
        let reply = bench.reply_to(Packet::eop(request.encode()))?;
        let seen = reply.map(|reply| {
            (
                reply.initiator,
                reply.transaction,
                reply.instruction,
                reply.target,
                reply.data,
            )
        });
        expect_eq!(
            seen,
            Some((
                initiator,
                transaction,
                0x0C,
                0x51,
                bench.camera.id().to_be_bytes().to_vec()
            ))
        );
    }
    Ok(())
}

/// No address bit above the memory's own is ignored, in a read's first word or a later one.
fn reads_beside_the_list_memory(bench: &mut Bench) -> Outcome {
    let offset = bench.camera.list_bytes() / 2;
    bench
        .dpu
        .write_memory(map::LIST_BASE + offset, &[0xA5; 12])?;
    for bit in bench.camera.list_bytes().ilog2()..32 {
        let address = (map::LIST_BASE + offset) ^ 1 << bit;
        expect_eq!(
            (bit, bench.dpu.read_memory(address, 12)?),
            (bit, vec![0; 12])
        );
    }
    Ok(())
}
