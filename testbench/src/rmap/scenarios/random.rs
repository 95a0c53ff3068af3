//! Random packets in random surroundings, which only the scoreboard judges.

use std::collections::BTreeSet;

use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::spacewire::{End, Packet};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::{Bench, Entry};
use crate::harness::{Outcome, entry};
use crate::rmap::guard::LONGEST_LAG;
use crate::rmap::memory::{NEVER, REFUSED_VALUE};
use crate::rmap::packets::{
    EVERY_KIND, INCREMENTING, READ_MODIFY_WRITE, WITH_REPLY, bytes_of, command_via,
    reply_address_bytes,
};

/// The codes of clause 5.6, and 0 for a dropped packet.
const EVERY_FAILURE: [u8; 12] = [0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12];

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(traffic).runs(6),
        entry!(instruction_bytes).runs(3),
        entry!(truncations).runs(3),
        entry!(slow_memory).runs(3),
        entry!(resets).runs(3),
    ]
}

fn pick<T: Copy>(random: &mut impl Rng, choices: &[T]) -> T {
    *choices.choose(random).expect("there are choices")
}

/// Changes all that is around the core, which must be idle.
fn shuffle_surroundings(bench: &mut Bench) {
    let random = &mut bench.core.random;
    bench.identity = random.random();
    bench.core.eagerness = [(); 2].map(|()| pick(random, &[1.0, 1.0, 0.8, 0.3]));
    bench.memory.usual_delays = 1..=pick(random, &[1, 3, 12]).min(bench.settings.timeout_clocks);
    bench.memory.stray_chance = pick(random, &[0.0, 0.1, 1.0]);
    bench.memory.is_volatile = true;
    bench.guard.lag = random.random_range(1..=LONGEST_LAG);
    // It forbids one store in eight, and any wrong bit on its pins changes which.
    let scramble = random.random::<u64>() | 1;
    bench.guard.rule = Box::new(move |store| {
        let kind = u64::from(store.is_verified) << 1 | u64::from(store.is_incrementing);
        let bits = u64::from(store.address) << 18 | u64::from(store.length) << 2 | kind;
        bits.wrapping_mul(scramble) >> 61 != 7
    });
}

fn lawful_instruction(random: &mut impl Rng) -> u8 {
    let kind = pick(random, &EVERY_KIND);
    let optional = match kind {
        READ => INCREMENTING,
        UNVERIFIED_WRITE | VERIFIED_WRITE => INCREMENTING | WITH_REPLY,
        _ => 0,
    };
    let (some, others): (u8, u8) = random.random();
    kind & !(optional & some & others) | pick(random, &[0, 0, 1, 2, 3])
}

/// A whole command. Each field is wrong or at a limit with the chance `oddness`.
fn random_command(bench: &mut Bench, instruction: u8, oddness: f64) -> Packet {
    let buffer = bench.settings.verify_bytes as u32;
    let mut request = bench.request(instruction, 0, &[]);
    let random = &mut bench.core.random;
    request.length = match instruction & !3 {
        READ_MODIFY_WRITE if random.random_bool(4.0 * oddness) => random.random_range(0..12),
        READ_MODIFY_WRITE => 8,
        _ if random.random_bool(2.0 * oddness) => pick(random, &[buffer, buffer + 4]),
        _ => 4 * random.random_range(0..6),
    };
    request.address = if random.random_bool(2.0 * oddness) {
        (request.length & !3)
            .wrapping_neg()
            .wrapping_add_signed(pick(random, &[-4, 0, 4]))
    } else {
        random.random::<u32>() & !3
    };
    let words: Vec<u32> = (0..request.length.div_ceil(4))
        .map(|_| match random.random_bool(oddness / 2.0) {
            true => REFUSED_VALUE,
            false => random.random(),
        })
        .collect();
    request.data = bytes_of(&words)[..request.length as usize].to_vec();
    let mut flip = |bits: u32| match random.random_bool(oddness) {
        true => 1 << random.random_range(0..bits),
        false => 0_u32,
    };
    request.target ^= flip(8) as u8;
    request.key ^= flip(8) as u8;
    request.extended_address ^= flip(8) as u8;
    request.address ^= flip(2);
    // A read of a lawful but great length would take most of the run.
    request.length ^= flip(5) | flip(9) << 15;
    let path: Vec<u8> = (0..random.random_range(0..=reply_address_bytes(instruction)))
        .map(|_| random.random::<u8>() * pick(random, &[0, 1, 1]))
        .collect();
    command_via(&request, &path)
}

