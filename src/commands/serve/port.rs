//! One link's end of TCP: who has it, who is next, and who is refused.

use std::collections::VecDeque;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use tokio::net::TcpListener;

use super::client::{Client, Decoder};
use super::log::Log;
use super::zeromq::{self, Dialer, Dpu};
use crate::job::{Outbox, Transport};

/// How long a newcomer waits before it is refused, since it may have overtaken news of a close.
const GRACE: Duration = Duration::from_millis(100);
/// Any more wait in the system's backlog.
const MOST_NEWCOMERS: usize = 16;

/// How a link gets its clients.
pub enum Endpoint {
    Listen(TcpListener),
    ZeroMq(Dpu),
}

enum Source {
    Listener(TcpListener),
    Dialer(Dialer),
}

pub struct Port {
    pub client: Option<Client>,
    pub log: Log,
    source: Source,
    /// Each with the end of its grace.
    newcomers: VecDeque<(Client, Instant)>,
    /// After a failure to accept, such as for want of file descriptors.
    retry_at: Option<Instant>,
}

impl Port {
    pub fn new(endpoint: Endpoint, log: Log) -> Self {
        Self {
            client: None,
            source: match endpoint {
                Endpoint::Listen(listener) => Source::Listener(listener),
                Endpoint::ZeroMq(dpu) => Source::Dialer(Dialer::new(dpu, log.clone())),
            },
            log,
            newcomers: VecDeque::new(),
            retry_at: None,
        }
    }

    pub fn transport(&self) -> Transport {
        match self.source {
            Source::Listener(_) => Transport::SSDTP2,
            Source::Dialer(_) => zeromq::TRANSPORT,
        }
    }

    /// Deals with newcomers. True if one of them now has the link.
    pub fn admit(&mut self, outbox: &mut Outbox, context: &mut Context) -> bool {
        let now = Instant::now();
        let is_overdue = |(_, deadline): &(Client, Instant)| *deadline <= now;
        if let Some(client) = &self.client {
            while self.newcomers.front().is_some_and(is_overdue) {
                if client.is_leaving(context) {
                    // It must not keep the link by leaving its last replies unread.
                    outbox.close();
                    self.renew_grace(now);
                    context.waker().wake_by_ref();
                    break;
                } else if let Some((refused, _)) = self.newcomers.pop_front() {
                    let (refused, holder) = (refused.address, client.address);
                    self.log.line(format_args!(
                        "refused {refused}, since {holder} has the link"
                    ));
                }
            }
        }
        self.accept(now, context);
        if self.client.is_some() {
            return false;
        }
        let Some((client, _)) = self.newcomers.pop_front() else {
            return false;
        };
        self.log.line(format_args!("{} connected", client.address));
        self.client = Some(client);
        outbox.open();
        self.renew_grace(now);
        true
    }

    pub fn has_newcomer(&self) -> bool {
        !self.newcomers.is_empty()
    }

    /// When [`admit`](Self::admit) must be called again, even if no socket stirs.
    pub fn deadline(&self) -> Option<Instant> {
        let grace = self.newcomers.front().map(|&(_, deadline)| deadline);
        grace.into_iter().chain(self.retry_at).min()
    }

    fn renew_grace(&mut self, now: Instant) {
        for (_, deadline) in &mut self.newcomers {
            *deadline = now + GRACE;
        }
    }

    fn accept(&mut self, now: Instant, context: &mut Context) {
        let listener = match &mut self.source {
            Source::Listener(listener) => listener,
            Source::Dialer(_) if self.client.is_some() => return,
            Source::Dialer(dialer) => {
                if let Some(socket) = dialer.poll(context) {
                    let decoder = Decoder::ZeroMq(Default::default());
                    let client = Client::new(socket, dialer.dpu.0, decoder);
                    self.newcomers.push_back((client, now));
                }
                return;
            }
        };
        self.retry_at.take_if(|at| *at <= now);
        while self.retry_at.is_none() && self.newcomers.len() < MOST_NEWCOMERS {
            match listener.poll_accept(context) {
                Poll::Ready(Ok((socket, address))) => {
                    let client = Client::new(socket, address, Decoder::Ssdtp(Default::default()));
                    self.newcomers.push_back((client, now + GRACE));
                }
                Poll::Ready(Err(error)) => {
                    self.log
                        .line(format_args!("cannot accept a client: {error}"));
                    self.retry_at = Some(now + GRACE);
                }
                Poll::Pending => break,
            }
        }
    }
}
