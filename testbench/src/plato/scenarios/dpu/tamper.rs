//! A connection to the model that spoils what the FEE sends, and records what the DPU does.

use std::time::Duration;

use feegate_icd::plato::Camera;
use feegate_icd::spacewire::Packet;

use crate::harness::{Outcome, expect_eq};
use crate::plato::{Connection, Dpu, DpuError, Fault, LinkEvent, ModelFee};

/// What arrives in place of a packet, each after its delay.
pub type Arrivals = Vec<(Duration, Packet)>;

pub struct Tamper {
    pub fee: ModelFee,
    /// Each request, and when the DPU queued it.
    pub requests: Vec<(Duration, Vec<u8>)>,
    /// When the DPU was told that each had left.
    pub ends: Vec<Duration>,
    /// How much later than the FEE the DPU is told.
    pub end_delay: Duration,
    edit: Box<dyn FnMut(usize, Packet) -> Arrivals>,
    /// By the time that they are due.
    pending: Vec<(Duration, usize, LinkEvent)>,
}

impl Tamper {
    pub fn new(camera: Camera) -> Self {
        Self {
            fee: ModelFee::new(camera),
            requests: Vec::new(),
            ends: Vec::new(),
            end_delay: Duration::ZERO,
            edit: Box::new(|_, packet| at_once([packet])),
            pending: Vec::new(),
        }
    }

    /// Shows `edit` every packet from now on, with its link.
    pub fn edit(&mut self, edit: impl FnMut(usize, Packet) -> Arrivals + 'static) {
        self.edit = Box::new(edit);
    }

    pub fn edit_next(&mut self, edit: impl FnOnce(Packet) -> Arrivals + 'static) {
        let mut edit = Some(edit);
        self.edit(move |_, packet| match edit.take() {
            Some(edit) => edit(packet),
            None => at_once([packet]),
        });
    }

    /// The time from the end of each request to the start of the next.
    pub fn pauses(&self) -> Vec<Duration> {
        let pairs = self.ends.iter().zip(&self.requests[1..]);
        pairs
            .map(|(&end, (start, _))| start.saturating_sub(end))
            .collect()
    }

    pub fn transactions(&self) -> Vec<u16> {
        let id = |(_, bytes): &(_, Vec<u8>)| u16::from_be_bytes([bytes[5], bytes[6]]);
        self.requests.iter().map(id).collect()
    }

    fn schedule(&mut self, delay: Duration, link: usize, event: LinkEvent) {
        let due = self.now() + delay;
        let at = self.pending.partition_point(|other| other.0 <= due);
        self.pending.insert(at, (due, link, event));
    }
}

impl Connection for Tamper {
    type Error = DpuError;

    fn start(&mut self, link: usize) -> Result<(), DpuError> {
        self.fee.start(link)
    }

    fn send(&mut self, link: usize, packet: Packet) -> Result<(), DpuError> {
        self.requests.push((self.now(), packet.bytes.clone()));
        self.fee.send(link, packet)
    }

    fn now(&self) -> Duration {
        self.fee.now()
    }

    fn receive(&mut self, until: Duration) -> Result<Option<(usize, LinkEvent)>, DpuError> {
        loop {
            let due = self.pending.first().map_or(Duration::MAX, |first| first.0);
            if due <= self.now() {
                let (_, link, event) = self.pending.remove(0);
                if event == LinkEvent::Sent {
                    self.ends.push(due);
                }
                return Ok(Some((link, event)));
            }
            match self.fee.receive(until.min(due))? {
                Some((link, LinkEvent::Packet(packet))) => {
                    for (delay, packet) in (self.edit)(link, packet) {
                        self.schedule(delay, link, LinkEvent::Packet(packet));
                    }
                }
                Some((link, LinkEvent::Sent)) => {
                    self.schedule(self.end_delay, link, LinkEvent::Sent);
                }
                Some(other) => return Ok(Some(other)),
                None if due > self.now() => return Ok(None),
                None => {}
            }
        }
    }
}

pub fn at_once(packets: impl IntoIterator<Item = Packet>) -> Arrivals {
    let now = |packet| (Duration::ZERO, packet);
    packets.into_iter().map(now).collect()
}

/// A DPU on a new FEE, with every link started.
pub fn started(camera: Camera) -> Outcome<Dpu<Tamper>> {
    let mut dpu = Dpu::new(Tamper::new(camera));
    dpu.start(0..camera.links())?;
    Ok(dpu)
}

/// The DPU must have counted just these errors, each a code from the manual and a count.
pub fn expect_errors<C: Connection>(dpu: &Dpu<C>, expected: &[(u8, u64)]) -> Outcome {
    let errors = dpu.errors();
    let coded = |(fault, count): (Fault, u64)| (fault.code(), count);
    expect_eq!(errors.iter().map(coded).collect::<Vec<_>>(), expected);
    let (rmap, data): (Vec<_>, Vec<_>) = expected.iter().partition(|(code, _)| *code < 64);
    let totals = [rmap, data].map(|part| part.iter().map(|&&(_, count)| count).sum::<u64>());
    expect_eq!([errors.rmap(), errors.data()], totals);
    Ok(())
}

pub fn is_invalid<T>(result: Result<T, DpuError>) -> bool {
    matches!(result, Err(DpuError::Invalid(_)))
}

pub fn failed<T>(fault: Fault, attempts: u32) -> Result<T, DpuError> {
    Err(DpuError::Failed { fault, attempts })
}
