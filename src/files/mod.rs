//! Users' files, and safe output. Nothing here knows an instrument.

pub mod document;
pub mod format;
pub mod interrupt;
pub mod new_file;
pub mod output;
pub mod picture;
pub mod rtl;
pub mod sheet;
pub mod table;
pub mod text;
