//! The golden model behind a [`Connection`].

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use feegate_icd::plato::{Camera, Profile};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{AnyFee, Packets, Scene};

use super::dpu::{Connection, DpuError, LinkEvent, check_range};

/// Ten bits at 40 Mbit/s (IF-531).
const UPLINK_BYTE: Duration = Duration::from_nanos(250);
/// Ten bits at 100 Mbit/s (IF-532).
const DOWNLINK_BYTE: Duration = Duration::from_nanos(100);

/// A FEE without gateware: the golden model, on links that run in virtual time.
///
/// Time passes only while a DPU waits, and costs nothing. A readout goes as fast as the links carry
/// it, whatever the CCD timing, and each packet is made when its turn comes.
pub struct ModelFee {
    fee: AnyFee,
    scene: Arc<dyn Scene>,
    links: Vec<Link>,
    events: VecDeque<(usize, LinkEvent)>,
    now: Duration,
    /// While the FEE makes its own syncs, the time of the next.
    next_sync: Option<Duration>,
}

#[derive(Default)]
struct Link {
    is_running: bool,
    requests: VecDeque<Packet>,
    replies: VecDeque<Packet>,
    /// What is left of the readout, until its last packet has ended.
    readout: Option<Packets>,
    uplink: Option<Crossing>,
    downlink: Option<Crossing>,
}

/// A packet on the wire.
struct Crossing {
    ends_at: Duration,
    /// `None` if its turn came while the link was down.
    packet: Option<Packet>,
    is_data: bool,
}

impl Crossing {
    fn new(packet: Packet, now: Duration, byte_time: Duration) -> Self {
        let characters = packet.bytes.len() as u32 + 1;
        Self {
            ends_at: now.saturating_add(byte_time * characters),
            packet: Some(packet),
            is_data: false,
        }
    }
}

impl ModelFee {
    /// A FEE as after reset, with no link started and a scene of zeros.
    pub fn new(camera: Camera) -> Self {
        Self::with_profile(camera.into())
    }

    /// [`new`](Self::new), for a FEE with either interface.
    pub fn with_profile(profile: Profile) -> Self {
        let camera = profile.camera();
        Self {
            fee: AnyFee::new(profile),
            scene: Arc::new(|_, _, _, _| 0),
            links: (0..camera.links()).map(|_| Link::default()).collect(),
            events: VecDeque::new(),
            now: Duration::ZERO,
            next_sync: None,
        }
    }

    /// Sets what the CCDs see from the next sync on, such as a closure of CCD, side, row, column.
    pub fn set_scene(&mut self, scene: impl Scene + 'static) {
        self.scene = Arc::new(scene);
    }

    /// Gives a sync pulse now. `major` is the level of `sync_major`, which a fast camera ignores.
    /// A FEE that makes its own syncs ignores the pulse, and gives those as time passes.
    pub fn sync(&mut self, major: bool) {
        if self.next_sync.is_none() {
            self.take_sync(major);
        }
    }

    fn take_sync(&mut self, major: bool) {
        let outcome = self.fee.sync(major);
        self.next_sync = (self.fee.internal_sync_ms())
            .and_then(|period| self.now.checked_add(Duration::from_millis(period.into())));
        if self.links[outcome.time_code_link].is_running {
            let time_code = LinkEvent::TimeCode(outcome.time_code);
            self.events.push_back((outcome.time_code_link, time_code));
        }
        if let Some(readout) = outcome.readout {
            for (number, link) in self.links.iter_mut().enumerate() {
                link.readout = Some(readout.packets(number, Arc::clone(&self.scene)));
            }
        }
        self.fill_wires();
    }

    fn link(&mut self, link: usize) -> Result<&mut Link, DpuError> {
        check_range("the link", link as u64, 0..=self.links.len() as u64 - 1)?;
        Ok(&mut self.links[link])
    }

    /// Starts the next packet on each idle wire, replies first.
    fn fill_wires(&mut self) {
        let now = self.now;
        for link in &mut self.links {
            if link.is_running && link.uplink.is_none() {
                let request = link.requests.pop_front();
                link.uplink = request.map(|packet| Crossing::new(packet, now, UPLINK_BYTE));
            }
            if link.downlink.is_some() {
                continue;
            }
            if let Some(reply) = link.replies.pop_front() {
                link.downlink = Some(Crossing::new(reply, now, DOWNLINK_BYTE));
            } else if let Some(bytes) = link.readout.as_mut().and_then(Iterator::next) {
                let mut crossing = Crossing::new(Packet::eop(bytes), now, DOWNLINK_BYTE);
                crossing.is_data = true;
                if !link.is_running {
                    crossing.packet = None;
                    self.fee.note_dropped_packets(1);
                }
                link.downlink = Some(crossing);
            } else {
                link.readout = None;
            }
        }
        let is_reading = |link: &Link| {
            link.readout.is_some() || link.downlink.as_ref().is_some_and(|wire| wire.is_data)
        };
        if !self.links.iter().any(is_reading) {
            self.fee.finish_readout();
        }
    }

    fn next_end(&self) -> Option<Duration> {
        let wires = self
            .links
            .iter()
            .flat_map(|link| [&link.uplink, &link.downlink]);
        let ends = wires.flatten().map(|crossing| crossing.ends_at);
        ends.chain(self.next_sync).min()
    }

    /// Hands over the packets that end now.
    fn deliver(&mut self) {
        let now = self.now;
        let ended = |wire: &mut Option<Crossing>| wire.take_if(|it| it.ends_at <= now)?.packet;
        for number in 0..self.links.len() {
            if let Some(packet) = ended(&mut self.links[number].downlink) {
                self.events.push_back((number, LinkEvent::Packet(packet)));
            }
            if let Some(request) = ended(&mut self.links[number].uplink) {
                self.events.push_back((number, LinkEvent::Sent));
                let response = self.fee.receive(&request);
                let reply = response.reply.map(|reply| Packet::eop(reply.encode()));
                self.links[number].replies.extend(reply);
                if response.emergency_stand_by {
                    self.links.iter_mut().for_each(|link| link.readout = None);
                }
            }
        }
        self.fill_wires();
    }
}

impl Connection for ModelFee {
    type Error = DpuError;

    fn start(&mut self, link: usize) -> Result<(), DpuError> {
        self.link(link)?.is_running = true;
        self.fill_wires();
        Ok(())
    }

    fn send(&mut self, link: usize, packet: Packet) -> Result<(), DpuError> {
        self.link(link)?.requests.push_back(packet);
        self.fill_wires();
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }

    fn receive(&mut self, until: Duration) -> Result<Option<(usize, LinkEvent)>, DpuError> {
        let until = until.max(self.now);
        while self.events.is_empty() {
            let Some(end) = self.next_end().filter(|&end| end <= until) else {
                self.now = until;
                break;
            };
            self.now = end;
            self.deliver();
            if self.next_sync == Some(end) {
                self.take_sync(true);
            }
        }
        Ok(self.events.pop_front())
    }
}

impl fmt::Debug for ModelFee {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("ModelFee");
        fields.field("now", &self.now).finish_non_exhaustive()
    }
}
