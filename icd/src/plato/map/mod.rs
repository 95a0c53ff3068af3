//! The address map: where each register and field is. [`registers`] adds ranges and reset values.

mod table;

use std::ops::Range;

use crate::register::Register;
pub use table::registers;

/// The mode for the next sync.
pub const MODE: Register = Register::new("MODE", 0x000);
/// Actions that take place at once.
pub const COMMAND: Register = Register::new("COMMAND", 0x004);
/// The CCD power pins.
pub const POWER: Register = Register::new("POWER", 0x008);
/// The size of one side.
pub const GEOMETRY: Register = Register::new("GEOMETRY", 0x100);
/// The lines read after the image.
pub const OVERSCAN: Register = Register::new("OVERSCAN", 0x104);
/// The length of a full packet.
pub const PACKET_LENGTH: Register = Register::new("PACKET_LENGTH", 0x108);
/// The side sent when there are no windows.
pub const SIDE: Register = Register::new("SIDE", 0x10C);
/// The CCD read at each frame number, on a normal camera.
pub const CCD_ORDER: Register = Register::new("CCD_ORDER", 0x110);
/// The link that carries time-codes, on a fast camera.
pub const TIMECODE_LINK: Register = Register::new("TIMECODE_LINK", 0x110);
/// The size of every window.
pub const WINDOW_SIZE: Register = Register::new("WINDOW_SIZE", 0x114);
/// The rows kept in partial readout.
pub const PARTIAL_ROWS: Register = Register::new("PARTIAL_ROWS", 0x118);
/// The time to read one pixel.
pub const PIXEL_PERIOD: Register = Register::new("PIXEL_PERIOD", 0x11C);
/// The time to move one line into the serial register.
pub const LINE_TRANSFER: Register = Register::new("LINE_TRANSFER", 0x120);
/// Where each CCD's list starts.
pub const WINDOW_POINTER: [Register; 4] = [
    Register::new("WINDOW_POINTER_0", 0x124),
    Register::new("WINDOW_POINTER_1", 0x12C),
    Register::new("WINDOW_POINTER_2", 0x134),
    Register::new("WINDOW_POINTER_3", 0x13C),
];
/// How long each CCD's list is.
pub const WINDOW_LENGTH: [Register; 4] = [
    Register::new("WINDOW_LENGTH_0", 0x128),
    Register::new("WINDOW_LENGTH_1", 0x130),
    Register::new("WINDOW_LENGTH_2", 0x138),
    Register::new("WINDOW_LENGTH_3", 0x140),
];
/// What the FEE is doing.
pub const STATUS: Register = Register::new("STATUS", 0x700);
/// Why links fell.
pub const SPW_ERRORS: Register = Register::new("SPW_ERRORS", 0x704);
/// Requests that were dropped or refused.
pub const RMAP_ERRORS: Register = Register::new("RMAP_ERRORS", 0x708);
/// Sync overruns and malformed lists.
pub const READOUT_ERRORS: Register = Register::new("READOUT_ERRORS", 0x70C);
/// The effects of a slow or absent link.
pub const FLOW: Register = Register::new("FLOW", 0x710);
/// Upsets found in the list memory.
pub const MEMORY_ERRORS: Register = Register::new("MEMORY_ERRORS", 0x714);
/// The core's name.
pub const ID: Register = Register::new("ID", 0x718);
/// The housekeeping ADC's channels, two to a register, the even one in the high half.
pub const ANALOG: [Register; 8] = [
    Register::new("ANALOG_0", 0x720),
    Register::new("ANALOG_1", 0x724),
    Register::new("ANALOG_2", 0x728),
    Register::new("ANALOG_3", 0x72C),
    Register::new("ANALOG_4", 0x730),
    Register::new("ANALOG_5", 0x734),
    Register::new("ANALOG_6", 0x738),
    Register::new("ANALOG_7", 0x73C),
];

