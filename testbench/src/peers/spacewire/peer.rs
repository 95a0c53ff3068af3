//! The peer's interface, and the wiring between its parts.

use feegate_icd::spacewire::{LinkError, Packet};

use super::buffer::ReceiveBuffer;
use super::event::Log;
use super::ledger::Ledger;
use super::link::{Link, Transition};
use super::outbox::Outbox;
use super::receiver::Receiver;
use super::transmitter::{Mode, Origin, Transmitter};
use super::{BitClock, Character, DISCONNECT_NS, Device, Event, Peer, State, Wires};

impl Peer {
    /// A peer in ErrorReset with its link disabled. The seed decides the jitter.
    pub(crate) fn new(device: Device, clock: BitClock, seed: u64) -> Self {
        Self {
            now: 0,
            clock_ps: device.clock_ps,
            link: Link::new(&device),
            receiver: Receiver::new(device),
            ledger: Ledger::default(),
            buffer: ReceiveBuffer::new(),
            transmitter: Transmitter::new(clock, seed),
            outbox: Outbox::default(),
            log: Log::default(),
            ignores_credit: false,
        }
    }

    /// Runs one clock of the device, and gives the levels that it samples next.
    #[inline]
    pub(crate) fn step(&mut self, from_device: Wires) -> Wires {
        if from_device != self.receiver.wires() {
            if !self.receiver.try_routine_edge(self.now, from_device) {
                self.receive(from_device);
            }
        } else if self.receiver.has_timed_out(self.now) {
            self.notice_silence();
        }
        if self.now >= self.link.deadline() {
            self.follow(self.link.expire(self.transmitter.is_off()));
        }
        let now_ps = self.now_ps();
        if now_ps >= self.transmitter.line.due_ps() && !self.transmitter.try_routine_bit(now_ps) {
            self.transmit();
        }
        self.now += 1;
        self.transmitter.line.wires()
    }

    /// The oldest event not yet taken.
    #[inline]
    pub(crate) fn poll(&mut self) -> Option<Event> {
        self.log.pop()
    }

    pub(crate) fn state(&self) -> State {
        self.link.state()
    }

    /// Takes effect from the next bit.
    pub(crate) fn set_clock(&mut self, clock: BitClock) {
        self.transmitter.set_clock(clock, self.clock_ps);
    }

    /// LinkStart: keeps trying, and reconnects after every fall, until [`Self::stop`].
    pub(crate) fn start(&mut self) {
        let transition = self.link.set_enabled(self.now, true);
        self.follow(transition);
    }

    /// Disables the link. No further bit is sent, not even of a script, and the wires go low.
    pub(crate) fn stop(&mut self) {
        let transition = self.link.set_enabled(self.now, false);
        self.follow(transition);
        self.stop_transmitter();
    }

    /// Stops, and drops all that was still to be sent.
    pub(crate) fn abandon(&mut self) {
        self.stop();
        self.outbox = Outbox::default();
    }

    /// Queues a packet, which waits for Run and for credit.
    pub(crate) fn send(&mut self, packet: Packet) {
        self.outbox.push_packet(packet);
    }

    /// Queues a time-code, which waits for Run and is discarded if the peer leaves Run first.
    pub(crate) fn send_time_code(&mut self, value: u8) {
        self.outbox.push_time_code(value);
    }

    /// Whether any packet, time-code, injected character or script has yet to leave.
    pub(crate) fn is_sending(&self) -> bool {
        !self.outbox.is_empty() || self.transmitter.is_injecting() || self.transmitter.is_scripted()
    }

    /// Sets how fast the host empties the 56-character receive buffer, and so how fast FCTs go
    /// out: `Some(0)` at once, `None` never. A fall of the link empties it too.
    pub(crate) fn set_drain(&mut self, clocks_per_character: Option<u32>) {
        self.buffer.set_drain(self.now, clocks_per_character);
    }

