# rmap: timing constraints for tools that read SDC. The delays are a budget to start from.
# They belong to no board, and nothing has run on one.

create_clock -name clk -period 10.000 [get_ports {clk}]

# The ports meet logic on the same clock.
set_input_delay -clock clk 2.000 [get_ports {rst logical_address[*] key[*]}]
set_input_delay -clock clk 2.000 [get_ports {rx_data[*] rx_is_end rx_valid tx_ready}]
set_input_delay -clock clk 2.000 [get_ports {memory_done memory_refused memory_read_data[*]}]
set_input_delay -clock clk 2.000 [get_ports {writable}]
set_output_delay -clock clk 2.000 [get_ports {rx_ready tx_data[*] tx_is_end tx_valid}]
set_output_delay -clock clk 2.000 [get_ports {bus_read bus_write bus_address[*]}]
set_output_delay -clock clk 2.000 [get_ports {bus_write_data[*] length[*] is_verified}]
set_output_delay -clock clk 2.000 [get_ports {is_incrementing bus_abandon failed status[*]}]
