#!/usr/bin/env bash
# usage: mutate.sh CORE SEED [FAULT...]
# Plants 200 random faults in a core's netlist, and tries each, or those named, on the scenarios.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/synth-tools.sh
source scripts/synth-tools.sh

core=$1
seed=$2
choose=$PWD/scripts/choose_faults.py
folder=target/mutate/$core-$seed
sources=$(emit_sources "$core" "$folder")

# The netlist stays in words, not gates: it runs faster, and its faults still name their lines.
(
    cd "$folder"
    run_tool yosys -q -p "read_verilog $sources; prep -flatten -top $core; opt -full; wreduce
        opt -full; write_rtlil netlist.il; write_json netlist.json
        mutate -list 300 -seed $seed -o candidates.ys"
    python3 "$choose" "$seed" 200
    run_tool yosys -q -p "read_rtlil netlist.il; script faults.ys; pmuxtree; opt_clean -purge
        write_verilog -noattr faulty.v"
)
target/release/examples/hunt "$core" "$folder" "make mutate CORE=$core SEED=$seed" "${@:3}"