    /// The characters that the device now allows the peer to send. Injected ones use it up too.
    pub(crate) fn credit(&self) -> u32 {
        self.ledger.peer_credit()
    }

    /// The characters that the peer now allows the device to send.
    pub(crate) fn device_credit(&self) -> i64 {
        self.ledger.device_credit()
    }

    /// Whether every edge of an FCT has crossed in each direction, which lets the device into Run.
    pub(crate) fn device_may_run(&self) -> bool {
        self.ledger.peer_sent_fct()
            && (self.ledger.device_sent_fct() || self.receiver.bits_behind_fct().is_some())
    }

    /// The clocks between the device's last two edges, or 0 before there have been two.
    pub(crate) fn device_bit_clocks(&self) -> u32 {
        self.receiver.bit_clocks()
    }

    /// Sends these next, back to back and with correct parity, whatever the credit and state.
    pub(crate) fn inject(&mut self, characters: &[Character]) {
        self.transmitter.faults.injected.extend(characters);
    }

    /// Inverts the next parity bit.
    pub(crate) fn corrupt_parity(&mut self) {
        self.transmitter.faults.corrupt_parity = true;
    }

    /// Inverts the bit that follows `after_bits` good ones, keeping the data-strobe coding valid.
    /// From then until the device falls silent, its use of credit is not checked.
    pub(crate) fn flip_bit(&mut self, after_bits: u32) {
        self.transmitter.faults.flip_after_bits = Some(after_bits);
    }

    /// Makes the bit that is on the wires last this long.
    pub(crate) fn stretch_bit(&mut self, nanoseconds: u64) {
        self.transmitter.line.stretch_bit(1000 * nanoseconds);
    }

    /// In Run, sends queued packets without waiting for credit.
    pub(crate) fn ignore_credit(&mut self, ignore: bool) {
        self.ignores_credit = ignore;
    }

    /// Sends no FCT, and stays in Connecting without a time-out so that the device's can be timed.
    pub(crate) fn withhold_fcts(&mut self, withhold: bool) {
        self.link.withhold_fcts(self.now, withhold);
    }

    /// Drives exactly these characters from idle wires and then goes silent. The device can check
    /// a character's parity only if another follows it.
    ///
    /// # Panics
    ///
    /// If the link is not stopped.
    pub(crate) fn script(&mut self, characters: &[Character], bits_per_second: u32) {
        assert!(!self.link.is_enabled(), "a script needs a stopped link");
        self.stop_transmitter();
        self.transmitter.faults.injected = characters.iter().copied().collect();
        self.start_transmitter(Mode::Script { bits_per_second });
    }

    fn now_ps(&self) -> u64 {
        self.now * self.clock_ps
    }

    #[inline(never)]
    fn receive(&mut self, wires: Wires) {
        if self.receiver.is_silent() {
            self.notice_start();
        }
        // The last bit of the device's first FCT must still be as long as the others.
        let ends_first_fct =
            !self.ledger.device_sent_fct() && self.receiver.bits_behind_fct() == Some(0);
        let may_run = self.device_may_run() && !ends_first_fct;
        match self.receiver.edge(self.now, wires, may_run, &mut self.log) {
            Ok(None) => {}
            Ok(Some(character)) => self.accept(character),
            Err(error) => self.follow(self.link.error(error)),
        }
    }

    fn accept(&mut self, character: Character) {
        self.log.received(character);
        if character.takes_credit() && self.state() == State::Run {
            self.buffer.store(self.now);
        }
        let mut transition = self.link.received(character);
        if let Err(violation) = self.ledger.device_sent(character) {
            self.log.violation(self.now, violation);
            transition = transition.or(self.link.error(LinkError::Credit));
        }
        self.follow(transition);
    }

