# spacewire: timing constraints for tools that read SDC. The delays are a budget to start from.
# They belong to no board, and nothing has run on one.

create_clock -name clk -period 10.000 [get_ports {clk}]

# Asynchronous, and sampled by two flip-flops. Skew between them comes out of what a bit lasts
# longer than a clock, so both are kept short.
set_max_delay 2.000 -from [get_ports {spw_din spw_sin}]
set_output_delay -clock clk 5.000 [get_ports {spw_dout spw_sout}]

# The other ports meet logic on the same clock.
set_input_delay -clock clk 2.000 [get_ports {rst link_start link_autostart link_disabled}]
set_input_delay -clock clk 2.000 [get_ports {tick_in time_in[*]}]
set_input_delay -clock clk 2.000 [get_ports {tx_data[*] tx_is_end tx_valid rx_ready}]
set_output_delay -clock clk 2.000 [get_ports {running causes[*] tick_out code_out time_out[*]}]
set_output_delay -clock clk 2.000 [get_ports {tx_ready tx_lost tx_open}]
set_output_delay -clock clk 2.000 [get_ports {rx_data[*] rx_is_end rx_valid}]
