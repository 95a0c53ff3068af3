//! Windows from packets.

use std::sync::Arc;

use feegate_icd::plato::list::Window;
use feegate_icd::plato::packet::Kind;

use super::assembly::Assembly;
use super::selection::Selection;
use super::{DpuError, Layout};

/// Where each row of each window lies in a CCD's packets, worked out once for a list (IF-886).
#[derive(Clone, Debug)]
pub struct CopyList {
    layout: Layout,
    windows: Vec<Window>,
    selection: Arc<Selection>,
    /// For each row of each window in turn, the offset of its first pixel in its side's stream.
    sources: Vec<usize>,
}

/// The pixels of one window.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imagette {
    /// Where it starts.
    pub window: Window,
    /// Its columns inside the image; 0 if it lies outside.
    pub columns: u32,
    /// Its rows inside the image; 0 if it lies outside.
    pub rows: u32,
    /// The CCD's row that is the first of these: the window's, or `v_start` if that cuts it.
    pub first_row: u32,
    /// Row after row, with 0 for a pixel whose packet is missing.
    pub pixels: Vec<u16>,
    /// Whether every packet that it needs has come.
    pub is_complete: bool,
}

impl CopyList {
    /// Prepares for these windows of one CCD. They may be in any order, overlap, and reach or lie
    /// outside the image.
    pub fn new(layout: &Layout, windows: &[Window]) -> Result<Self, DpuError> {
        layout.check(windows)?;
        let selection = Selection::windowed(layout, windows);
        let sources = windows.iter().flat_map(|window| {
            let stream = selection.stream(Kind::Image, window.side);
            let (_, rows) = layout.clip(window);
            rows.map(|row| stream.sent_before(layout.position(row, window.x) as usize))
        });
        Ok(Self {
            layout: *layout,
            windows: windows.to_vec(),
            sources: sources.collect(),
            selection: Arc::new(selection),
        })
    }

    /// Every window, in the order given to [`CopyList::new`], from the packets of one readout.
    /// Repeats and the packets of other CCDs are skipped.
    ///
    /// It fails if a packet's sequence number, type or length is not one that the list leads to
    /// (IF-882).
    pub fn rebuild(
        &self,
        ccd: usize,
        packets: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Vec<Imagette>, DpuError> {
        let mut assembly = Assembly::new(self.layout.profile(), ccd)?;
        for packet in packets {
            assembly.add(packet.as_ref(), |header| {
                header
                    .mode
                    .is_windowed()
                    .then(|| Arc::clone(&self.selection))
            })?;
        }
        let mut sources = self.sources.iter();
        let copy = |&window: &Window| {
            let (columns, rows) = self.layout.clip(&window);
            let (first_row, columns, rows) = (rows.start, columns.len() as u32, rows.len() as u32);
            let buffer = assembly.buffer(Kind::Image, window.side);
            let mut pixels = Vec::with_capacity((columns * rows) as usize);
            let mut is_complete = true;
            for &source in sources.by_ref().take(rows as usize) {
                let row = source..source + columns as usize;
                if let Some(has_come) = buffer.has_come.get(row.clone()) {
                    is_complete &= !has_come.contains(&false);
                    pixels.extend(&buffer.pixels[row]);
                } else {
                    is_complete = false;
                    pixels.resize(pixels.len() + row.len(), 0);
                }
            }
            Imagette {
                window,
                columns,
                rows,
                first_row,
                pixels,
                is_complete,
            }
        };
        Ok(self.windows.iter().map(copy).collect())
    }
}
