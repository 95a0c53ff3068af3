#!/usr/bin/env bash
# usage: synth-vendors.sh CORE...
# Synthesises each core for three more families, and fails unless its large memories are block RAM.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/synth-tools.sh
source scripts/synth-tools.sh

# The family, Yosys's command for it, and its cells: flip-flops, block RAMs and distributed RAMs.
families=(
    "NanoXplore NG-Ultra|synth_nanoxplore|NX_DFF|NX_RAM*|NX_*RFB*"
    "Microchip PolarFire|synth_microchip|SLE|RAM1K20|RAM64x12"
    "AMD 7 Series|synth_xilinx -flatten|FD?E|RAMB*|RAM[0-9]*"
)

for core in "$@"; do
    for family in "${families[@]}"; do
        IFS='|' read -r name command flip_flops block_rams other_rams <<<"$family"
        folder=target/synth/$core$tmr/${command%% *}
        sources=$(emit_sources "$core" "$folder")
        (
            cd "$folder"
            synthesise "$core, $name" "$core" "$sources" "$command" "$flip_flops" "$block_rams" "$other_rams"
        )
    done
done