/// Any packet: most are commands, and most of those are good.
fn random_packet(bench: &mut Bench) -> Packet {
    let random = &mut bench.core.random;
    let instruction = match random.random_range(0..20) {
        0 => return bench.core.random_packet(40),
        1 | 2 => random.random(),
        _ => lawful_instruction(random),
    };
    let mut packet = random_command(bench, instruction, 0.04);
    let random = &mut bench.core.random;
    let (bytes, anywhere) = (
        packet.bytes.len(),
        random.random_range(0..packet.bytes.len()),
    );
    match random.random_range(0..20) {
        0 | 1 => packet.bytes.truncate(anywhere),
        2 => packet
            .bytes
            .resize(bytes + 1 + anywhere % 9, random.random()),
        3 | 4 => packet.bytes[anywhere] ^= 1 << random.random_range(0..8),
        _ => {}
    }
    if random.random_ratio(1, 12) {
        packet.end = End::Eep;
    }
    packet
}

/// Bursts of packets with no gap between them, until every status has come.
pub fn traffic(bench: &mut Bench) -> Outcome {
    let (mut bursts, mut unseen) = (0, BTreeSet::from(EVERY_FAILURE));
    while bursts < 100 || !unseen.is_empty() {
        shuffle_surroundings(bench);
        for _ in 0..bench.core.random.random_range(1..=8) {
            let packet = random_packet(bench);
            bench.offer(packet);
        }
        for failure in bench.settle()?.failures {
            unseen.remove(&failure);
        }
        bursts += 1;
    }
    Ok(())
}

/// All 256, in a random order.
fn instruction_bytes(bench: &mut Bench) -> Outcome {
    let mut instructions: Vec<u8> = (0..=u8::MAX).collect();
    instructions.shuffle(&mut bench.core.random);
    for burst in instructions.chunks(8) {
        shuffle_surroundings(bench);
        for &instruction in burst {
            let packet = random_command(bench, instruction, 0.0);
            bench.offer(packet);
        }
        bench.settle()?;
    }
    Ok(())
}

/// A command cut after each of its bytes, with a whole one straight behind it.
fn truncations(bench: &mut Bench) -> Outcome {
    for kind in EVERY_KIND {
        shuffle_surroundings(bench);
        let field = bench.core.random.random_range(0..4);
        let whole = random_command(bench, kind | field, 0.0).bytes;
        for bytes in 0..=whole.len() {
            for cut in [Packet::eop(&whole[..bytes]), Packet::eep(&whole[..bytes])] {
                let instruction = lawful_instruction(&mut bench.core.random);
                let next = random_command(bench, instruction, 0.0);
                bench.offer(cut);
                bench.offer(next);
            }
        }
        bench.settle()?;
    }
    Ok(())
}

/// In each burst one access is answered at the time-out, soon after it, or never.
pub fn slow_memory(bench: &mut Bench) -> Outcome {
    let timeout = bench.settings.timeout_clocks;
    for _ in 0..50 {
        shuffle_surroundings(bench);
        let random = &mut bench.core.random;
        let soon_after = timeout + random.random_range(2..80);
        bench.memory.next_delays = vec![1; random.random_range(0..4)].into();
        (bench.memory.next_delays)
            .push_back(pick(random, &[timeout, timeout + 1, soon_after, NEVER]));
        for _ in 0..6 {
            let packet = random_packet(bench);
            bench.offer(packet);
        }
        bench.settle()?;
    }
    Ok(())
}

/// A reset at any moment of a burst, and another burst straight after it.
fn resets(bench: &mut Bench) -> Outcome {
    for _ in 0..80 {
        shuffle_surroundings(bench);
        for is_cut in [true, false] {
            for _ in 0..3 {
                let packet = random_packet(bench);
                bench.offer(packet);
            }
            if is_cut {
                let clocks = bench.core.random.random_range(1..200);
                bench.wait(clocks)?;
                bench.reset()?;
            }
        }
        bench.settle()?;
    }
    Ok(())
}
