//! Reads the limbs and the events out of their packets.

use super::PIXELS;
use super::packet::{
    ADDRESS, Apid, CYCLE, FIRST_ADDRESS, LIMB_DOWN, LIMB_SENSOR, MISSED_CYCLE, NEXT_ADDRESS,
    NO_LIMB, Packet,
};
use crate::register::Field;

/// A record of a limb packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LimbRecord {
    /// A line crossed its trigger level.
    Limb(Limb),
    /// This sensor's line did not.
    NoLimb(usize),
    /// A cycle was not read.
    MissedCycle,
}

/// Where a solar sensor's line crosses its trigger level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limb {
    /// 0 to 2.
    pub sensor: usize,
    /// The level falls as the address rises.
    pub is_down: bool,
    /// That of the first value on the new side.
    pub address: usize,
    /// The values round it, by rising address.
    pub values: Vec<u8>,
}

/// The roll sensor's values round some triggers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// The ticks from the packet's time to its first trigger.
    pub cycle: i16,
    /// That of each row's first value.
    pub address: usize,
    /// One for each cycle, all equally long. The first trigger is in row SUM_TIME + 1.
    pub rows: Vec<Vec<u16>>,
}

/// An event as the draft allows it: each cycle may have its own pixels. The core sends only
/// rectangles, which [`Event`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnyEvent {
    /// The ticks from the packet's time to its first trigger.
    pub cycle: i16,
    /// For each cycle, the address of its first value, and the values.
    pub rows: Vec<(usize, Vec<u16>)>,
}

impl AnyEvent {
    /// The same event, if all its cycles have the same pixels.
    pub fn rectangle(&self) -> Option<Event> {
        let (address, first) = self.rows.first()?;
        let is_alike =
            |(other, row): &(usize, Vec<u16>)| other == address && row.len() == first.len();
        self.rows.iter().all(is_alike).then(|| Event {
            cycle: self.cycle,
            address: *address,
            rows: self.rows.iter().map(|(_, row)| row.clone()).collect(),
        })
    }
}

/// Why a packet's data are not the records that were asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// It has another ID.
    #[error("its application ID is {}", *.0 as u16)]
    Apid(Apid),
    /// The record that starts at this data word, from 0, breaks the format.
    #[error("the record at its data word {0} is malformed")]
    Malformed(usize),
}

fn get(field: Field, word: u16) -> usize {
    field.get(word.into()) as usize
}

impl Packet {
    /// The records of a limb packet. It does not say how long they are, so `values` must be
    /// BELOW + ABOVE.
    ///
    /// With BELOW at 0, a limb that goes down at the last pixel can have the words of a line
    /// without limbs. It is read as the latter if the packet has EF1.
    pub fn limbs(&self, values: usize) -> Result<Vec<LimbRecord>, RecordError> {
        let records = self.data_of(Apid::Limbs)?;
        let length = 1 + values.div_ceil(2);
        read_each(records.chunks(length), |words| {
            self.limb(words).filter(|_| words.len() == length)
        })
    }

    /// The records of an event packet, which must all be rectangles.
    pub fn events(&self) -> Result<Vec<Event>, RecordError> {
        read_each(self.event_words()?, |words| event(words)?.rectangle())
    }

    /// Likewise, in any shape.
    pub fn any_events(&self) -> Result<Vec<AnyEvent>, RecordError> {
        read_each(self.event_words()?, event)
    }

    fn event_words(&self) -> Result<impl Iterator<Item = &[u16]>, RecordError> {
        let records = self.data_of(Apid::Events)?;
        Ok(records.chunk_by(|_, &next| get(FIRST_ADDRESS, next) == 0))
    }

    fn data_of(&self, apid: Apid) -> Result<&[u16], RecordError> {
        (self.apid == apid)
            .then_some(&self.data[..])
            .ok_or(RecordError::Apid(self.apid))
    }

    fn limb(&self, words: &[u16]) -> Option<LimbRecord> {
        if self.cycle_missing && words.iter().all(|&word| word == MISSED_CYCLE) {
            return Some(LimbRecord::MissedCycle);
        }
        let (&first, rest) = words.split_first()?;
        // The highest bit that is set decides, and those below it are not controlled (figure 19).
        let sensor = get(LIMB_SENSOR, first).checked_ilog2()? as usize;
        let is_filler = first & NO_LIMB == NO_LIMB && rest.iter().all(|&word| word == u16::MAX);
        Some(if is_filler && self.limb_missing {
            LimbRecord::NoLimb(sensor)
        } else {
            LimbRecord::Limb(Limb {
                sensor,
                is_down: get(LIMB_DOWN, first) == 1,
                address: get(ADDRESS, first),
                values: rest.iter().flat_map(|word| word.to_be_bytes()).collect(),
            })
        })
    }
}

