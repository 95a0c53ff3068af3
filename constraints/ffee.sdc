# ffee: timing constraints for tools that read SDC. The delays are a budget to start from.
# They belong to no board, and nothing has run on one.

create_clock -name clk -period 10.000 [get_ports {clk}]

# The reset is synchronous.
set_input_delay -clock clk 2.000 [get_ports {rst}]

# Asynchronous, and sampled by two flip-flops.
set_false_path -from [get_ports {sync}]

# Asynchronous, and sampled by two flip-flops. Skew between them comes out of the 2.4 ns that is
# left of a bit at 42 Mbit/s, so both are kept short.
set_max_delay 2.000 -from [get_ports {spw_din[*] spw_sin[*]}]
set_output_delay -clock clk 5.000 [get_ports {spw_dout[*] spw_sout[*]}]

set_output_delay -clock clk 5.000 [get_ports {ccd_power[*] ccd_image[*] ccd_store[*] ccd_serial[*]}]
set_output_delay -clock clk 5.000 [get_ports {ccd_reset_gate ccd_dump_gate}]

# A pixel is taken 40 ns after the strobe. With 5 ns out and 4 ns in, the ADC has 31 ns.
set_output_delay -clock clk 5.000 [get_ports {adc_strobe}]
set_input_delay -clock clk 6.000 [get_ports {adc_left_0[*] adc_left_1[*] adc_left_2[*] adc_left_3[*]}]
set_input_delay -clock clk 6.000 [get_ports {adc_right_0[*] adc_right_1[*] adc_right_2[*] adc_right_3[*]}]

set_output_delay -clock clk 5.000 [get_ports {hk_channel[*] hk_convert}]
set_input_delay -clock clk 6.000 [get_ports {hk_data[*]}]
