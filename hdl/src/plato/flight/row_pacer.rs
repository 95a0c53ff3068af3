use crate::prelude::*;

/// Takes the list walker through the image's rows at its own pace.
///
/// A dumped line does not wait for the walker, but a window that starts on it may reach the rows
/// that are read. So the walker may fall behind, and the first line to be read waits for it.
#[derive(Default, LogicBlock, Module)]
pub struct RowPacer {
    pub stop: Signal<In, bool>,
    /// The rows that are read.
    pub first_row: Signal<In, Bits<17>>,
    pub last_row: Signal<In, Bits<17>>,
    /// Of a whole window.
    pub height: Signal<In, Bits<6>>,
    /// For one clock: the next row of the image starts to move.
    pub row_moves: Signal<In, bool>,
    pub walker_busy: Signal<In, bool>,
    /// For one clock: the walker takes up `row`.
    pub new_row: OutReg<bool>,
    pub row: OutReg<Bits<13>>,
    /// Two clocks after `row`: the rows that are left, once reading begins, of a window that starts there.
    pub rows_left: OutReg<Bits<6>>,
    /// The mask still lacks windows.
    pub busy: Signal<Out, bool>,

    rows_due: Reg<Bits<13>>,
    rows_walked: Reg<Bits<13>>,
    has_all_rows: Reg<bool>,
    /// The rows from `row` to the first that is read, if that is later.
    rows_dumped: Reg<Bits<17>>,
    /// Clocks since the walker was busy. The words that it read ahead have all come after seven.
    quiet: Reg<Bits<3>>,
    is_behind: Signal<Local, bool>,
    wide_row: Signal<Local, Bits<17>>,
}

#[gateware]
impl Logic for RowPacer {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_behind.next = self.rows_walked.val() != self.rows_due.val();
        self.busy.next = self.is_behind.val() || self.new_row.val() || self.walker_busy.val();
        self.has_all_rows.next = bit_cast::<17, 13>(self.rows_due.val()) > self.last_row.val();
        if self.row_moves.val() && !self.has_all_rows.val() {
            self.rows_due.next = self.rows_due.val() + 1;
        }

        self.new_row.next = false;
        if self.walker_busy.val() {
            self.quiet.next = 0.into();
        } else if !self.quiet.val().all() {
            self.quiet.next = self.quiet.val() + 1;
        } else if self.is_behind.val() {
            self.quiet.next = 0.into();
            self.new_row.next = true;
            self.row.next = self.rows_walked.val();
            self.rows_walked.next = self.rows_walked.val() + 1;
        }
        if self.stop.val() {
            self.rows_due.next = 0.into();
            self.rows_walked.next = 0.into();
        }

        self.wide_row.next = bit_cast::<17, 13>(self.row.val());
        if self.first_row.val() > self.wide_row.val() {
            self.rows_dumped.next = self.first_row.val() - self.wide_row.val();
        } else {
            self.rows_dumped.next = 0.into();
        }
        if self.rows_dumped.val() < bit_cast::<17, 6>(self.height.val()) {
            self.rows_left.next = self.height.val() - self.rows_dumped.val().get_bits::<6>(0);
        } else {
            self.rows_left.next = 0.into();
        }
    }
}
