# nfee-flight: timing constraints for tools that read SDC. The delays are a budget to start from.
# They belong to no board, and nothing has run on one.

create_clock -name clk -period 10.000 [get_ports {clk}]

# The reset is synchronous.
set_input_delay -clock clk 2.000 [get_ports {rst}]

# Asynchronous, and sampled by two flip-flops.
# The core allows these two a clock of skew.
set_max_delay 5.000 -from [get_ports {sync sync_major}]

# Asynchronous, and sampled by two flip-flops. Skew between them comes out of the 2.4 ns that is
# left of a bit at 42 Mbit/s, so both are kept short.
set_max_delay 2.000 -from [get_ports {spw_din spw_sin}]
set_output_delay -clock clk 5.000 [get_ports {spw_dout spw_sout}]

set_output_delay -clock clk 5.000 [get_ports {ccd_power[*] ccd_select[*] ccd_parallel[*] ccd_serial[*]}]
set_output_delay -clock clk 5.000 [get_ports {ccd_reset_gate ccd_dump_gate}]

# A pixel is taken 40 ns after the strobe. With 5 ns out and 4 ns in, the ADC has 31 ns.
set_output_delay -clock clk 5.000 [get_ports {adc_strobe}]
set_input_delay -clock clk 6.000 [get_ports {adc_left[*] adc_right[*]}]

set_output_delay -clock clk 5.000 [get_ports {hk_channel[*] hk_convert}]
set_input_delay -clock clk 6.000 [get_ports {hk_data[*]}]

# A word is taken 30 ns after its address and 20 ns after sram_oe_n. With 5 ns out and 4 ns in, the
# SRAM and the board have 21 ns from the address and 11 ns from the enable. A write has 10 ns of
# set-up and of hold round a 20 ns strobe, less the skew between these pins.
set_output_delay -clock clk 5.000 [get_ports {sram_address[*] sram_write_data[*] sram_drive}]
set_output_delay -clock clk 5.000 [get_ports {sram_ce_n sram_oe_n sram_we_n}]
set_input_delay -clock clk 6.000 [get_ports {sram_read_data[*]}]
