//! The steps that both interfaces have, each through its own registers. With them, one scenario
//! runs on every core.

use feegate_icd::plato::flight::{self, map as flight_map};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{CCDS, Mode, Profile};
use feegate_icd::register::{Field, Register};
use feegate_icd::spacewire::LinkError;

use super::{Bench, Setup};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::AnyMode;

/// The flight interface's `charge_injection_width` and `_gap`.
const SPARE_FLIGHT_WORD: u32 = 0x004;

impl Bench {
    pub fn is_flight(&self) -> bool {
        self.profile == Profile::Flight
    }

    pub fn analog_channels(&self) -> usize {
        if self.is_flight() {
            flight_map::ANALOG_CHANNELS
        } else {
            map::ANALOG_CHANNELS
        }
    }

    /// The address of a critical word that takes any value, and changes no readout.
    pub fn spare_word(&self) -> u32 {
        if self.is_flight() {
            SPARE_FLIGHT_WORD
        } else {
            map::POWER.address
        }
    }

    /// The largest length that a list can be given.
    pub fn longest_list(&self) -> u32 {
        if self.is_flight() {
            flight_map::WIN_LIST_LENGTH[0].field.max()
        } else {
            field::LIST_WORDS.max()
        }
    }

    pub fn reset_mode(&self) -> AnyMode {
        if self.is_flight() {
            flight::Mode::On.into()
        } else {
            Mode::StandBy.into()
        }
    }

    /// On the flight interface, it also chooses side E.
    pub fn configure(&mut self, setup: Setup) -> Outcome {
        if self.is_flight() {
            let units = setup.line_transfer / flight::TRANSFER_UNIT_CLOCKS;
            self.set(&[
                (flight_map::V_START, 0),
                (flight_map::V_END, setup.rows - 1),
                (flight_map::H_END, setup.columns - 1),
                (flight_map::N_FINAL_DUMP, setup.overscan),
                (flight_map::PACKET_SIZE, setup.packet_length),
                (flight_map::PARALLEL_TOI_PERIOD, units - units / 3),
                (flight_map::PARALLEL_CLK_OVERLAP, units / 3),
                (flight_map::SENSOR_SEL, flight::SENDS_E.mask()),
            ])?;
        } else {
            let geometry = field::ROWS.put(setup.rows) | field::COLUMNS.put(setup.columns);
            self.write_words(
                map::GEOMETRY,
                [geometry, setup.overscan, setup.packet_length],
            )?;
            self.write_words(map::PIXEL_PERIOD, [setup.pixel_period, setup.line_transfer])?;
        }
        self.set_window_size(setup.window_width, setup.window_height)
    }

    fn write_words<const N: usize>(&mut self, first: Register, words: [u32; N]) -> Outcome {
        self.dpu
            .write_memory(first.address, words.map(u32::to_be_bytes).as_flattened())
    }

    /// For every CCD.
    pub fn set_window_size(&mut self, width: u32, height: u32) -> Outcome {
        if self.is_flight() {
            return (0..CCDS).try_for_each(|ccd| {
                self.set(&[
                    (flight_map::WIN_SIZE_X[ccd], width),
                    (flight_map::WIN_SIZE_Y[ccd], height),
                ])
            });
        }
        self.dpu.write(
            map::WINDOW_SIZE,
            field::HEIGHT.put(height) | field::WIDTH.put(width),
        )
    }

    pub fn point_to_list(&mut self, ccd: usize, address: u32, length: u32) -> Outcome {
        if self.is_flight() {
            self.set(&[(flight_map::WIN_LIST_PTR[ccd], address)])?;
            return self.set_list_length(ccd, length);
        }
        self.write_words(map::WINDOW_POINTER[ccd], [address, length])
    }

    pub fn set_list_length(&mut self, ccd: usize, length: u32) -> Outcome {
        if self.is_flight() {
            return self.set(&[(flight_map::WIN_LIST_LENGTH[ccd], length)]);
        }
        self.dpu.write(map::WINDOW_LENGTH[ccd], length)
    }

    /// Gives every CCD the list of CCD 0.
    pub fn share_first_list(&mut self) -> Outcome {
        if self.is_flight() {
            let address = self.dpu.get(flight_map::WIN_LIST_PTR[0])?;
            let length = self.dpu.get(flight_map::WIN_LIST_LENGTH[0])?;
            return (1..CCDS).try_for_each(|ccd| self.point_to_list(ccd, address, length));
        }
        let span = self.dpu.read_memory(map::WINDOW_POINTER[0].address, 8)?;
        self.dpu
            .write_memory(map::WINDOW_POINTER[1].address, &span.repeat(CCDS - 1))
    }

    pub fn mode_in_effect(&mut self) -> Outcome<AnyMode> {
        let mode = if self.is_flight() {
            flight::Mode::from_code(self.dpu.get(flight_map::OP_MODE)?).map(AnyMode::from)
        } else {
            Mode::from_code(self.read_field(map::STATUS, field::MODE_IN_EFFECT)?).map(AnyMode::from)
        };
        Ok(mode.expect("the scoreboard has checked the reply"))
    }

