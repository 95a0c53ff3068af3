//! The guard, and a memory that refuses, is slow, or answers when it should not.

use std::collections::BTreeMap;

use feegate_icd::rmap::Request;
use feegate_icd::rmap::Status::{GeneralError, NotAuthorised, Success};
use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::spacewire::Packet;
use feegate_model::rmap::Access::{Read, Write};
use feegate_model::rmap::Store;
use rand::Rng;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::guard::LONGEST_LAG;
use crate::rmap::memory::REFUSED_VALUE;
use crate::rmap::packets::{
    EVERY_KIND, INCREMENTING, READ_MODIFY_WRITE, bytes_of, command, command_via, reply,
};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(lagging_guard),
        entry!(reads_are_not_guarded),
        entry!(refused_word),
        entry!(answer_just_in_time),
        entry!(answer_just_too_late),
        entry!(slow_link_is_no_timeout),
        entry!(late_answer_to_a_read).clocks(250_000),
        entry!(late_answer_to_a_write).clocks(250_000),
        entry!(stray_answers),
        entry!(reset_at_every_clock).clocks(150_000),
    ]
}

/// A guard that allows only the very command lets all of it through, and one that forbids only that
/// stops it.
fn lagging_guard(bench: &mut Bench) -> Outcome {
    for lag in 1..=LONGEST_LAG {
        bench.guard.lag = lag;
        for (instruction, bytes, length, is_verified) in [
            (UNVERIFIED_WRITE, 260, 260, false),
            (VERIFIED_WRITE & !INCREMENTING, 12, 12, true),
            (UNVERIFIED_WRITE & !INCREMENTING, 8, 8, false),
            (READ_MODIFY_WRITE, 8, 4, true),
            (UNVERIFIED_WRITE, 0, 0, false),
            (VERIFIED_WRITE, 16, 16, true),
            (READ_MODIFY_WRITE, 0, 0, true),
        ] {
            let store = Store {
                address: bench.core.random.random_range(0..0x1000_0000) * 4,
                length,
                is_verified,
                is_incrementing: instruction & INCREMENTING != 0,
            };
            let request = bench.request(instruction, store.address, &vec![0; bytes]);
            let returned = vec![0; bytes - usize::from(length)];
            bench.guard.rule = Box::new(move |shown| shown == store);
            bench.expect_reply(&request, Success, &returned)?;
            bench.guard.rule = Box::new(move |shown| shown != store);
            // Another command comes between, so that the pins do not still show this one.
            let other = bench.request(READ, !store.address & !3, &[]);
            bench.expect_reply(&other, Success, &[])?;
            bench.expect_refusal(&request, NotAuthorised)?;
        }
    }
    Ok(())
}

fn reads_are_not_guarded(bench: &mut Bench) -> Outcome {
    bench.guard.rule = Box::new(|_| false);
    let read = bench.request(READ, 0x40, &[0; 8]);
    bench.expect_reply(&read, Success, &[0; 8]).map(drop)
}

/// An unverified write goes on, a verified one stops, and a read-modify-write returns no data.
fn refused_word(bench: &mut Bench) -> Outcome {
    for refused in 0..3 {
        let mut words = [1, 2, 3];
        words[refused] = REFUSED_VALUE;
        let all = [0, 1, 2].map(|index| Write(0x40 + 4 * index as u32, words[index]));
        for (instruction, accesses) in [(UNVERIFIED_WRITE, 3), (VERIFIED_WRITE, refused + 1)] {
            let write = bench.request(instruction, 0x40, &bytes_of(&words));
            let seen = bench.expect_reply(&write, GeneralError, &[])?;
            expect_eq!(seen, all[..accesses]);
        }
    }
    let request = bench.request(READ_MODIFY_WRITE, 0x40, &bytes_of(&[REFUSED_VALUE, !0]));
    expect_eq!(
        bench.expect_reply(&request, GeneralError, &[])?,
        [Read(0x40), Write(0x40, REFUSED_VALUE)]
    );
    Ok(())
}

/// A command of two accesses, or a verified write of one, which fits any buffer.
fn short_command(bench: &mut Bench, instruction: u8, address: u32) -> Request {
    let bytes = if instruction == VERIFIED_WRITE { 4 } else { 8 };
    let data = bench.random_bytes(bytes);
    bench.request(instruction, address, &data)
}

/// Sends a command of the kind `instruction` behind whatever is queued. It must succeed, and touch
/// only its own words.
fn expect_to_work(bench: &mut Bench, instruction: u8) -> Outcome {
    let old: [u32; 2] = bench.core.random.random();
    bench.memory.words = BTreeMap::from([(0x40, old[0]), (0x44, old[1])]);
    let request = short_command(bench, instruction, 0x40);
    let (mut new, old) = (bytes_of(&old), bytes_of(&old));
    let returned = match instruction {
        READ => &old[..],
        READ_MODIFY_WRITE => {
            let (data, mask) = request.data.split_at(4);
            for (byte, (data, mask)) in new.iter_mut().zip(data.iter().zip(mask)) {
                *byte ^= (*byte ^ data) & mask;
            }
            &old[..4]
        }
        _ => {
            new[..request.data.len()].copy_from_slice(&request.data);
            &[]
        }
    };
    let last = bench.exchange(command(&request))?.replies.pop();
    let expected = Packet::eop(reply(&request, Success, returned));
    bench.core.expect_packets(last.as_slice(), &[expected])?;
    let stored: Vec<u32> = bench.memory.words.values().copied().collect();
    expect_eq!(bytes_of(&stored), new);
    Ok(())
}

