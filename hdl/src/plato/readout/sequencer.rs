use super::Position;
use crate::plato::control::Clocking;
use crate::prelude::*;

/// The four parallel phases after each step of a line transfer, phase 1 lowest. Charge rests under
/// phases 1 and 2, and each next phase rises before the one behind it falls.
const PARALLEL: [u64; STEPS] = [
    0b0111,
    0b0110,
    0b1110,
    0b1100,
    0b1101,
    0b1001,
    0b1011,
    PARALLEL_REST,
];
pub const PARALLEL_REST: u64 = 0b0011;
/// The three serial phases after each step of a pixel. The first step resets the output node, and
/// the last converts it.
const SERIAL: [u64; STEPS] = [
    SERIAL_REST,
    0b011,
    0b010,
    0b110,
    0b100,
    0b101,
    SERIAL_REST,
    SERIAL_REST,
];
pub const SERIAL_REST: u64 = 0b001;
const STEPS: usize = 8;
/// As many as a [`Position`] can name.
const MOST_COLUMNS: u64 = 4096;

/// The pins that move charge and convert it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct CcdClocks {
    pub parallel: Bits<4>,
    pub serial: Bits<3>,
    pub reset_gate: bool,
    pub dump_gate: bool,
    pub adc_strobe: bool,
}