fn read_each<'a, R>(
    records: impl Iterator<Item = &'a [u16]>,
    read: impl Fn(&[u16]) -> Option<R>,
) -> Result<Vec<R>, RecordError> {
    let mut start = 0;
    let read_next = |words: &[u16]| {
        let record = read(words).ok_or(RecordError::Malformed(start));
        start += words.len();
        record
    };
    records.map(read_next).collect()
}

fn event(words: &[u16]) -> Option<AnyEvent> {
    let (&[first, cycle], rest) = words.split_first_chunk()?;
    if (get(FIRST_ADDRESS, first), get(NEXT_ADDRESS, first)) != (1, 0) {
        return None;
    }
    let mut rows = vec![(get(ADDRESS, first), Vec::new())];
    for &word in rest {
        match get(NEXT_ADDRESS, word) {
            1 => rows.push((get(ADDRESS, word), Vec::new())),
            _ => rows.last_mut()?.1.push(word),
        }
    }
    let is_row = |(address, row): &(usize, Vec<u16>)| {
        !row.is_empty() && address + row.len() <= PIXELS && row.iter().all(|&value| value < 1024)
    };
    let spare_bits = u16::BITS as usize - CYCLE.width;
    rows.iter().all(is_row).then_some(AnyEvent {
        cycle: (cycle << spare_bits) as i16 >> spare_bits,
        rows,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(apid: Apid, data: &[u16]) -> Packet {
        Packet {
            apid,
            sequence: 0,
            time: 0,
            continues: false,
            limb_missing: true,
            cycle_missing: true,
            versions: [0; 3],
            data: data.to_vec(),
        }
    }

    #[test]
    fn each_kind_of_limb_record_is_read() {
        let mut limbs = packet(
            Apid::Limbs,
            &[0x5555, 0x5555, 0x2923, 0xC80A, 0x4FFF, 0xFFFF],
        );
        let down = |sensor, address, values: [u8; 2]| {
            LimbRecord::Limb(Limb {
                sensor,
                is_down: true,
                address,
                values: values.into(),
            })
        };
        let (missed, limb) = (LimbRecord::MissedCycle, down(1, 0x123, [200, 10]));
        assert_eq!(
            limbs.limbs(1),
            Ok(vec![missed, limb, LimbRecord::NoLimb(2)])
        );
        limbs.limb_missing = false;
        assert_eq!(limbs.limbs(2).unwrap()[2], down(2, 2047, [255; 2]));
        assert_eq!(
            packet(Apid::Limbs, &[0x1001, 0x8FFF]).limbs(0),
            Err(RecordError::Malformed(1))
        );
        assert_eq!(limbs.events(), Err(RecordError::Apid(Apid::Limbs)));
        limbs.data.pop();
        assert_eq!(limbs.limbs(2), Err(RecordError::Malformed(4)));
    }

    #[test]
    fn the_highest_bit_of_a_sensors_code_decides() {
        for (code, sensor) in (1..16).zip([0, 1, 1, 2, 2, 2, 2, 9, 0, 1, 1, 2, 2, 2, 2]) {
            let found = match packet(Apid::Limbs, &[code << 12]).limbs(0).as_deref() {
                Ok([LimbRecord::Limb(limb)]) => limb.sensor,
                _ => 9,
            };
            assert_eq!(found, sensor, "code {code}");
        }
    }

    #[test]
    fn events_are_read_with_the_sign_of_their_cycle() {
        let words = [0x8005, 3, 1, 2, 0x4005, 3, 4, 0x87FF, 0x7FFE, 9, 0x47FF, 8];
        let event = |cycle, address, rows| Event {
            cycle,
            address,
            rows,
        };
        assert_eq!(
            packet(Apid::Events, &words).events(),
            Ok(vec![
                event(3, 5, vec![vec![1, 2], vec![3, 4]]),
                event(-2, 2047, vec![vec![9], vec![8]]),
            ])
        );
        for (damaged, start) in [
            (&words[2..], 0),
            (&words[..6], 0),
            (&words[..9], 7),
            (&[0x87FF, 0, 1, 2], 0),
            (&[0x8005, 0, 1, 0x4006, 2], 0),
        ] {
            let events = packet(Apid::Events, damaged).events();
            assert_eq!(events, Err(RecordError::Malformed(start)));
        }
    }
}
