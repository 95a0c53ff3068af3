//! What a limb packet does not say: how long its records are, and which cycle each is from.

use feegate_icd::hessi::SOLAR_SENSORS;
use feegate_icd::hessi::packet::Packet;
use feegate_icd::hessi::record::LimbRecord;

/// The most that BELOW + ABOVE can be.
const MOST_VALUES: usize = 62;

/// The number of values with which a packet's records follow each other as the core sends them.
/// That of the packet before is tried first.
pub fn guess_values(packet: &Packet, before: Option<usize>) -> Option<usize> {
    let mut guesses = before.into_iter().chain((0..=MOST_VALUES).step_by(2));
    guesses.find(|&values| packet.limbs(values).is_ok_and(|it| is_in_order(&it)))
}

/// Each record's cycle, in ticks from the packet's time.
pub fn cycles(records: &[LimbRecord]) -> Vec<i64> {
    // The cycles missed before the one that opened the packet lie before its time.
    let leading = records.iter().take_while(|it| sensor(it).is_none()).count();
    let mut cycle = -(leading as i64);
    let mut cycles = vec![cycle];
    for pair in records.windows(2) {
        let is_same = matches!((sensor(&pair[0]), sensor(&pair[1])), (Some(a), Some(b)) if a <= b);
        cycle += i64::from(!is_same);
        cycles.push(cycle);
    }
    cycles
}

fn sensor(record: &LimbRecord) -> Option<usize> {
    match record {
        LimbRecord::Limb(limb) => Some(limb.sensor),
        LimbRecord::NoLimb(sensor) => Some(*sensor),
        LimbRecord::MissedCycle => None,
    }
}

fn is_in_order(records: &[LimbRecord]) -> bool {
    records.windows(2).all(|pair| match pair {
        [LimbRecord::Limb(limb), LimbRecord::Limb(next)] if limb.sensor == next.sensor => {
            limb.address < next.address && limb.is_down != next.is_down
        }
        // A limb at the last pixel can have the words of a line without any.
        [LimbRecord::Limb(limb), LimbRecord::NoLimb(next)] if limb.sensor == *next => !limb.is_down,
        _ => {
            let next = sensor(&pair[0]).map_or(0, |sensor| (sensor + 1) % SOLAR_SENSORS);
            next == sensor(&pair[1]).unwrap_or(0)
        }
    })
}
