//! The RMAP target of `docs/rmap.md` (ECSS-E-ST-50-52C).

mod header;
mod memory;

use feegate_icd::rmap::{Status, crc};
use feegate_icd::spacewire::{End, Packet};

use header::{Header, Kind};
use memory::Bus;
pub use memory::{Access, Memory, Store, Written};

const LONGEST_TRANSFER: usize = 16_384;

/// A target's settings. It keeps nothing from one packet to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// Its own address.
    pub logical_address: u8,
    /// The key that a command must have.
    pub key: u8,
    /// The longest verified write.
    pub verify_bytes: usize,
}

/// All that a target does about one packet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// With its path.
    pub reply: Option<Packet>,
    /// In order, whether or not they were answered.
    pub accesses: Vec<Access>,
    /// Whether the accesses may start before the packet has ended.
    pub stores_on_arrival: bool,
    /// The `status` that comes with `failed`: the code, or 0 for a dropped packet.
    pub failure: Option<u8>,
}

impl Target {
    /// Carries out `packet` on `memory`, or refuses it.
    pub fn receive(&self, packet: &Packet, memory: &mut dyn Memory) -> Response {
        let parsed = Header::parse(&packet.bytes);
        let Some((header, body)) =
            parsed.filter(|(_, body)| !body.is_empty() || packet.end == End::Eop)
        else {
            return Response {
                failure: (!packet.bytes.is_empty()).then_some(0),
                ..Response::default()
            };
        };
        let kind = self.authorise(&header, memory);
        let mut command = Command {
            header: &header,
            body,
            end: packet.end,
            bus: Bus {
                memory,
                accesses: Vec::new(),
            },
        };
        let (status, reply) = match kind.and_then(|kind| command.carry_out(kind)) {
            Ok(data) if kind == Ok(Kind::Read) && data.len() < header.length => {
                (Status::GeneralError, cut_reply(&header, data))
            }
            result => {
                let status = result.as_ref().err().copied().unwrap_or(Status::Success);
                let reply = header.reply(status, result.unwrap_or_default());
                (status, reply.map(Packet::eop))
            }
        };
        Response {
            reply,
            accesses: command.bus.accesses,
            stores_on_arrival: kind == Ok(Kind::Write),
            failure: (status != Status::Success).then_some(status as u8),
        }
    }

    /// The checks that need only the header, in their order.
    fn authorise(&self, header: &Header, memory: &dyn Memory) -> Result<Kind, Status> {
        let Header {
            address, length, ..
        } = *header;
        require(
            header.target == self.logical_address,
            Status::InvalidLogicalAddress,
        )?;
        let kind = header.kind().ok_or(Status::UnusedCommand)?;
        require(header.key == self.key, Status::InvalidKey)?;
        let bytes = match kind {
            Kind::ReadModifyWrite if matches!(length, 0 | 2 | 4 | 6 | 8) => length / 2,
            Kind::ReadModifyWrite => return Err(Status::RmwDataLength),
            Kind::VerifiedWrite if length > self.verify_bytes => {
                return Err(Status::VerifyBufferOverrun);
            }
            _ => length,
        };
        let is_past_the_end =
            header.is_incrementing() && u64::from(address) + bytes as u64 > 1 << 32;
        let fits_the_bus = bytes <= LONGEST_TRANSFER
            && header.extended_address == 0
            && address.is_multiple_of(4)
            && bytes.is_multiple_of(4)
            && !is_past_the_end;
        require(fits_the_bus, Status::NotAuthorised)?;
        let store = Store {
            address,
            length: bytes as u16,
            is_verified: kind != Kind::Write,
            is_incrementing: header.is_incrementing(),
        };
        require(
            kind == Kind::Read || memory.is_writable(store),
            Status::NotAuthorised,
        )?;
        Ok(kind)
    }
}

/// A command that has been authorised.
struct Command<'a> {
    header: &'a Header<'a>,
    /// Every byte after the header.
    body: &'a [u8],
    end: End,
    bus: Bus<'a>,
}

impl<'a> Command<'a> {
    /// The reply's data, which for a read is short if the memory did not answer.
    fn carry_out(&mut self, kind: Kind) -> Result<Vec<u8>, Status> {
        match kind {
            Kind::Read => self.read(),
            Kind::Write => self.write().map(|()| Vec::new()),
            Kind::VerifiedWrite => self.verified_write().map(|()| Vec::new()),
            Kind::ReadModifyWrite => self.read_modify_write(),
        }
    }

    fn check_end(&self, body_bytes: usize) -> Result<(), Status> {
        require(self.end == End::Eop, Status::Eep)?;
        require(self.body.len() >= body_bytes, Status::EarlyEop)?;
        require(self.body.len() == body_bytes, Status::TooMuchData)
    }

    fn checked_data(&self) -> Result<&'a [u8], Status> {
        self.check_end(self.header.length + 1)?;
        let (data, data_crc) = self.body.split_at(self.header.length);
        require(data_crc == [crc(data)], Status::InvalidDataCrc)?;
        Ok(data)
    }

    fn read(&mut self) -> Result<Vec<u8>, Status> {
        self.check_end(0)?;
        let words = (0..self.header.length / 4)
            .map_while(|index| self.bus.read(self.header.address_of(index)));
        Ok(words.flat_map(u32::to_be_bytes).collect())
    }

    fn write(&mut self) -> Result<(), Status> {
        let mut is_all_stored = true;
        for (index, word) in words(self.body).take(self.header.length / 4).enumerate() {
            let written = self.bus.write(self.header.address_of(index), word);
            require(written != Written::Unanswered, Status::GeneralError)?;
            is_all_stored &= written == Written::Stored;
        }
        self.checked_data()?;
        require(is_all_stored, Status::GeneralError)
    }

    fn verified_write(&mut self) -> Result<(), Status> {
        (words(self.checked_data()?).enumerate())
            .try_for_each(|(index, word)| self.store(self.header.address_of(index), word))
    }

    fn read_modify_write(&mut self) -> Result<Vec<u8>, Status> {
        let mut words = words(self.checked_data()?);
        let Some((data, mask)) = words.next().zip(words.next()) else {
            return Ok(Vec::new());
        };
        let address = self.header.address;
        let old = self.bus.read(address).ok_or(Status::GeneralError)?;
        self.store(address, data & mask | old & !mask)?;
        Ok(old.to_be_bytes().into())
    }

    fn store(&mut self, address: u32, word: u32) -> Result<(), Status> {
        let written = self.bus.write(address, word);
        require(written == Written::Stored, Status::GeneralError)
    }
}

/// The reply to a read that stops after `data`: its header has promised the whole length.
fn cut_reply(header: &Header, mut data: Vec<u8>) -> Option<Packet> {
    let missing = header.length - data.len();
    data.resize(header.length, 0);
    let whole = header.reply(Status::Success, data)?;
    Some(Packet::eep(&whole[..whole.len() - missing - 1]))
}

/// The whole words of `bytes`.
fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes)
}

fn require(condition: bool, otherwise: Status) -> Result<(), Status> {
    if condition { Ok(()) } else { Err(otherwise) }
}
