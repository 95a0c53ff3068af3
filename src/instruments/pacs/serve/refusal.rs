//! Why the SPU drops or refuses a command, in words.

use feegate_icd::pacs::command::{
    Activity, Command, DMC_MASTER, DMC_SLAVE, Fault, MOST_DUMPED, MOST_LOADED, Table,
};
use feegate_icd::pacs::telemetry::MOST_ENTITY_WORDS;
use feegate_icd::pacs::{MEMORY, Memory, Subsystem, checksum};
use feegate_icd::spacewire::{End, Packet};
use feegate_testbench::pacs::dpu::{Response, Telemetry};

use crate::instruments::pacs::names::{ACTIVITIES, COMMANDS, MEMORIES, TABLES, meaning, name};

/// The bytes before a command's data or parameters.
const HEAD: usize = 8;

/// A line for the log, if the packet gets no response.
pub fn dropped(packet: &Packet) -> Option<String> {
    let reason = match packet.end {
        End::Eep => "it ends with an EEP, not an EOP",
        End::Eop if packet.bytes.is_empty() => "it has no command",
        End::Eop => return None,
    };
    let bytes = packet.bytes.len();
    Some(format!("dropped a packet of {bytes} bytes: {reason}"))
}

/// A line for the log, if the response is a negative one.
pub fn refused(spu: Subsystem, asked: &[u8], response: &[u8]) -> Option<String> {
    let Ok(Telemetry::Response(Response::Refused {
        command,
        fault,
        parameter,
    })) = Telemetry::parse(response)
    else {
        return None;
    };
    let asked = Asked(asked);
    Some(format!(
        "refused a command ({}) with error {:#x}: {}{}",
        command.map_or("unknown", |it| name(COMMANDS, it)),
        fault as u16,
        meaning(fault),
        (asked.detail(spu, fault, parameter)).map_or(String::new(), |it| format!("; {it}"))
    ))
}

struct Asked<'a>(&'a [u8]);

impl Asked<'_> {
    /// What the command has, and what it should have.
    fn detail(&self, spu: Subsystem, fault: Fault, found: u32) -> Option<String> {
        let not_among = |codes: String| format!("it is {found:#x}, not one of {codes}");
        Some(match fault {
            Fault::Command => not_among(codes(COMMANDS, |it| it as u32)),
            Fault::Table => not_among(codes(TABLES, |it| it as u32)),
            Fault::Activity => match self.activity() {
                Some(it) => format!("{} needs STOP_REDUCT_COMPR first", name(ACTIVITIES, it)),
                None => not_among(codes(ACTIVITIES, |it| it as u32)),
            },
            Fault::Memory => format!(
                "its byte is {:#04x}, where bits 7:5 must be {} or {}, and bits 4:0 one of {}",
                self.field(2, 1),
                spu as u8,
                Subsystem::Both as u8,
                codes(MEMORIES, |it| it as u32)
            ),
            Fault::Address => format!(
                "it is at {:#x}, and the memory ends at {:#x}",
                (self.field(3, 3) + self.length()).saturating_sub(1),
                self.memory()?.words() - 1
            ),
            Fault::Length => self.wrong_length()?,
            Fault::Checksum => {
                let data = self.0.get(HEAD..HEAD + self.data_bytes()?)?;
                format!("it is {found:#06x}, not {:#06x}", checksum(data))
            }
            Fault::Structure => format!("it is {found}, not {}", self.activity()?.structure()),
            Fault::Parameter => format!("it is {found:#x}, where {}", self.ranges()?),
            Fault::ReadBack => format!("its checksum there is {found:#06x}"),
        })
    }

    fn wrong_length(&self) -> Option<String> {
        let (command, length) = (self.command()?, self.length() as usize);
        let (most_bytes, after_head) = match command {
            Command::Load => (Some(MOST_LOADED), self.data_bytes()? + 2),
            Command::Dump | Command::Check => (Some(MOST_DUMPED), 0),
            Command::Perform => (None, 4 * length),
            Command::Write => match Table::from_code(self.field(4, 2))?.words() {
                words if words != length => return Some(format!("it is {length}, not {words}")),
                words => (None, 4 * words + 4),
            },
        };
        let most = (most_bytes.zip(self.memory())).map(|(bytes, it)| bytes / it.word_bytes());
        Some(match most.filter(|&most| !(1..=most).contains(&length)) {
            Some(most) => format!("it is {length}, not 1 to {most}"),
            None => format!(
                "the packet has {} bytes, not {}",
                self.0.len(),
                HEAD + after_head
            ),
        })
    }

    fn ranges(&self) -> Option<String> {
        if self.command()? == Command::Write {
            return Some(format!(
                "the entities must be 1 to 65535, and their words at most {MOST_ENTITY_WORDS}"
            ));
        }
        Some(match self.activity()? {
            Activity::Connect => format!("the role must be {DMC_MASTER:#x} or {DMC_SLAVE:#x}"),
            Activity::RawChannels => {
                "the mode must be 1 or 2, the count at most 31, and the index at most 1023".into()
            }
            _ => format!(
                "the memory must be {:#x}, {:#x} or {:#x}, and the half words, at least one, must lie in it and in the EEPROM's {:#x}",
                Memory::Program as u8,
                Memory::Data as u8,
                Memory::Extended as u8,
                Memory::Eeprom.words()
            ),
        })
    }

    /// Bytes beyond the packet's end read as 0, as they do in the SPU.
    fn field(&self, at: usize, bytes: usize) -> u32 {
        (at..at + bytes).fold(0, |high, at| {
            high << 8 | self.0.get(at).map_or(0, |&it| u32::from(it))
        })
    }

    fn command(&self) -> Option<Command> {
        Command::from_code(self.field(0, 2))
    }

    fn memory(&self) -> Option<Memory> {
        Memory::from_code(MEMORY.get(self.field(2, 1)))
    }

    fn activity(&self) -> Option<Activity> {
        Activity::from_code(self.field(4, 2))
    }

    fn length(&self) -> u32 {
        self.field(6, 2)
    }

    fn data_bytes(&self) -> Option<usize> {
        let word_bytes = match self.command()? {
            Command::Load => self.memory()?.word_bytes(),
            _ => 4,
        };
        Some(self.length() as usize * word_bytes)
    }
}

fn codes<T: Copy>(names: &[(&str, T)], code: fn(T) -> u32) -> String {
    let each = names
        .iter()
        .map(|&(name, it)| format!("{:#x} ({name})", code(it)));
    each.collect::<Vec<_>>().join(", ")
}
