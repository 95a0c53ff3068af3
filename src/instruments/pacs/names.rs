//! The names of the link's codes in scenarios and listings. Users' files and scripts have them.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, Command, Fault, Table};
use feegate_icd::pacs::telemetry::{HOUSEKEEPING_WORDS, Observing};

/// Those that LOAD, DUMP and CHECK reach.
pub const MEMORIES: &[(&str, Memory)] = &[
    ("program", Memory::Program),
    ("data", Memory::Data),
    ("extended", Memory::Extended),
    ("dual-port", Memory::DualPort),
];

pub const COMMANDS: &[(&str, Command)] = &[
    ("load", Command::Load),
    ("dump", Command::Dump),
    ("check", Command::Check),
    ("activity", Command::Perform),
    ("write", Command::Write),
];

pub const ACTIVITIES: &[(&str, Activity)] = &[
    ("CP_DATA_RAM_EEPROM", Activity::Copy),
    ("RESET", Activity::Reset),
    ("RAW_CHAN_TRAN_MODE", Activity::RawChannels),
    ("STOP_REDUCT_COMPR", Activity::Stop),
    ("START_REDUCT_COMPR", Activity::Start),
    ("PEAK_UP", Activity::PeakUp),
    ("ACT_TEST_PHOT", Activity::TestPhotometry),
    ("ACT_TEST_SPEC", Activity::TestSpectroscopy),
    ("CONNECT_DMC", Activity::Connect),
];

pub const TABLES: &[(&str, Table)] = &[
    ("WRT_DXS1", Table::Selection1),
    ("WRT_DXS2", Table::Selection2),
    ("WRT_DXS3", Table::Selection3),
    ("WRT_DXS4", Table::Selection4),
    ("WRT_DXS5", Table::Selection5),
    ("WRT_DXS6", Table::Selection6),
    ("WRT_DXS7", Table::Selection7),
    ("WRT_DET_CST_SPEC", Table::Spectroscopy),
    ("WRT_DET_CST_PHOT", Table::Photometry),
    ("WRT_SIM_DATA", Table::Simulation),
];

pub const OBSERVING: &[(&str, Observing)] = &[
    ("spectroscopy", Observing::Spectroscopy),
    ("photometry", Observing::Photometry),
];

/// The words of a housekeeping packet after its header.
pub const HOUSEKEEPING: [&str; HOUSEKEEPING_WORDS - 1] = [
    "obsid",
    "pix",
    "ci",
    "real",
    "satur_flag",
    "samp_corr",
    "maint_ramps",
    "cpu_workload",
    "dmc_link_status",
    "integ_ramps",
    "vid",
    "rcx",
    "dmc_error",
    "mem_status_cnts",
    "spare_1",
    "llc_error",
    "par_monitor",
];

pub fn name<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
    (names.iter().find(|it| it.1 == value)).map_or("unknown", |it| it.0)
}

pub fn meaning(fault: Fault) -> &'static str {
    match fault {
        Fault::Command => "its ID is unknown",
        Fault::Memory => "the memory is unknown",
        Fault::Address => "the last word lies beyond the memory",
        Fault::Length => "the length is wrong",
        Fault::Checksum => "the checksum is wrong",
        Fault::Table => "the table is unknown",
        Fault::Activity => "the activity is unknown, or not allowed now",
        Fault::Structure => "the structure is not the activity's",
        Fault::Parameter => "a parameter is out of range",
        Fault::ReadBack => "the memory does not hold what was written",
    }
}
