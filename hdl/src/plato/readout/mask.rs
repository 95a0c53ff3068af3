use crate::plato::memory::WindowStart;
use crate::prelude::*;

/// Tells which pixels of one side lie under a window.
///
/// For each column it keeps one more than the rows left of a window that starts there. As the line
/// is read, a counter stretches each to the window's width. All windows have one size (IF-563), so
/// where they overlap (IF-904) the latest always reaches furthest, and there is no limit on their
/// number. A count that has run out stays at 1, which marks the column for the overscan (IF-567).
#[derive(Default, LogicBlock, Module)]
pub struct SideMask {
    pub width: Signal<In, Bits<6>>,
    /// Sets the count at `set_column`. Not while a line is being read.
    pub set_valid: Signal<In, bool>,
    pub set_column: Signal<In, Bits<12>>,
    pub set_count: Signal<In, Bits<6>>,
    /// Steady from two clocks before `advance`.
    pub column: Signal<In, Bits<12>>,
    /// Covers every column that a window has covered.
    pub is_overscan: Signal<In, bool>,
    /// For one clock: the pixel at `column` is being read.
    pub advance: Signal<In, bool>,
    /// From the clock after `advance`.
    pub covered: OutReg<bool>,

    count: Reg<Bits<6>>,
    /// Of the window that this line crossed last, its current pixel included.
    columns_left: Reg<Bits<6>>,
    write_enable: Reg<bool>,
    write_column: Reg<Bits<12>>,
    write_count: Reg<Bits<6>>,
    ram: Ram<Bits<6>, 12>,
}

#[gateware]
impl Logic for SideMask {
    #[hdl_gen]
    fn update(&mut self) {
        self.ram.write_enable.next = self.write_enable.val();
        self.ram.write_address.next = self.write_column.val();
        self.ram.write_data.next = self.write_count.val();
        self.ram.read_address.next = self.column.val();

        self.count.next = self.ram.read_data.val();
        if self.advance.val() {
            self.write_enable.next = self.count.val() > 1;
            self.write_column.next = self.column.val();
            self.write_count.next = self.count.val() - 1;
            if self.count.val() > 1 || (self.is_overscan.val() && self.count.val() != 0) {
                self.covered.next = true;
                self.columns_left.next = self.width.val();
            } else if self.columns_left.val() > 1 && self.column.val() != 0 {
                self.columns_left.next = self.columns_left.val() - 1;
            } else {
                self.covered.next = false;
                self.columns_left.next = 0.into();
            }
        } else {
            self.write_enable.next = self.set_valid.val();
            self.write_column.next = self.set_column.val();
            self.write_count.next = self.set_count.val();
        }
    }
}

/// The window bit mask of both sides of a CCD.
///
/// It is cleared at the start of each readout with windows, one column a clock, so that no upset
/// outlives a frame.
#[derive(Default, LogicBlock, Module)]
pub struct WindowMask {
    /// For one clock: a readout with windows starts.
    pub start: Signal<In, bool>,
    pub columns: Signal<In, Bits<13>>,
    pub width: Signal<In, Bits<6>>,
    pub height: Signal<In, Bits<6>>,
    pub clearing: OutReg<bool>,
    pub window: Signal<In, WindowStart>,
    pub window_valid: Signal<In, bool>,
    /// Steady from two clocks before `advance`.
    pub column: Signal<In, Bits<12>>,
    /// Covers every column that a window has covered.
    pub is_overscan: Signal<In, bool>,
    /// For one clock: the pixel at `column` is being read.
    pub advance: Signal<In, bool>,
    /// For the left and the right side, from the clock after `advance`.
    pub covered: [Signal<Out, bool>; 2],

    clear_column: Reg<Bits<13>>,
    set_column: Signal<Local, Bits<12>>,
    set_count: Signal<Local, Bits<6>>,
    side: [SideMask; 2],
}

#[gateware]
impl Logic for WindowMask {
    #[hdl_gen]
    fn update(&mut self) {
        if self.clearing.val() {
            self.set_column.next = self.clear_column.val().get_bits::<12>(0);
            self.set_count.next = 0.into();
            self.clear_column.next = self.clear_column.val() - 1;
            self.clearing.next = self.clear_column.val() != 0;
        } else {
            self.set_column.next = self.window.val().column;
            self.set_count.next = self.height.val() + 1;
        }
        if self.start.val() {
            self.clearing.next = true;
            self.clear_column.next = self.columns.val();
        }
        self.side[0].set_valid.next =
            self.clearing.val() || (self.window_valid.val() && !self.window.val().is_right);
        self.side[1].set_valid.next =
            self.clearing.val() || (self.window_valid.val() && self.window.val().is_right);
        for i in 0..2 {
            self.side[i].width.next = self.width.val();
            self.side[i].set_column.next = self.set_column.val();
            self.side[i].set_count.next = self.set_count.val();
            self.side[i].column.next = self.column.val();
            self.side[i].is_overscan.next = self.is_overscan.val();
            self.side[i].advance.next = self.advance.val();
            self.covered[i].next = self.side[i].covered.val();
        }
    }
}