/// Each access has the whole time to itself.
pub fn answer_just_in_time(bench: &mut Bench) -> Outcome {
    let timeout = bench.settings.timeout_clocks;
    bench.memory.usual_delays = timeout..=timeout;
    (EVERY_KIND.into_iter()).try_for_each(|instruction| expect_to_work(bench, instruction))
}

/// The answer comes with `bus_abandon`, to the first access or to the second. None follows.
pub fn answer_just_too_late(bench: &mut Bench) -> Outcome {
    let late = bench.settings.timeout_clocks + 1;
    for instruction in EVERY_KIND {
        for delays in [&[late][..], &[1, late]] {
            let length = match instruction {
                READ_MODIFY_WRITE => 8,
                VERIFIED_WRITE => bench.settings.verify_bytes.min(12),
                _ => 12,
            };
            if length < 4 * delays.len() {
                continue;
            }
            bench.memory.next_delays.extend(delays);
            let request = bench.request(instruction, 0x40, &vec![0; length]);
            let expected = match instruction {
                READ => Packet::eep(&reply(&request, Success, &[0; 12])[..8 + 4 * delays.len()]),
                _ => Packet::eop(reply(&request, GeneralError, &[])),
            };
            let trace = bench.exchange(command(&request))?;
            bench.core.expect_packets(&trace.replies, &[expected])?;
            expect_eq!(trace.failures, [1]);
            expect_eq!(trace.records.len(), delays.len());
        }
    }
    Ok(())
}

/// Only the memory is timed: a packet may pause, and a reply be held up, for longer.
fn slow_link_is_no_timeout(bench: &mut Bench) -> Outcome {
    let (pause, data) = (bench.settings.timeout_clocks + 50, bench.random_bytes(8));
    let write = bench.request(UNVERIFIED_WRITE, 0x40, &data);
    bench.offer(command(&write));
    for characters in [9, 7, 2, 2, 4, 1] {
        bench.pause_after(characters, pause)?;
    }
    let read = bench.request(READ, 0x40, &data);
    bench.offer(command(&read));
    while bench.core.from_core.len() < 2 {
        let taken = bench.core.arriving.len();
        bench.core.eagerness[1] = 1.0;
        bench.step()?;
        bench.core.eagerness[1] = 0.0;
        if bench.core.arriving.len() > taken {
            bench.wait(pause)?;
        }
    }
    let expected = [reply(&write, Success, &[]), reply(&read, Success, &data)];
    let replies = bench.settle()?.replies;
    (bench.core).expect_packets(&replies, &expected.map(Packet::eop))
}

/// The answer to an abandoned access comes in each clock up to that of the next command's first
/// pulse.
fn sweep_late_answer(bench: &mut Bench, abandoned: u8, next: u8) -> Outcome {
    let mut delay = bench.settings.timeout_clocks;
    bench.memory.has_met_a_pulse = false;
    while !bench.memory.has_met_a_pulse {
        delay += 1;
        bench.memory.next_delays.push_back(delay);
        let request = short_command(bench, abandoned, 0x10);
        bench.offer(command(&request));
        expect_to_work(bench, next)?;
    }
    Ok(())
}

fn late_answer_to_a_read(bench: &mut Bench) -> Outcome {
    sweep_late_answer(bench, READ, VERIFIED_WRITE)?;
    sweep_late_answer(bench, READ_MODIFY_WRITE, UNVERIFIED_WRITE)
}

fn late_answer_to_a_write(bench: &mut Bench) -> Outcome {
    sweep_late_answer(bench, VERIFIED_WRITE, READ)?;
    sweep_late_answer(bench, UNVERIFIED_WRITE, READ_MODIFY_WRITE)
}

/// Each kind after each, which only a short time-out makes affordable.
pub fn late_answer_to_each_kind(bench: &mut Bench) -> Outcome {
    for abandoned in EVERY_KIND {
        for next in EVERY_KIND {
            sweep_late_answer(bench, abandoned, next)?;
        }
    }
    Ok(())
}

/// `memory_done` is high in some, and then in all, of the clocks in which no access is open.
fn stray_answers(bench: &mut Bench) -> Outcome {
    for chance in [0.05, 0.5, 1.0] {
        bench.memory.stray_chance = chance;
        for eagerness in [[1.0, 1.0], [0.3, 1.0], [1.0, 0.3]] {
            bench.core.eagerness = eagerness;
            for instruction in EVERY_KIND.repeat(3) {
                expect_to_work(bench, instruction)?;
            }
        }
    }
    Ok(())
}

/// Nothing is left of a command, of its reply or of its open access.
fn reset_at_every_clock(bench: &mut Bench) -> Outcome {
    bench.memory.usual_delays = 2..=2;
    for (turn, instruction) in EVERY_KIND.into_iter().enumerate() {
        for clocks in 1.. {
            let request = short_command(bench, instruction | 1, 0x10);
            bench.offer(command_via(&request, &[3, 4]));
            bench.wait(clocks)?;
            let is_whole = !bench.core.from_core.is_empty();
            bench.reset()?;
            expect_to_work(bench, EVERY_KIND[(turn + clocks as usize) % 4])?;
            if is_whole {
                break;
            }
        }
    }
    Ok(())
}
