//! A whole CCD from packets.

use std::ops::Range;
use std::sync::Arc;

use feegate_icd::plato::Side;
use feegate_icd::plato::list::Window;
use feegate_icd::plato::packet::{Header, Kind};

use super::assembly::Assembly;
use super::mode::with_mode;
use super::selection::Selection;
use super::{AnyMode, DpuError, Layout};

/// One readout of one CCD in any mode, rebuilt a packet at a time.
///
/// The mode, the packet length and the draft's side are taken from the packets.
#[derive(Clone, Debug)]
pub struct CcdFrame {
    layout: Layout,
    /// What the windowing modes send.
    windowed: Arc<Selection>,
    assembly: Assembly,
}

/// The image or the overscan of one side, in the order that it is read (IF-900).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plane {
    /// The pixels in a row.
    pub columns: u32,
    /// The rows.
    pub rows: u32,
    /// The CCD's row that is the first of these.
    pub first_row: u32,
    /// Row after row, with 0 for a pixel that has not come.
    pub pixels: Vec<u16>,
    /// For each pixel, whether a packet has brought it.
    pub is_sent: Vec<bool>,
}

impl CcdFrame {
    /// An empty frame. `windows` are those of this CCD, and matter only in the windowing modes.
    pub fn new(layout: &Layout, ccd: usize, windows: &[Window]) -> Result<Self, DpuError> {
        layout.check(windows)?;
        Ok(Self {
            layout: *layout,
            windowed: Arc::new(Selection::windowed(layout, windows)),
            assembly: Assembly::new(layout.profile(), ccd)?,
        })
    }

    /// Takes a packet that ended with an EOP. Repeats and the packets of other CCDs are skipped.
    ///
    /// An error leaves the frame as it was; after [`DpuError::OtherReadout`], give the packet to a
    /// new one.
    pub fn add(&mut self, packet: &[u8]) -> Result<(), DpuError> {
        self.assembly.add(packet, |header| {
            Some(if header.mode.is_windowed() {
                Arc::clone(&self.windowed)
            } else {
                Arc::new(Selection::whole_lines(
                    &self.layout,
                    header.mode,
                    header.side,
                ))
            })
        })
    }

    /// The header of the first packet taken, which names the mode, frame counter and frame number.
    /// `None` on the flight interface, whose modes only [`any_header`](Self::any_header) can name.
    pub fn header(&self) -> Option<Header> {
        let header = self.any_header()?;
        match header.mode {
            AnyMode::Draft(mode) => Some(with_mode(header, mode)),
            _ => None,
        }
    }

    /// The header of the first packet taken, on either interface.
    pub fn any_header(&self) -> Option<Header<AnyMode>> {
        self.assembly.header
    }

    /// The payload of the housekeeping packet, if that has come.
    pub fn housekeeping(&self) -> Option<&[u8]> {
        self.assembly.housekeeping.as_deref()
    }

    /// Whether every packet of the readout has come.
    pub fn is_complete(&self) -> bool {
        self.any_header().is_some_and(|header| {
            let pixels = if header.mode.is_windowed() {
                self.windowed.pixels()
            } else {
                Selection::whole_lines(&self.layout, header.mode, header.side).pixels()
            };
            self.housekeeping().is_some() && self.assembly.pixels_taken == pixels
        })
    }

    /// A side's image so far.
    pub fn image(&self, side: Side) -> Plane {
        self.plane(Kind::Image, side, self.layout.image_rows())
    }

    /// A side's overscan lines so far.
    pub fn overscan(&self, side: Side) -> Plane {
        self.plane(Kind::Overscan, side, self.layout.overscan_rows())
    }

    fn plane(&self, kind: Kind, side: Side, rows: Range<u32>) -> Plane {
        let (first_row, rows) = (rows.start, rows.len() as u32);
        let columns = self.layout.columns;
        let size = (rows * columns) as usize;
        let (mut pixels, mut is_sent) = (vec![0; size], vec![false; size]);
        let buffer = self.assembly.buffer(kind, side);
        if let Some(selection) = &self.assembly.selection
            && !buffer.pixels.is_empty()
        {
            for run in &selection.stream(kind, side).runs {
                let from = run.offset..run.offset + run.length;
                let to = run.position..run.position + run.length;
                pixels[to.clone()].copy_from_slice(&buffer.pixels[from.clone()]);
                is_sent[to].copy_from_slice(&buffer.has_come[from]);
            }
        }
        Plane {
            columns,
            rows,
            first_row,
            pixels,
            is_sent,
        }
    }
}