/// The bytes that a verified write may reach.
pub const CRITICAL: Range<u32> = MODE.address..POWER.address + 4;
/// The register bytes that an unverified write may reach.
pub const GENERAL: Range<u32> = GEOMETRY.address..WINDOW_LENGTH[3].address + 4;
/// The bytes that a housekeeping packet carries.
pub const HOUSEKEEPING: Range<u32> = STATUS.address..ANALOG[7].address + 4;
/// The first byte of the list memory (IF-581).
pub const LIST_BASE: u32 = 0x0080_0000;
/// The channels of the housekeeping ADC.
pub const ANALOG_CHANNELS: usize = 2 * ANALOG.len();
/// The value of SIDE that sends the left side on even frame counters and the right on odd ones.
pub const SIDE_ALTERNATE: u32 = 2;

/// The position of every field.
pub mod field {
    use crate::register::Field;

    macro_rules! fields {
        ($($register:ident { $($name:ident = $label:literal $msb:literal : $lsb:literal),* })*) => {$($(
            #[doc = concat!("Bits ", $msb, ":", $lsb, " of [`", stringify!($register), "`](super::", stringify!($register), ").")]
            pub const $name: Field = Field::new($label, $msb, $lsb);
        )*)*};
    }

    fields! {
        MODE { MODE = "mode" 2:0 }
        COMMAND { EMERGENCY_STAND_BY = "emergency_stand_by" 0:0, CLEAR_ERRORS = "clear_errors" 1:1 }
        POWER { POWER = "power" 3:0 }
        GEOMETRY { COLUMNS = "columns" 12:0, ROWS = "rows" 28:16 }
        OVERSCAN { OVERSCAN_LINES = "lines" 4:0 }
        PACKET_LENGTH { PACKET_BYTES = "bytes" 15:0 }
        SIDE { SIDE = "side" 1:0 }
        CCD_ORDER { CCD_ORDER = "order" 7:0 }
        TIMECODE_LINK { TIMECODE_LINK = "link" 1:0 }
        WINDOW_SIZE { WIDTH = "width" 5:0, HEIGHT = "height" 21:16 }
        PARTIAL_ROWS { FIRST_ROW = "first" 12:0, LAST_ROW = "last" 28:16 }
        PIXEL_PERIOD { PIXEL_CLOCKS = "clocks" 7:0 }
        LINE_TRANSFER { TRANSFER_CLOCKS = "clocks" 15:0 }
        WINDOW_POINTER { LIST_ADDRESS = "address" 31:0 }
        WINDOW_LENGTH { LIST_WORDS = "words" 19:0 }
        STATUS {
            MODE_IN_EFFECT = "mode" 2:0,
            BUSY = "busy" 3:3,
            FRAME_NUMBER = "frame_number" 5:4,
            TIME_CODE = "time_code" 13:8,
            FRAME_COUNTER = "frame_counter" 31:16
        }
        SPW_ERRORS {
            LINK_0 = "link_0" 4:0,
            LINK_1 = "link_1" 12:8,
            LINK_2 = "link_2" 20:16,
            LINK_3 = "link_3" 28:24
        }
        RMAP_ERRORS { BAD_REQUESTS = "requests" 15:0, LAST_STATUS = "last_status" 19:16 }
        READOUT_ERRORS { OVERRUNS = "overruns" 15:0, LIST_ERROR = "list_error" 16:16 }
        FLOW { DROPPED_PACKETS = "dropped_packets" 15:0, HELD_LINES = "held_lines" 31:16 }
        MEMORY_ERRORS { CORRECTED = "corrected" 15:0, UNCORRECTABLE = "uncorrectable" 31:16 }
        ID { ID = "id" 31:0 }
        ANALOG { ODD_CHANNEL = "odd_channel" 15:0, EVEN_CHANNEL = "even_channel" 31:16 }
    }

    /// Each link's causes in [`SPW_ERRORS`](super::SPW_ERRORS).
    pub const LINK_ERRORS: [Field; 4] = [LINK_0, LINK_1, LINK_2, LINK_3];
}
