//! The interface between PLATO's front-end electronics and their DPUs.
//!
//! "IF-n" is requirement FEE-DPU-IF-n of PLATO-DLR-PL-IC-0002, draft B.

pub mod flight;
pub mod list;
pub mod map;
pub mod packet;
pub mod request;

/// The FEE's logical address (IF-536).
pub const FEE_ADDRESS: u8 = 0x51;
/// The DPU's logical address (IF-534).
pub const DPU_ADDRESS: u8 = 0x50;
/// The RMAP key (IF-591).
pub const KEY: u8 = 0xD1;
/// The most bytes that one RMAP request may read or write (IF-587, IF-590).
pub const MAX_TRANSFER: u32 = 16_384;
/// The frequency of the one clock, in hertz.
pub const CLOCK_HZ: u64 = 100_000_000;
/// The CCDs of a camera.
pub const CCDS: usize = 4;
/// The columns of one side of a CCD: 25 prescan, 2255 image and 15 overscan.
pub const COLUMNS: u32 = 2295;

/// The two kinds of PLATO camera.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Camera {
    /// A normal camera (N-FEE): full-frame CCDs, one read at each sync.
    Normal,
    /// A fast camera (F-FEE): frame-transfer CCDs, all read at each sync.
    Fast,
}

impl Camera {
    /// The rows of a CCD.
    pub const fn rows(self) -> u32 {
        match self {
            Self::Normal => 4510,
            Self::Fast => 2255,
        }
    }

    /// The ID register: the core's name in ASCII.
    pub const fn id(self) -> u32 {
        u32::from_be_bytes(match self {
            Self::Normal => *b"NFEE",
            Self::Fast => *b"FFEE",
        })
    }

    /// The SpaceWire links.
    pub const fn links(self) -> usize {
        match self {
            Self::Normal => 1,
            Self::Fast => CCDS,
        }
    }

    /// The size of the list memory, in bytes.
    pub const fn list_bytes(self) -> u32 {
        match self {
            Self::Normal => 1 << 20,
            Self::Fast => 1 << 12,
        }
    }
}

/// Which interface a FEE has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// That of the draft, with our own [register map](map).
    Draft(Camera),
    /// A normal camera's [flight interface](flight).
    Flight,
}

impl Profile {
    /// The kind of camera, which decides the CCDs, the links and the list memory.
    pub const fn camera(self) -> Camera {
        match self {
            Self::Draft(camera) => camera,
            Self::Flight => Camera::Normal,
        }
    }

    /// Its registers.
    pub fn registers(self) -> Vec<crate::register::RegisterSpec> {
        match self {
            Self::Draft(camera) => map::registers(camera),
            Self::Flight => flight::map::registers(),
        }
    }
}

impl From<Camera> for Profile {
    fn from(camera: Camera) -> Self {
        Self::Draft(camera)
    }
}

/// What a FEE does at a sync (IF-543). The value is the code in MODE and in packet headers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Sends one whole side.
    Calibration = 0,
    /// Sends one whole side of the test pattern.
    CalibrationPattern = 1,
    /// Sends the pixels under the windows.
    Windowing = 2,
    /// Sends the test pattern under the windows.
    WindowingPattern = 3,
    /// Sends some rows of one side and dumps the others.
    PartialReadout = 4,
    /// Reads nothing out.
    StandBy = 7,
}

impl Mode {
    /// Every mode, by rising code.
    pub const ALL: [Self; 6] = [
        Self::Calibration,
        Self::CalibrationPattern,
        Self::Windowing,
        Self::WindowingPattern,
        Self::PartialReadout,
        Self::StandBy,
    ];

    /// The mode with this code, if there is one.
    pub fn from_code(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|&mode| mode as u32 == code)
    }
}

impl From<Mode> for u32 {
    fn from(mode: Mode) -> Self {
        mode as Self
    }
}

/// One half of a CCD, with its own output and coordinates (IF-900).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// Side E.
    Left = 0,
    /// Side F.
    Right = 1,
}

impl Side {
    /// Both sides, left first.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}
