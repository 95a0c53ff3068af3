//! The front-end processor of Chandra's ACIS.
//!
//! The `intake` puts the nodes' samples into rows. The `sequencer` then starts one worker at a time
//! on a row or a frame, each with a pulse that it answers with `done`. Their records go to the `ring`.

mod bias_port;
mod calibrator;
mod events;
mod exposure;
mod fep;
mod fiducials;
mod histogram;
mod intake;
mod mailbox;
mod node;
mod overclocks;
mod pairs;
mod parameters;
mod raw;
mod ring;
mod sequencer;
mod supervisor;

use feegate_icd::acis::mailbox::{BiasType, Command, Nodes, Processing, ReturnCode};
use feegate_icd::acis::record::RecordType;
pub use fep::AcisFep;

use crate::language::code::codes;
use crate::prelude::*;

codes!(BiasType, Command, Nodes, Processing, RecordType, ReturnCode);

/// The shape of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Geometry {
    nrows: Bits<11>,
    ncols: Bits<10>,
    /// A bit for each node in use, A lowest.
    nodes: Bits<4>,
    noclk: Bits<5>,
}

/// How the bias is calibrated, beyond the number of frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Algorithm {
    is_mean: bool,
    /// How far above the bias a pixel may be, and still refine it.
    rejection: Bits<12>,
}

/// A parameter block that has been found good, but for its thresholds.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Parameters {
    /// 0 until a block has been loaded.
    processing: Bits<3>,
    nrows: Bits<11>,
    ncols: Bits<10>,
    nodes: Bits<4>,
    noclk: Bits<5>,
    nhist: Bits<10>,
    btype: Bits<2>,
    minimum_frames: Bits<8>,
    refining_frames: Bits<8>,
    rejection: Bits<12>,
    nskip: Bits<16>,
    initskip: Bits<16>,
}

/// The pixels of an even column and the next, with the nodes that read them.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Pair {
    even: Bits<12>,
    odd: Bits<12>,
    even_node: Bits<2>,
    odd_node: Bits<2>,
}

/// A pixel, ready to be judged.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Pixel {
    value: Bits<12>,
    bias: Bits<12>,
    /// Plus 8192, so that it compares without a sign; 0 if the bias is 4094 or 4095.
    level: Bits<14>,
    crosses: bool,
}

/// A field of a record, or two.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Piece {
    data: Bits<32>,
    /// Only the low 16 bits count.
    is_short: bool,
}