    /// Asks for `mode`, or for its like on the flight interface, after a sync in each mode that
    /// must come between.
    pub fn enter(&mut self, mode: Mode) -> Outcome {
        if self.is_flight() {
            return self.enter_flight(match mode {
                Mode::Calibration | Mode::PartialReadout => flight::Mode::FullImage,
                Mode::CalibrationPattern => flight::Mode::FullImagePattern,
                Mode::Windowing => flight::Mode::Windowing,
                Mode::WindowingPattern => flight::Mode::WindowingPattern,
                Mode::StandBy => flight::Mode::StandBy,
            });
        }
        if ![mode.into(), self.reset_mode()].contains(&self.mode_in_effect()?) {
            self.dpu.write(map::MODE, Mode::StandBy)?;
            self.sync()?;
        }
        self.dpu.write(map::MODE, mode)
    }

    /// Emergency stand-by, or immediate ON.
    pub fn stop_at_once(&mut self) -> Outcome {
        if self.is_flight() {
            return self.set(&[(flight_map::CCD_MODE_CONFIG, flight::IMMEDIATE_ON)]);
        }
        self.dpu
            .write(map::COMMAND, field::EMERGENCY_STAND_BY.mask())
    }

    pub fn clear_errors(&mut self) -> Outcome {
        if self.is_flight() {
            return self.set(&[(flight_map::CLEAR_ERROR_FLAG, 1)]);
        }
        self.dpu.write(map::COMMAND, field::CLEAR_ERRORS.mask())
    }

    /// What [`Self::link_causes`] gives after a fall for `cause`.
    pub fn logged(&self, cause: LinkError) -> u32 {
        let has_no_flag = self.is_flight() && cause == LinkError::Sequence;
        if has_no_flag { 0 } else { cause.mask().into() }
    }

    /// The logged causes of the requests' link, each as its [`LinkError::mask`].
    pub fn link_causes(&mut self) -> Outcome<u32> {
        if !self.is_flight() {
            return self.read_field(map::SPW_ERRORS, field::LINK_ERRORS[self.dpu.link]);
        }
        let [status, _, flags, _] = self.status_words()?;
        let mut causes = 0;
        for (cause, status_bit, flag_bit) in [
            (LinkError::Disconnect, 1, 8),
            (LinkError::Escape, 4, 9),
            (LinkError::Credit, 3, 10),
            (LinkError::Parity, 2, 11),
        ] {
            expect_eq!(
                (cause, status >> status_bit & 1),
                (cause, flags >> flag_bit & 1)
            );
            causes |= (flags >> flag_bit & 1) * u32::from(cause.mask());
        }
        Ok(causes)
    }

    /// Reads those causes, and clears them.
    pub fn take_causes(&mut self) -> Outcome<u32> {
        let causes = self.link_causes()?;
        self.clear_errors()?;
        Ok(causes)
    }

    /// The count of requests that were dropped or refused, which is a flag on the flight
    /// interface, and the latest status other than 0.
    pub fn bad_requests(&mut self) -> Outcome<(u32, u32)> {
        if self.is_flight() {
            let [status, ..] = self.status_words()?;
            return Ok((status >> 5 & 1, status >> 8 & 0xFF));
        }
        let errors = self.dpu.read(map::RMAP_ERRORS)?;
        Ok((
            field::BAD_REQUESTS.get(errors),
            field::LAST_STATUS.get(errors),
        ))
    }

    /// For the scoreboard to compare with the model's.
    pub fn read_errors_and_critical_words(&mut self) -> Outcome {
        let areas = if self.is_flight() {
            [
                flight_map::SPW_TIMECODE.register.address..flight_map::HOUSEKEEPING.end,
                flight_map::CONFIGURATION,
            ]
        } else {
            [map::SPW_ERRORS.address..map::ID.address, map::CRITICAL]
        };
        areas.into_iter().try_for_each(|area| {
            self.dpu
                .read_memory(area.start, area.len() as u32)
                .map(drop)
        })
    }

    /// The word at address 0, which is MODE, or `v_start` and `v_end`.
    pub fn expect_first_word_as_reset(&mut self) -> Outcome {
        let reset = if self.is_flight() {
            0x119D_0000
        } else {
            Mode::StandBy as u32
        };
        expect_eq!(self.dpu.read(map::MODE)?, reset);
        Ok(())
    }

    /// For a counter that the flight interface lacks.
    pub fn expect_draft_count(&mut self, register: Register, field: Field, count: u32) -> Outcome {
        if !self.is_flight() {
            expect_eq!(
                (field.name, self.read_field(register, field)?),
                (field.name, count)
            );
        }
        Ok(())
    }

    /// A read is answered before the readout ends.
    pub fn expect_reply_while_busy(&mut self) -> Outcome {
        if self.is_flight() {
            self.status_words()?;
            expect_that!(self.rig().is_clocking(), "the readout ended first");
        } else {
            expect_eq!(self.read_field(map::STATUS, field::BUSY)?, 1);
        }
        Ok(())
    }
}
