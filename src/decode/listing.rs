//! What `decode` prints: a table, or one JSON document. Either goes out as it is made.

use std::io::{self, BufWriter, ErrorKind, Stdout, Write};

use feegate_icd::plato::packet::{Header, Kind};
use serde::Serialize;

use crate::scenario::mode_name;
use crate::windows::side_name;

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
    Housekeeping(DataPacket),
    Image(DataPacket),
    Overscan(DataPacket),
    Other {
        bytes: usize,
    },
    Problem {
        code: &'static str,
        message: String,
    },
    Warning {
        message: String,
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
    pub time_codes: u64,
    pub replies: u64,
    pub data_packets: u64,
    pub readouts: u32,
    pub frames_written: u64,
    pub pixels_compared: u64,
    pub wrong_pixels: u64,
    pub problems: u64,
    pub warnings: u64,
    pub first_problem: Option<String>,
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

pub struct Listing {
    out: BufWriter<Stdout>,
    is_json: bool,
    is_empty: bool,
    failure: io::Result<()>,
    /// Where in the capture the message in hand starts.
    pub offset: u64,
    pub summary: Summary,
}

impl Listing {
    pub fn new(is_json: bool) -> Self {
        Self {
            out: BufWriter::new(io::stdout()),
            is_json,
            is_empty: true,
            failure: Ok(()),
            offset: 0,
            summary: Summary::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub fn problem(&mut self, code: &'static str, message: String) {
        self.summary.problems += 1;
        self.summary
            .first_problem
            .get_or_insert_with(|| message.clone());
        self.add(&Entry::Problem { code, message });
    }

    /// Goes to standard error, and into the JSON as well.
    pub fn warning(&mut self, message: String) {
        self.summary.warnings += 1;
        self.flush();
        eprintln!("warning: {message}");
        if self.is_json {
            self.add(&Entry::Warning { message });
        }
    }

    pub fn add(&mut self, entry: &Entry) {
        #[derive(Serialize)]
        struct Placed<'a> {
            offset: u64,
            #[serde(flatten)]
            entry: &'a Entry,
        }
        let (offset, is_first) = (self.offset, std::mem::take(&mut self.is_empty));
        let text = if self.is_json {
            let before = if is_first { "{\"entries\":[\n" } else { ",\n" };
            before.to_owned() + &json(&Placed { offset, entry })
        } else {
            let (name, details) = entry.describe();
            let before = if is_first {
                "    offset  type          details\n"
            } else {
                ""
            };
            format!("{before}{offset:>10}  {name:<12}  {details}\n")
        };
        self.write(&text);
    }

    pub fn flush(&mut self) {
        if self.failure.is_ok() {
            self.failure = self.out.flush();
        }
    }

    /// Prints the summary, and gives it back.
    pub fn finish(mut self) -> io::Result<Summary> {
        let text = if self.is_json {
            let before = if self.is_empty { "{\"entries\":[" } else { "" };
            format!("{before}\n],\"summary\":{}}}\n", json(&self.summary))
        } else {
            self.summary.describe()
        };
        self.write(&text);
        self.flush();
        match self.failure {
            // A reader that has gone, such as `head`, does not change the verdict.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error),
            _ => Ok(self.summary),
        }
    }

    fn write(&mut self, text: &str) {
        if self.failure.is_ok() {
            self.failure = self.out.write_all(text.as_bytes());
        }
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("names and numbers have a JSON form")
}

impl Entry {
    pub fn data(header: &Header) -> Self {
        let packet = DataPacket {
            mode: mode_name(header.mode),
            ccd: header.ccd,
            side: side_name(header.side),
            frame_counter: header.frame_counter,
            frame_number: header.frame_number,
            sequence: header.sequence,
            length: header.length,
            last: header.last,
        };
        match header.kind {
            Kind::Housekeeping => Self::Housekeeping(packet),
            Kind::Image => Self::Image(packet),
            Kind::Overscan => Self::Overscan(packet),
        }
    }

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
            Self::Housekeeping(packet) => ("housekeeping", packet.describe()),
            Self::Image(packet) => ("image", packet.describe()),
            Self::Overscan(packet) => ("overscan", packet.describe()),
            Self::Other { bytes } => ("other", format!("{bytes} bytes")),
            Self::Problem { message, .. } => ("PROBLEM", message.clone()),
            Self::Warning { message } => ("warning", message.clone()),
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

impl Summary {
    fn describe(&self) -> String {
        let mut text = format!(
            "\ntime-codes: {}, replies: {}, data packets: {}, readouts: {}, frames written: {}\n",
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
        text + &match &self.first_problem {
            Some(first) => format!("problems: {}; the first: {first}\n", self.problems),
            None => "no problems\n".into(),
        }
    }
}
