//! The link state machine. It decides each transition; the peer carries it out.

use feegate_icd::spacewire::LinkError;

use super::{Character, Device, NEVER};

/// The standard allows 5.82 to 7.22 µs.
const RESET_NS: u64 = 6_400;
/// The standard allows 11.64 to 14.33 µs.
pub(super) const WAIT_NS: u64 = 12_800;

/// The states of a link interface, under the standard's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    ErrorReset,
    ErrorWait,
    Ready,
    Started,
    Connecting,
    Run,
}

pub(super) enum Transition {
    Advance(State),
    /// Back to ErrorReset.
    Fall(Option<LinkError>),
}

/// How far the exchange of NULLs and FCTs has come since ErrorReset.
#[derive(Default)]
struct Handshake {
    got_null: bool,
    got_fct: bool,
    sent_null: bool,
    sent_fct: bool,
}

pub(super) struct Link {
    reset_clocks: u64,
    wait_clocks: u64,
    state: State,
    deadline: u64,
    listening_since: u64,
    handshake: Handshake,
    enabled: bool,
    withholds_fcts: bool,
}

impl Link {
    pub fn new(device: &Device) -> Self {
        Self {
            reset_clocks: device.clocks(RESET_NS),
            wait_clocks: device.clocks(WAIT_NS),
            state: State::ErrorReset,
            deadline: device.clocks(RESET_NS),
            listening_since: NEVER,
            handshake: Handshake::default(),
            enabled: false,
            withholds_fcts: false,
        }
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// The clock from which to call [`Self::expire`].
    pub fn deadline(&self) -> u64 {
        self.deadline
    }

    pub fn is_enabled(&self) -> bool {
        self.enabled
    }

    pub fn is_transmitting(&self) -> bool {
        matches!(self.state, State::Started | State::Connecting | State::Run)
    }

    /// The far end ignores everything before the first NULL, so an earlier FCT would be lost.
    pub fn may_send_fct(&self) -> bool {
        matches!(self.state, State::Connecting | State::Run)
            && self.handshake.sent_null
            && !self.withholds_fcts
    }

    pub fn set_enabled(&mut self, now: u64, enabled: bool) -> Option<Transition> {
        self.enabled = enabled;
        if self.state == State::Ready {
            self.start_timer(now);
        }
        (!enabled && self.is_transmitting()).then_some(Transition::Fall(None))
    }

    pub fn withhold_fcts(&mut self, now: u64, withhold: bool) {
        let changes = std::mem::replace(&mut self.withholds_fcts, withhold) != withhold;
        if changes && self.state == State::Connecting {
            self.start_timer(now);
        }
    }

    pub fn enter(&mut self, now: u64, state: State) {
        self.state = state;
        self.start_timer(now);
        if state == State::ErrorReset {
            self.handshake = Handshake::default();
            self.listening_since = NEVER;
        } else if state == State::ErrorWait {
            self.listening_since = now;
        }
    }

    pub fn expire(&self, transmitter_is_free: bool) -> Option<Transition> {
        match self.state {
            State::ErrorReset => Some(Transition::Advance(State::ErrorWait)),
            State::ErrorWait => Some(Transition::Advance(State::Ready)),
            State::Ready => transmitter_is_free.then_some(Transition::Advance(State::Started)),
            State::Started | State::Connecting => Some(Transition::Fall(None)),
            State::Run => None,
        }
    }

    /// The transition that the handshake has earned, if any.
    ///
    /// Run also waits for an FCT to have been sent. Otherwise a time-code could overtake the first
    /// FCT and find the far end still in Connecting.
    pub fn progress(&self) -> Option<Transition> {
        let handshake = &self.handshake;
        match self.state {
            State::Started if handshake.got_null => Some(Transition::Advance(State::Connecting)),
            State::Connecting if handshake.got_fct && handshake.sent_fct => {
                Some(Transition::Advance(State::Run))
            }
            _ => None,
        }
    }

    pub fn sent(&mut self, character: Character) -> Option<Transition> {
        if !self.is_transmitting() {
            return None;
        }
        self.handshake.sent_null |= character == Character::Null;
        self.handshake.sent_fct |= character == Character::Fct;
        self.progress()
    }

    pub fn received(&mut self, character: Character) -> Option<Transition> {
        match (self.state, character) {
            (State::Run | State::ErrorReset, _) => return None,
            (_, Character::Null) => self.handshake.got_null = true,
            (State::Connecting, Character::Fct) => self.handshake.got_fct = true,
            _ => return self.error(LinkError::Sequence),
        }
        self.progress()
    }

    /// Errors in characters count only after the first NULL.
    pub fn error(&self, error: LinkError) -> Option<Transition> {
        let counts = self.handshake.got_null;
        counts.then_some(Transition::Fall(Some(error)))
    }

    /// Silence is a disconnect only if a bit came after the receiver was enabled.
    pub fn silence(&self, last_edge: u64) -> Option<Transition> {
        let counts = last_edge >= self.listening_since;
        counts.then_some(Transition::Fall(Some(LinkError::Disconnect)))
    }

    fn start_timer(&mut self, now: u64) {
        self.deadline = match self.state {
            State::ErrorReset => now + self.reset_clocks,
            State::Ready if self.enabled => now,
            State::Connecting if self.withholds_fcts => NEVER,
            State::ErrorWait | State::Started | State::Connecting => now + self.wait_clocks,
            State::Ready | State::Run => NEVER,
        };
    }
}
