//! Native, Verilator and lockstep engines for any feegate block.
