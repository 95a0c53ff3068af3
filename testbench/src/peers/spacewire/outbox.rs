//! The packets and time-codes that wait to be sent.

use std::collections::VecDeque;

use feegate_icd::spacewire::{End, Packet};

use super::{Character, Event};

#[derive(Default)]
pub(super) struct Outbox {
    time_codes: VecDeque<u8>,
    packets: VecDeque<Packet>,
    /// Once the first packet has started, how many of its bytes have wholly left.
    bytes_sent: Option<usize>,
}

impl Outbox {
    pub fn push_packet(&mut self, packet: Packet) {
        self.packets.push_back(packet);
    }

    pub fn push_time_code(&mut self, value: u8) {
        self.time_codes.push_back(value);
    }

    pub fn is_empty(&self) -> bool {
        self.packets.is_empty() && self.time_codes.is_empty()
    }

    pub fn next_time_code(&self) -> Option<Character> {
        self.time_codes.front().copied().map(Character::TimeCode)
    }

    /// Starts the first packet if need be, and gives its first character that has not left.
    pub fn next_of_packet(&mut self) -> Option<Character> {
        let packet = self.packets.front()?;
        let position = *self.bytes_sent.get_or_insert(0);
        Some(match (packet.bytes.get(position), packet.end) {
            (Some(&byte), _) => Character::Data(byte),
            (None, End::Eop) => Character::Eop,
            (None, End::Eep) => Character::Eep,
        })
    }

    /// Moves past a character that has wholly left.
    pub fn sent(&mut self, character: Character) -> Option<Event> {
        match character {
            Character::Data(_) => self.bytes_sent = self.bytes_sent.map(|sent| sent + 1),
            Character::TimeCode(_) => _ = self.time_codes.pop_front(),
            Character::Eop | Character::Eep => {
                self.packets.pop_front();
                self.bytes_sent = None;
                return Some(Event::PacketSent);
            }
            Character::Null | Character::Fct | Character::Esc => {}
        }
        None
    }

    /// Discards a half-sent packet, and the time-codes, which would be stale after a reconnection.
    pub fn leave_run(&mut self) -> Option<Event> {
        self.time_codes.clear();
        let sent = self.bytes_sent.take()?;
        self.packets.pop_front();
        Some(Event::PacketCut { sent })
    }
}
