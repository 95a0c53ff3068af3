//! The entries and the summary of a PLATO capture's listing.

use feegate_icd::plato::packet::{Header, Kind};
use feegate_testbench::plato::AnyMode;
use serde::Serialize;

use super::housekeeping::Registers;
use crate::instruments::plato::names::{mode_name, side_name};
use crate::job::listing::{self, Findings, Line, Totals};

pub type Listing = listing::Listing<Summary>;

/// Users' scripts read these names.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Entry {
    TimeCode {
        value: u8,
    },
    Request {
        instruction: u8,
        bytes: usize,
    },
    Reply {
        access: &'static str,
        transaction: u16,
        status: u8,
        status_name: String,
        data: String,
    },
    Housekeeping {
        #[serde(flatten)]
        packet: DataPacket,
        #[serde(skip_serializing_if = "Option::is_none")]
        registers: Option<Registers>,
        /// The flight interface's error flags that are set.
        #[serde(skip_serializing_if = "Option::is_none")]
        errors: Option<Vec<String>>,
    },
    Image(DataPacket),
    Overscan(DataPacket),
    Other {
        bytes: usize,
    },
}

#[derive(Serialize)]
pub struct DataPacket {
    mode: &'static str,
    ccd: u8,
    side: &'static str,
    frame_counter: u16,
    frame_number: u8,
    sequence: u16,
    length: u16,
    last: bool,
}

#[derive(Default, Serialize)]
pub struct Summary {
    /// Named only for the flight interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core: Option<&'static str>,
    pub time_codes: u64,
    pub replies: u64,
    pub data_packets: u64,
    pub readouts: u32,
    pub frames_written: u64,
    pub pixels_compared: u64,
    pub wrong_pixels: u64,
    #[serde(flatten)]
    findings: Findings,
    pub first_wrong_pixel: Option<WrongPixel>,
}

#[derive(Serialize)]
pub struct WrongPixel {
    pub readout: u32,
    pub ccd: u8,
    pub side: &'static str,
    pub row: u32,
    pub column: u32,
    pub found: u16,
    pub expected: u16,
}

impl WrongPixel {
    pub fn describe(&self) -> String {
        let Self {
            readout,
            ccd,
            side,
            row,
            column,
            found,
            expected,
        } = self;
        format!(
            "readout {readout}, CCD {ccd}, {side} side, row {row}, column {column} is {found}, but the model has {expected}"
        )
    }
}

impl Entry {
    pub fn data(header: &Header<AnyMode>, payload: &[u8]) -> Self {
        let packet = DataPacket {
            mode: mode_name(header.mode),
            ccd: header.ccd,
            side: side_name(header.mode, header.side),
            frame_counter: header.frame_counter,
            frame_number: header.frame_number,
            sequence: header.sequence,
            length: header.length,
            last: header.last,
        };
        match header.kind {
            Kind::Housekeeping => {
                let registers = Registers::parse(header, payload);
                Self::Housekeeping {
                    packet,
                    errors: registers.as_ref().and_then(Registers::errors),
                    registers,
                }
            }
            Kind::Image => Self::Image(packet),
            Kind::Overscan => Self::Overscan(packet),
        }
    }
}

impl Line for Entry {
    fn describe(&self) -> (&'static str, String) {
        const SHOWN_DIGITS: usize = 32;
        match self {
            Self::TimeCode { value } => ("time-code", value.to_string()),
            Self::Request { instruction, bytes } => (
                "request",
                format!("instruction {instruction:#04x}, {bytes} bytes"),
            ),
            Self::Reply {
                access,
                transaction,
                status,
                status_name,
                data,
            } => {
                let data = match data.len() {
                    0 => String::new(),
                    1..=SHOWN_DIGITS => format!(", data {data}"),
                    digits => format!(", data {}... ({} bytes)", &data[..SHOWN_DIGITS], digits / 2),
                };
                (
                    "reply",
                    format!(
                        "{access}, transaction {transaction}, status {status} ({status_name}){data}"
                    ),
                )
            }
            Self::Housekeeping {
                packet, registers, ..
            } => {
                let registers = registers.as_ref().map(Registers::to_string);
                (
                    "housekeeping",
                    packet.describe() + &registers.unwrap_or_default(),
                )
            }
            Self::Image(packet) => ("image", packet.describe()),
            Self::Overscan(packet) => ("overscan", packet.describe()),
            Self::Other { bytes } => ("other", format!("{bytes} bytes")),
        }
    }
}

impl DataPacket {
    fn describe(&self) -> String {
        let Self {
            mode,
            ccd,
            side,
            frame_counter,
            frame_number,
            sequence,
            length,
            last,
        } = self;
        let last = if *last { "  last" } else { "" };
        format!(
            "{mode}  frame {frame_counter}.{frame_number}  CCD {ccd}  {side:<5}  sequence {sequence:<5} {length:>5} bytes{last}"
        )
    }
}

impl Totals for Summary {
    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn describe(&self) -> String {
        let core = self
            .core
            .map_or(String::new(), |core| format!("core: {core}, "));
        let mut text = format!(
            "\n{core}time-codes: {}, replies: {}, data packets: {}, readouts: {}, frames written: {}\n",
            self.time_codes, self.replies, self.data_packets, self.readouts, self.frames_written
        );
        if self.pixels_compared > 0 {
            text += &format!(
                "pixels compared with the model: {}, wrong: {}\n",
                self.pixels_compared, self.wrong_pixels
            );
        }
        if let Some(pixel) = &self.first_wrong_pixel {
            text += &format!("first wrong pixel: {}\n", pixel.describe());
        }
        text
    }
}
