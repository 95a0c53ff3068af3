//! Every configuration word and status word, with its fields and their reset values.

use super::{Setting, word};
use crate::plato::flight::{PACKET_BYTES, WINDOW_SIZES};
use crate::register::{Access, Field, FieldSpec, Register, RegisterSpec};

/// Defines a function that lists words. A field after `=>` has an effect, and gets a constant.
macro_rules! words {
    ($list:ident: $access:ident, $otherwise:expr; $($address:literal $word:literal {
        $($name:literal $msb:literal : $lsb:literal = $reset:literal
            $(=> $constant:ident $(in $range:ident)? $meaning:literal)?,)*
    })*) => {
        $($($(
            #[doc = concat!("`", $name, "`: ", $meaning, ".")]
            pub const $constant: Setting = Setting {
                register: Register::new($word, $address),
                field: Field::new($name, $msb, $lsb),
            };
        )?)*)*

        pub(super) fn $list() -> Vec<RegisterSpec> {
            vec![$(word(Access::$access, Register::new($word, $address), vec![$(
                FieldSpec::new(Field::new($name, $msb, $lsb), [$($meaning,)? $otherwise][0])
                    .reset($reset)$($(.range($range))?)?
            ),*])),*]
        }
    };
}

/// The meaning of each field that the core does not use.
pub const NO_EFFECT: &str = "stored, with no effect";