impl CcdClocks {
    pub fn at_rest() -> Self {
        Self {
            parallel: PARALLEL_REST.into(),
            serial: SERIAL_REST.into(),
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    /// A line moves into the serial register.
    Transfer,
    /// Its pixels move to the outputs.
    Read,
    /// The last step runs out.
    Finish,
}

/// What the properties know of the past.
#[derive(Group, LogicBlock, SmartDefault)]
struct Witness {
    /// Each of these four is as it was a clock ago.
    clocking: Ghost<Clocking>,
    #[default(Reg::new(PARALLEL_REST.into()))]
    parallel: Ghost<Bits<4>>,
    #[default(Reg::new(SERIAL_REST.into()))]
    serial: Ghost<Bits<3>>,
    stop: Ghost<bool>,
    since_strobe: Ghost<Bits<8>>,
    /// The phases that follow `parallel` and `serial`, worked out without the tables.
    parallel_after: Signal<Local, Bits<4>>,
    serial_after: Signal<Local, Bits<3>>,
    /// What the tables have for the step before `step`.
    tabled_parallel: Signal<Local, Bits<4>>,
    tabled_serial: Signal<Local, Bits<3>>,
    /// In eighths of a clock: the time from the last strobe to the next step, and to now.
    due: Signal<Local, Bits<17>>,
    passed: Signal<Local, Bits<17>>,
}

/// Clocks a CCD: the image line by line, then the overscan (IF-566), dumping the lines that a
/// partial readout leaves out (IF-548). A frame-transfer CCD first moves its image into its store.
/// With `IS_FLIGHT`, overscan lines can be dumped too, and the last row read ends its section.
///
/// A line transfer and a pixel both take eight steps, spread evenly over their periods. The only
/// place where it waits is between a line's transfer and its first pixel.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct Sequencer<const STORES: usize, const ROW_BITS: usize, const IS_FLIGHT: bool> {
    /// For one clock, at least two after the settings have changed.
    pub start: Signal<In, bool>,
    /// Returns the pins to rest at once.
    pub stop: Signal<In, bool>,
    pub clocking: Signal<In, Clocking>,
    pub is_partial: Signal<In, bool>,
    /// The mask is complete, and the buffers have room for a line.
    pub line_ready: Signal<In, bool>,
    #[default(Reg::new(CcdClocks::at_rest()))]
    pub pins: OutReg<CcdClocks>,
    /// On a frame-transfer CCD, the phases of the image section; `pins` has those of the store.
    #[default(std::array::from_fn(|_| Reg::new(PARALLEL_REST.into())))]
    pub image_phases: [OutReg<Bits<4>>; STORES],
    pub busy: Signal<Out, bool>,
    /// For one clock: `row` of the image starts to move into the serial register.
    pub new_row: OutReg<bool>,
    pub row: OutReg<Bits<ROW_BITS>>,
    /// For one clock: this line has to wait.
    pub line_held: OutReg<bool>,
    pub position: OutReg<Position>,
    /// For one clock, the first of the ADC strobe.
    pub strobed: OutReg<bool>,
    /// For one clock: the image or the overscan has ended, at the earliest with this strobe.
    pub section_ended: OutReg<bool>,

    state: Reg<State>,
    step: Reg<Bits<3>>,
    /// Eighths of a clock until the next step, which is due when this is negative.
    timer: Reg<Bits<17>>,
    /// A period less the clock in which the step is taken.
    transfer_stride: Reg<Bits<16>>,
    pixel_stride: Reg<Bits<8>>,
    column: Reg<Bits<12>>,
    is_last_column: Reg<bool>,
    /// Of the image or the overscan.
    lines_left: Reg<Bits<ROW_BITS>>,
    is_last_line: Reg<bool>,
    /// The image is moving into the store, whose old charge is dumped.
    is_storing: Reg<bool>,
    is_overscan: Reg<bool>,
    is_dumped: Reg<bool>,
    before_first_pixel: Reg<bool>,
    was_held: Reg<bool>,
    wide_row: Signal<Local, Bits<17>>,
    next_parallel: Signal<Local, Bits<4>>,
    next_serial: Signal<Local, Bits<3>>,
    holding: Signal<Local, bool>,
    stepping: Signal<Local, bool>,
    ends_line: Signal<Local, bool>,
    seen: Witness,
}

impl<const STORES: usize, const ROW_BITS: usize, const IS_FLIGHT: bool>
    Sequencer<STORES, ROW_BITS, IS_FLIGHT>
{
    const HAS_STORE: bool = STORES == 1;
}

#[gateware]
impl<const STORES: usize, const ROW_BITS: usize, const IS_FLIGHT: bool> Logic
    for Sequencer<STORES, ROW_BITS, IS_FLIGHT>
{
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.state.val() != State::Idle;
        self.wide_row.next = bit_cast::<17, ROW_BITS>(self.row.val());
        self.holding.next =
            self.timer.val().get_bit(16) && self.before_first_pixel.val() && !self.line_ready.val();
        self.stepping.next = self.timer.val().get_bit(16) && !self.holding.val();
        if self.state.val() == State::Transfer {
            self.ends_line.next = self.is_dumped.val();
        } else {
            self.ends_line.next = self.is_last_column.val();
        }
        self.next_parallel.next = PARALLEL[self.step.val().index()].into();
        self.next_serial.next = SERIAL[self.step.val().index()].into();

        comment!("These are needed no sooner than two clocks after their inputs change.");
        self.transfer_stride.next = self.clocking.val().line_transfer - STEPS.to_bits();
        self.pixel_stride.next = self.clocking.val().pixel_period - STEPS.to_bits();
        self.is_last_column.next =
            bit_cast::<13, 12>(self.column.val()) + 1 == self.clocking.val().columns;
        self.is_last_line.next = self.lines_left.val() == 1;
        self.is_dumped.next = self.is_storing.val()
            || (self.is_partial.val()
                && (IS_FLIGHT || !self.is_overscan.val())
                && (self.wide_row.val() < self.clocking.val().first_row
                    || self.wide_row.val() > self.clocking.val().last_row));

        self.was_held.next = self.holding.val();
        self.line_held.next = self.holding.val() && !self.was_held.val();
        self.new_row.next = false;
        self.strobed.next = false;
        self.section_ended.next = false;

        if self.state.val() == State::Idle {
            self.timer.next = 0x1FFFF.into();
            self.step.next = 0.into();
            self.row.next = 0.into();
            self.lines_left.next = bit_cast::<ROW_BITS, 13>(self.clocking.val().rows);
            self.is_storing.next = Self::HAS_STORE;
            self.is_overscan.next = false;
            if self.start.val() {
                self.state.next = State::Transfer;
            }
        } else if !self.timer.val().get_bit(16) {
            self.timer.next = self.timer.val() - STEPS.to_bits();
        } else if self.stepping.val() {
            self.step.next = self.step.val() + 1;
            self.before_first_pixel.next = false;
            self.pins.next.reset_gate = false;
            self.pins.next.dump_gate = false;
            self.pins.next.adc_strobe = false;
            match self.state.val() {
                State::Transfer => {
                    self.timer.next =
                        self.timer.val() + bit_cast::<17, 16>(self.transfer_stride.val());
                    self.pins.next.parallel = self.next_parallel.val();
                    for i in 0..STORES {
                        if self.is_storing.val() {
                            self.image_phases[i].next = self.next_parallel.val();
                        }
                    }
                    self.pins.next.dump_gate = self.step.val() != 0 && self.is_dumped.val();
                    self.new_row.next =
                        self.step.val() == 0 && !self.is_storing.val() && !self.is_overscan.val();
                    self.column.next = 0.into();
                    if self.step.val().all() && !self.is_dumped.val() {
                        self.before_first_pixel.next = true;
                        self.state.next = State::Read;
                    }
                }
                State::Read => {
                    self.timer.next = self.timer.val() + bit_cast::<17, 8>(self.pixel_stride.val());
                    self.pins.next.serial = self.next_serial.val();
                    self.pins.next.reset_gate = self.step.val() == 0;
                    if self.step.val().all() {
                        self.pins.next.adc_strobe = true;
                        self.strobed.next = true;
                        self.position.next.column = self.column.val();
                        self.position.next.row = self.row.val().get_bits::<5>(0);
                        self.position.next.is_overscan = self.is_overscan.val();
                        self.column.next = self.column.val() + 1;
                    }
                }
                _ => self.state.next = State::Idle,
            }
            if self.step.val().all() && self.ends_line.val() {
                self.row.next = self.row.val() + 1;
                self.lines_left.next = self.lines_left.val() - 1;
                self.state.next = State::Transfer;
                self.section_ended.next =
                    IS_FLIGHT && self.wide_row.val() == self.clocking.val().last_row;
                // Once or never: a CCD with no store gets none of this logic.
                for _store in 0..STORES {
                    if self.is_last_line.val() && self.is_storing.val() {
                        self.is_storing.next = false;
                        self.row.next = 0.into();
                        self.lines_left.next = bit_cast::<ROW_BITS, 13>(self.clocking.val().rows);
                    }
                }
                if self.is_last_line.val() && !self.is_storing.val() {
                    self.section_ended.next = true;
                    self.is_overscan.next = true;
                    self.lines_left.next =
                        bit_cast::<ROW_BITS, 17>(self.clocking.val().overscan_lines);
                    if self.is_overscan.val() || self.clocking.val().overscan_lines == 0 {
                        self.state.next = State::Finish;
                    }
                }
            }
        }
        if self.stop.val() {
            self.state.next = State::Idle;
            self.before_first_pixel.next = false;
            self.pins.next.parallel = PARALLEL_REST.into();
            for i in 0..STORES {
                self.image_phases[i].next = PARALLEL_REST.into();
            }
            self.pins.next.serial = SERIAL_REST.into();
            self.pins.next.reset_gate = false;
            self.pins.next.dump_gate = false;
            self.pins.next.adc_strobe = false;
        }

        self.seen.clocking.next = self.clocking.val();
        self.seen.stop.next = self.stop.val();
        if self.busy.val() {
            assumption!(
                the_settings_stay_while_it_is_busy,
                self.clocking.val() == self.seen.clocking.val()
            );
            assumption!(
                a_line_has_a_pixel_and_a_step_has_a_clock,
                self.clocking.val().columns != 0
                    && self.clocking.val().columns <= MOST_COLUMNS
                    && self.clocking.val().pixel_period >= STEPS.to_bits()
                    && self.clocking.val().line_transfer >= STEPS.to_bits()
            );
        }

        comment!("In turn, the phase ahead of the charge rises, and the one behind it falls.");
        self.seen.parallel.next = self.pins.val().parallel;
        self.seen.serial.next = self.pins.val().serial;
        self.seen.parallel_after.next =
            (self.seen.parallel.val() << 1) | (self.seen.parallel.val() >> 3);
        self.seen.serial_after.next = (self.seen.serial.val() << 1) | (self.seen.serial.val() >> 2);
        if self.seen.parallel.val().xor() {
            self.seen.parallel_after.next =
                self.seen.parallel_after.val() & self.seen.parallel.val();
        } else {
            self.seen.parallel_after.next =
                self.seen.parallel_after.val() | self.seen.parallel.val();
        }
        if self.seen.serial.val().xor() {
            self.seen.serial_after.next = self.seen.serial_after.val() | self.seen.serial.val();
        } else {
            self.seen.serial_after.next = self.seen.serial_after.val() & self.seen.serial.val();
        }
        if !self.seen.stop.val() {
            invariant!(
                the_parallel_phases_follow_in_order,
                self.pins.val().parallel == self.seen.parallel.val()
                    || self.pins.val().parallel == self.seen.parallel_after.val()
            );
            invariant!(
                the_serial_phases_follow_in_order,
                self.pins.val().serial == self.seen.serial.val()
                    || self.pins.val().serial == self.seen.serial_after.val()
            );
        }
        self.seen.tabled_parallel.next = PARALLEL_REST.into();
        self.seen.tabled_serial.next = SERIAL_REST.into();
        if self.state.val() == State::Transfer {
            self.seen.tabled_parallel.next = PARALLEL[(self.step.val() - 1).index()].into();
        } else if self.state.val() == State::Read {
            self.seen.tabled_serial.next = SERIAL[(self.step.val() - 1).index()].into();
        }
        invariant!(
            the_pins_show_the_last_step,
            self.pins.val().parallel == self.seen.tabled_parallel.val()
                && self.pins.val().serial == self.seen.tabled_serial.val()
        );
        invariant!(
            charge_moves_one_way_at_a_time,
            self.pins.val().parallel == PARALLEL_REST || self.pins.val().serial == SERIAL_REST
        );
        for i in 0..STORES {
            invariant!(
                the_image_rests_or_moves_with_the_store,
                (self.is_storing.val() && self.image_phases[i].val() == self.pins.val().parallel)
                    || (!self.is_storing.val() && self.image_phases[i].val() == PARALLEL_REST)
            );
        }

        self.seen.since_strobe.next = self.seen.since_strobe.val() + 1;
        self.seen.passed.next = bit_cast::<17, 8>(self.seen.since_strobe.val()) << 3;
        if self.strobed.val() {
            self.seen.since_strobe.next = 1.into();
            self.seen.passed.next = 0.into();
        }
        self.seen.due.next = bit_cast::<17, 8>(self.clocking.val().pixel_period);
        for i in 0..3 {
            if self.step.val().get_bit(i) {
                self.seen.due.next = self.seen.due.val()
                    + (bit_cast::<17, 8>(self.clocking.val().pixel_period) << i.to_bits::<2>());
            }
        }
        if self.before_first_pixel.val() {
            invariant!(
                it_waits_only_before_a_line,
                self.state.val() == State::Read && self.column.val() == 0 && self.step.val() == 0
            );
        }
        if self.busy.val() {
            invariant!(
                no_step_is_a_clock_late,
                !self.timer.val().get_bit(16) || self.timer.val().get_bits::<13>(3).all()
            );
        }
        if self.state.val() == State::Read {
            invariant!(
                the_columns_are_read_in_order,
                bit_cast::<13, 12>(self.column.val()) < self.clocking.val().columns
                    && (self.column.val() == 0
                        || self.column.val() == self.position.val().column + 1)
            );
            if self.column.val() != 0 {
                invariant!(
                    the_timer_keeps_to_the_period,
                    self.timer.val() + 16 + self.seen.passed.val() - self.seen.due.val() < 8
                        && (self.seen.passed.val() < self.seen.due.val())
                );
            }
        }
        if self.strobed.val() && self.position.val().column != 0 && !self.seen.stop.val() {
            invariant!(
                the_pixels_of_a_line_are_one_period_apart,
                self.seen.since_strobe.val() == self.clocking.val().pixel_period
            );
        }
        cover!(a_line_is_held, self.line_held.val());
        cover!(
            a_second_pixel_is_read,
            self.strobed.val() && self.position.val().column != 0
        );
    }
}