    #[cold]
    fn notice_start(&mut self) {
        // An FCT that left just before the device's first edge may count; an older one cannot.
        let disconnect_ps = self.transmitter.line.last_edge_ps() + 1000 * DISCONNECT_NS;
        if self.now_ps() > disconnect_ps {
            self.ledger = Ledger::default();
        }
        self.ledger.device_started();
        self.log.push(Event::DeviceStarted);
    }

    #[cold]
    fn notice_silence(&mut self) {
        let last_edge = self.receiver.fall_silent(self.now, &mut self.log);
        self.log.device_silent(last_edge);
        self.follow(self.link.silence(last_edge));
        self.ledger = Ledger::default();
    }

    #[inline(never)]
    fn transmit(&mut self) {
        let now_ps = self.now_ps();
        self.transmitter.line.advance(now_ps);
        loop {
            if let Some((character, origin)) = self.transmitter.take_sent(now_ps) {
                self.record_sent(character, origin);
            }
            if !self.transmitter.line.wants_bit(now_ps) {
                return;
            }
            if self.transmitter.wants_character() {
                let Some((character, origin)) = self.choose_character() else {
                    return self.stop_transmitter();
                };
                self.transmitter.load(character, origin);
            }
            if self.transmitter.shift(now_ps) {
                self.ledger.suspend();
            }
        }
    }

    /// Injected characters, then the standard's order of priority. `None` ends a script.
    fn choose_character(&mut self) -> Option<(Character, Origin)> {
        if let Some(character) = self.transmitter.faults.injected.pop_front() {
            return Some((character, Origin::Injected));
        }
        if self.transmitter.is_scripted() {
            return None;
        }
        let is_running = self.state() == State::Run;
        if is_running && let Some(time_code) = self.outbox.next_time_code() {
            return Some((time_code, Origin::Outbox));
        }
        if self.link.may_send_fct() && self.buffer.promise_room(self.now) {
            return Some((Character::Fct, Origin::Link));
        }
        if is_running
            && (self.ignores_credit || self.credit() > 0)
            && let Some(character) = self.outbox.next_of_packet()
        {
            return Some((character, Origin::Outbox));
        }
        Some((Character::Null, Origin::Link))
    }

    fn record_sent(&mut self, character: Character, origin: Origin) {
        self.ledger.peer_sent(character);
        match origin {
            Origin::Link => {
                let transition = self.link.sent(character);
                self.follow(transition);
            }
            Origin::Outbox => {
                if let Some(event) = self.outbox.sent(character) {
                    self.log.push(event);
                }
            }
            Origin::Injected => {}
        }
    }

    fn start_transmitter(&mut self, mode: Mode) {
        if self.receiver.is_silent() {
            self.ledger = Ledger::default();
        }
        self.transmitter.start(self.now_ps(), mode);
    }

    fn stop_transmitter(&mut self) {
        if let Some((character, origin)) = self.transmitter.stop(self.now_ps()) {
            self.record_sent(character, origin);
        }
    }

    #[inline]
    fn follow(&mut self, transition: Option<Transition>) {
        match transition {
            None => {}
            Some(Transition::Advance(state)) => self.advance(state),
            Some(Transition::Fall(error)) => self.fall(error),
        }
    }

    #[cold]
    fn advance(&mut self, state: State) {
        self.link.enter(self.now, state);
        if state == State::Started {
            self.start_transmitter(Mode::Starting);
        } else if state == State::Run {
            self.transmitter.set_mode(Mode::Running);
            self.log.push(Event::Up);
        }
        self.follow(self.link.progress());
    }

    #[cold]
    fn fall(&mut self, error: Option<LinkError>) {
        let left = self.state();
        self.link.enter(self.now, State::ErrorReset);
        self.buffer.clear();
        // A script is not the link's to end.
        if !self.transmitter.is_scripted() {
            self.stop_transmitter();
        }
        if left == State::Run
            && let Some(event) = self.outbox.leave_run()
        {
            self.log.push(event);
        }
        if matches!(left, State::Connecting | State::Run) {
            self.log.push(Event::Down(error));
        }
    }
}