words! {
    configuration: Critical, NO_EFFECT;
    0x000 "reg_0_config" {
        "v_start" 15:0 = 0 => V_START "first row read, from 0; earlier rows are dumped",
        "v_end" 31:16 = 4509 => V_END "last row read; rows from 4510 on are parallel overscan",
    }
    0x004 "reg_1_config" {
        "charge_injection_width" 15:0 = 0,
        "charge_injection_gap" 31:16 = 0,
    }
    0x008 "reg_2_config" {
        "parallel_toi_period" 11:0 = 875 => PARALLEL_TOI_PERIOD "a line transfer takes 80 ns times the sum of this and parallel_clk_overlap",
        "parallel_clk_overlap" 23:12 = 250 => PARALLEL_CLK_OVERLAP "see parallel_toi_period",
        "ccd_readout_order" 31:24 = 228 => CCD_READOUT_ORDER "bits 2n+1:2n are the CCD, 0 to 3, read at frame number n",
    }
    0x00C "reg_3_config" {
        "n_final_dump" 15:0 = 0 => N_FINAL_DUMP "rows dumped after v_end",
        "h_end" 27:16 = 2294 => H_END "last column read of a side, from 0",
        "charge_injection_en" 28:28 = 0,
        "tri_level_clk_en" 29:29 = 0,
        "img_clk_dir" 30:30 = 0 => IMG_CLK_DIR "1 reverses the parallel clocks",
        "reg_clk_dir" 31:31 = 0 => REG_CLK_DIR "1 reverses the serial clocks",
    }
    0x010 "reg_4_config" {
        "packet_size" 15:0 = 32140 => PACKET_SIZE in PACKET_BYTES "bytes of a full packet, with its header; an odd size is rounded down",
        "int_sync_period" 31:16 = 6250 => INT_SYNC_PERIOD "period of the internal sync in milliseconds, less 400",
    }
    0x014 "reg_5_config" {
        "Trap_Pumping_Dwell_counter" 19:0 = 12500,
        "sync_sel" 20:20 = 0 => SYNC_SEL "0 external sync, 1 internal",
        "sensor_sel" 22:21 = 1 => SENSOR_SEL "sides sent in modes 1 and 5: 1 F, 2 E, 3 both; latched at every sync",
        "digitise_en" 23:23 = 1 => DIGITISE_EN "0 clocks the CCD, but sends no pixels",
        "DG_en" 24:24 = 0 => DG_EN "1 holds the dump gate high",
        "ccd_read_en" 25:25 = 1 => CCD_READ_EN "0 leaves the CCD unread; latched at every sync",
        "conv_dly" 30:26 = 15,
        "High_precision_HK_en" 31:31 = 0,
    }
    0x018 "reg_6_config" {
        "ccd1_win_list_ptr" 31:0 = 0 => CCD1_WIN_LIST_PTR "byte address of the CCD's list",
    }
    0x01C "reg_7_config" {
        "ccd1_pktorder_list_ptr" 31:0 = 0,
    }
    0x020 "reg_8_config" {
        "ccd1_win_list_length" 15:0 = 0 => CCD1_WIN_LIST_LENGTH "16-bit words in the CCD's list",
        "ccd1_win_size_x" 21:16 = 0 => CCD1_WIN_SIZE_X in WINDOW_SIZES "columns of a window",
        "ccd1_win_size_y" 27:22 = 0 => CCD1_WIN_SIZE_Y in WINDOW_SIZES "rows of a window",
        "reg_8_config_reserved" 31:28 = 0,
    }
    0x024 "reg_9_config" {
        "ccd2_win_list_ptr" 31:0 = 0 => CCD2_WIN_LIST_PTR "byte address of the CCD's list",
    }
    0x028 "reg_10_config" {
        "ccd2_pktorder_list_ptr" 31:0 = 0,
    }
    0x02C "reg_11_config" {
        "ccd2_win_list_length" 15:0 = 0 => CCD2_WIN_LIST_LENGTH "16-bit words in the CCD's list",
        "ccd2_win_size_x" 21:16 = 0 => CCD2_WIN_SIZE_X in WINDOW_SIZES "columns of a window",
        "ccd2_win_size_y" 27:22 = 0 => CCD2_WIN_SIZE_Y in WINDOW_SIZES "rows of a window",
        "reg_11_config_reserved" 31:28 = 0,
    }
    0x030 "reg_12_config" {
        "ccd3_win_list_ptr" 31:0 = 0 => CCD3_WIN_LIST_PTR "byte address of the CCD's list",
    }
    0x034 "reg_13_config" {
        "ccd3_pktorder_list_ptr" 31:0 = 0,
    }
    0x038 "reg_14_config" {
        "ccd3_win_list_length" 15:0 = 0 => CCD3_WIN_LIST_LENGTH "16-bit words in the CCD's list",
        "ccd3_win_size_x" 21:16 = 0 => CCD3_WIN_SIZE_X in WINDOW_SIZES "columns of a window",
        "ccd3_win_size_y" 27:22 = 0 => CCD3_WIN_SIZE_Y in WINDOW_SIZES "rows of a window",
        "reg_14_config_reserved" 31:28 = 0,
    }
    0x03C "reg_15_config" {
        "ccd4_win_list_ptr" 31:0 = 0 => CCD4_WIN_LIST_PTR "byte address of the CCD's list",
    }
    0x040 "reg_16_config" {
        "ccd4_pktorder_list_ptr" 31:0 = 0,
    }
    0x044 "reg_17_config" {
        "ccd4_win_list_length" 15:0 = 0 => CCD4_WIN_LIST_LENGTH "16-bit words in the CCD's list",
        "ccd4_win_size_x" 21:16 = 0 => CCD4_WIN_SIZE_X in WINDOW_SIZES "columns of a window",
        "ccd4_win_size_y" 27:22 = 0 => CCD4_WIN_SIZE_Y in WINDOW_SIZES "rows of a window",
        "reg_17_config_reserved" 31:28 = 0,
    }
    0x048 "reg_18_config" {
        "ccd_vod_config" 11:0 = 3863,
        "ccd1_vrd_config" 23:12 = 3710,
        "ccd2_vrd_config" 31:24 = 127,
    }
    0x04C "reg_19_config" {
        "ccd2_vrd_config" 3:0 = 14,
        "ccd3_vrd_config" 15:4 = 3711,
        "ccd4_vrd_config" 27:16 = 3710,
        "ccd_vgd_config" 31:28 = 15,
    }
    0x050 "reg_20_config" {
        "ccd_vgd_config" 7:0 = 205,
        "ccd_vog_config" 19:8 = 410,
        "ccd_ig_hi_config" 31:20 = 0,
    }
    0x054 "reg_21_config" {
        "ccd_ig_lo_config" 11:0 = 0,
        "trk_hld_hi" 16:12 = 5,
        "trk_hld_lo" 21:17 = 15,
        "cont_rst_on" 22:22 = 1,
        "cont_cdsclp_on" 23:23 = 0,
        "ccd_mode_config" 27:24 = 0 => CCD_MODE_CONFIG "0 ON, 1 full-image pattern, 2 windowing pattern, 4 STANDBY, 5 full image, 6 windowing; at once: 7 soft reset, 8 immediate ON",
        "cont_rowclp_on" 28:28 = 0,
        "reg_21_config_reserved" 30:29 = 0,
        "clear_error_flag" 31:31 = 0 => CLEAR_ERROR_FLAG "1 clears the error flags at once; reads 0",
    }
    0x058 "reg_22_config" {
        "r_cfg1" 3:0 = 9,
        "r_cfg2" 7:4 = 14,
        "cdsclp_lo" 11:8 = 10,
        "adc_pwrdn_en" 12:12 = 1,
        "reg_22_config_reserved_1" 15:13 = 0,
        "cdsclp_hi" 19:16 = 4,
        "rowclp_hi" 23:20 = 2,
        "rowclp_lo" 27:24 = 4,
        "reg_22_config_reserved_2" 31:28 = 0,
    }
    0x05C "reg_23_config" {
        "ccd1_last_Epacket" 9:0 = 0,
        "ccd1_last_Fpacket" 19:10 = 0,
        "ccd2_last_Epacket" 29:20 = 0,
        "reg_23_config_reserved" 31:30 = 0,
    }
    0x060 "reg_24_config" {
        "ccd2_last_Fpacket" 9:0 = 0,
        "ccd3_last_Epacket" 19:10 = 0,
        "ccd3_last_Fpacket" 29:20 = 0,
        "reg_24_config_reserved" 31:30 = 0,
    }
    0x064 "reg_25_config" {
        "ccd4_last_Epacket" 9:0 = 0,
        "ccd4_last_Fpacket" 19:10 = 0,
        "Surface_Inversion_counter" 29:20 = 100,
        "reg_25_config_reserved" 31:30 = 0,
    }
    0x068 "reg_26_config" {
        "Readout_pause_counter" 15:0 = 2000,
        "Trap_Pumping_Shuffle_counter" 31:16 = 1000,
    }
}

