#!/usr/bin/env bash
# usage: synth-vendors.sh CORE...
# Synthesises each core for three more families, and fails unless its large memories are block RAM.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/synth-tools.sh
source scripts/synth-tools.sh

# The family, Yosys's command for it, and its block RAM cells.
families=(
    "NanoXplore NG-Ultra|synth_nanoxplore|NX_RAM*"
    "Microchip PolarFire|synth_microchip|RAM1K20"
    "AMD 7 Series|synth_xilinx -flatten|RAMB*"
)

for core in "$@"; do
    folder=target/synth/$core
    sources=$(emit_sources "$core" "$folder")
    for family in "${families[@]}"; do
        IFS='|' read -r name command cells <<<"$family"
        log=${command%% *}.log
        (cd "$folder" && run_tool yosys -q -q -l "$log" -p "read_verilog $sources; $command -top ${core//-/_}
            tee -o rams.txt select -count t:$cells")
        # Only the link's 64-character queues and RMAP's reply path are small enough to go anywhere else.
        elsewhere=$(grep -E '^(mapping memory|using FF mapping for memory) ' "$folder/$log" |
            grep -v -e rx_queue -e u_path -e 'proc_rom' -e 'NX_RAM' -e '_LSRAM' -e 'BLOCKRAM' || true)
        rams=$(cut -d' ' -f1 "$folder/rams.txt")
        echo "$core, $name: $rams block RAMs"
        if [ -n "$elsewhere" ] || [ "$rams" -eq 0 ]; then
            printf 'error: these memories are not in block RAM:\n%s\n' "${elsewhere:-all}" >&2
            exit 1
        fi
    done
done
