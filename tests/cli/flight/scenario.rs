//! The keys of a flight scenario.

use super::run;
use crate::Sandbox;
use crate::run::{files, messages};

#[test]
fn a_field_is_set_by_its_name_in_its_word_or_in_a_number() {
    let sandbox = Sandbox::new();
    let packets = |registers: &str| {
        let ran = run(
            &sandbox,
            "Full_Image_Pattern",
            &format!("[registers]\n{registers}"),
        );
        assert_eq!(ran.expect(0, "passed: 48 pixels").err, "");
        messages(&sandbox, "out")
    };
    let expected = packets("v_start = 2\nv_end = 4\nh_end = 7\nsensor_sel = 'both'");
    for registers in [
        "reg_0_config = { v_start = 2, V_END = 4 }\nreg_3_config.h_end = 7\nsensor_sel = 3",
        "reg_0_config = 0x00040002\nreg_3_config = 0x00070000\nreg_5_config = 0x3EE030D4",
    ] {
        assert_eq!(packets(registers), expected);
    }
}

#[test]
fn a_wrong_setting_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (line, message) in [
        (
            "v_end = 1, reg_0_config = 5",
            "v_end is set twice, by `v_end` and by `reg_0_config`",
        ),
        (
            "v_end = 1, reg_0_config.V_End = 5",
            "v_end is set twice, by `v_end` and by `V_End`",
        ),
        (
            "ccd2_vrd_config = 1",
            "ccd2_vrd_config is ambiguous, since reg_18_config has its low 8 bits",
        ),
        (
            "win_size_x = 8",
            "`win_size_x` is ambiguous, since each CCD has its own",
        ),
        (
            "ccd0_win_size_y = 8",
            "`ccd0_win_size_y` is not a field; CCD 0 has ccd1_win_size_y",
        ),
        (
            "packet_size = 101",
            "packet_size is `101`, which would act as 100",
        ),
        (
            "packet_size = 40000",
            "packet_size is `40000`, which would act as 32766",
        ),
        (
            "ccd3_win_size_y = 0",
            "ccd3_win_size_y is `0`, which would act as 2",
        ),
        (
            "reg_8_config = 0x210000",
            "reg_8_config has ccd1_win_size_x = 33, which would act as 32",
        ),
        (
            "reg_2_config = 1",
            "parallel_toi_period + parallel_clk_overlap is 1, which would act as 2",
        ),
        (
            "h_end = 4096",
            "h_end is `4096`, which is out of range; write a whole number from 0 to 4095",
        ),
        (
            "sensor_sel = 'alternate'",
            "sensor_sel is `alternate`, but must be \"F\", \"E\" or \"both\"",
        ),
        ("ccd_mode_config = 5", "ccd_mode_config follows from `mode`"),
        (
            "reg_21_config = 0x055E5000",
            "reg_21_config has ccd_mode_config = 5, but that field follows from `mode`",
        ),
        (
            "ccd4_win_list_length = 1",
            "ccd4_win_list_length follows from [windows]",
        ),
        ("clear_error_flag = 1", "clear_error_flag is an action"),
        ("5VB_NEG_MON = 1", "5VB_NEG_MON is read-only"),
        ("reg_34_hk = 0", "reg_34_hk is read-only"),
        (
            "GEOMETRY.rows = 9",
            "`GEOMETRY` is a register of nfee, and not of nfee-flight; use v_end",
        ),
        (
            "digitize_en = 0",
            "`digitize_en` is not a field or word of nfee-flight; did you mean `digitise_en`?",
        ),
    ] {
        run(&sandbox, "full-image", &format!("registers = {{ {line} }}"))
            .expect(2, &format!("s.toml, line 3: {message}"));
    }
    run(&sandbox, "calibration", "").expect(2, "use one of: on, stand-by, full-image,");
    run(&sandbox, "7", "").expect(2, "mode is `7`, which is unknown");
    assert_eq!(files(&sandbox, "."), ["s.toml"]);
}

#[test]
fn a_frame_too_large_or_too_slow_for_its_sync_is_refused() {
    let sandbox = Sandbox::new();
    run(&sandbox, "full-image", "registers.v_end = 10893")
        .expect(2, "10894 rows, but the limit at this h_end is 10893");
    // 4510 rows take 3.9 s to clock.
    let keys = "registers = { sync_sel = 1, int_sync_period = 3000, digitise_en = 0 }";
    run(&sandbox, "full-image", keys)
        .expect(2, "comes every 3400 ms; make int_sync_period at least 3647");
    run(&sandbox, "full-image", &keys.replace("3000", "3647")).expect(0, "passed");
}

#[test]
fn what_will_not_act_as_it_looks_gets_a_warning() {
    let sandbox = Sandbox::new();
    let window = "windows.list = [{ ccd = 1, side = 'E', x = 0, y = 0 }]\nreadouts = 2";
    for (fields, warning) in [
        (
            "charge_injection_en = 1, reg_19_config.ccd2_vrd_config = 3",
            "charge_injection_en and ccd2_vrd_config have no effect",
        ),
        (
            "n_final_dump = 65535, parallel_toi_period = 4000",
            "a readout may take 22.3 s, so in a camera the external sync would come during it",
        ),
        ("reg_1_config = 1", "charge_injection_width has no effect"),
        (
            "int_sync_period = 9",
            "int_sync_period has no effect while sync_sel is 0",
        ),
        (
            "sensor_sel = 'E'",
            "sensor_sel has no effect in the mode windowing",
        ),
        (
            "ccd1_win_size_x = 9",
            "the windows of CCD 1 are 6 x 6, since ccd2_win_size_x and",
        ),
        (
            "sync_sel = 1",
            "no readout reaches the window on CCD 1; the internal sync reads only",
        ),
        (
            "ccd_readout_order = 0",
            "no readout reaches the window on CCD 1; ccd_readout_order leaves",
        ),
    ] {
        let keys = format!("{window}\nregisters = {{ v_end = 9, h_end = 9, {fields} }}");
        let err = run(&sandbox, "windowing", &keys).expect(0, "passed").err;
        assert!(err.lines().count() == 1 && err.contains(warning), "{err}");
    }
    let keys =
        "scene.stars = 3\nwindows.brightest = 3\nregisters = { v_start = 4600, v_end = 4600 }";
    let err = run(&sandbox, "windowing", keys)
        .expect(0, "4590 pixels")
        .err;
    assert!(err.contains("v_start lies in the overscan"), "{err}");
}