words! {
    status: ReadOnly, "always 0";
    0x780 "reg_32_hk" {
        "spw_link_running" 0:0 = 1 => SPW_LINK_RUNNING "the link is in Run",
        "spw_link_disconnect" 1:1 = 0 => SPW_LINK_DISCONNECT "as bit 8 of error_flags",
        "spw_parity_error" 2:2 = 0 => SPW_PARITY_ERROR "as bit 11 of error_flags",
        "spw_credit_error" 3:3 = 0 => SPW_CREDIT_ERROR "as bit 10 of error_flags",
        "spw_link_escape_error" 4:4 = 0 => SPW_LINK_ESCAPE_ERROR "as bit 9 of error_flags",
        "rmap_target_indicate" 5:5 = 0 => RMAP_TARGET_INDICATE "sticky: a request was dropped or refused",
        "spw_status_reserved" 7:6 = 0,
        "rmap_target_status" 15:8 = 0 => RMAP_TARGET_STATUS "the latest status other than 0",
        "spw_timecode" 23:16 = 0 => SPW_TIMECODE "the latest time-code",
        "reg_32_hk_reserved" 31:24 = 0,
    }
    0x784 "reg_33_hk" {
        "frame_number" 1:0 = 0 => FRAME_NUMBER "the frame number",
        "op_mode" 5:2 = 0 => OP_MODE "the mode in effect",
        "reg_33_hk_reserved" 15:6 = 0,
        "frame_counter" 31:16 = 0 => FRAME_COUNTER "the frame counter",
    }
    0x788 "reg_34_hk" {
        "error_flags" 31:0 = 0 => ERROR_FLAGS "sticky; a window leaves the CCD in 0 x, 1 y; SRAM error 5 corrected, 6 uncorrectable; link 8 disconnect, 9 escape, 10 credit, 11 parity",
    }
    0x78C "reg_35_hk" {
        "FPGA minor version" 7:0 = 24 => FPGA_MINOR_VERSION "the version of the interface",
        "FPGA major version" 11:8 = 0 => FPGA_MAJOR_VERSION "the version of the interface",
        "Board ID" 20:12 = 0 => BOARD_ID "always 0",
        "reg_35_hk_reserved" 31:21 = 0,
    }
}
