#!/usr/bin/env bash
# usage: synth.sh CORE SEED...
# Builds a bitstream for an LFE5U-85F at each placement seed, and keeps the last one's.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/synth-tools.sh
source scripts/synth-tools.sh

most_rams=208
core=$1
folder=target/synth/$core$tmr
sources=$(emit_sources "$core" "$folder")
cp "constraints/$core.lpf" "$folder"
cd "$folder"

# A run that fails must not leave an older bitstream looking like its own.
rm -f "$core.bit" nextpnr.json
synthesise "$core" "$core" "$sources" synth_ecp5 TRELLIS_FF DP16KD TRELLIS_DPR16X4 | tee checks.txt
rams=$(sed -n 's/.*: \([0-9]*\) block RAMs$/\1/p' checks.txt)
if [ "$rams" -gt "$most_rams" ]; then
    echo "error: $core needs $rams block RAMs, and the LFE5U-85F has $most_rams" >&2
    exit 1
fi
for seed in "${@:2}"; do
    run_tool nextpnr-ecp5 --85k --speed 8 --package CABGA756 --seed "$seed" --timing-allow-fail \
        --json netlist.json --lpf "$core.lpf" --textcfg routed.config --report nextpnr.json \
        --quiet --log nextpnr.log
    python3 "$scripts/synth_report.py" "$core$tmr" "$seed" nextpnr.json
done
run_tool ecppack routed.config "$core.bit"
echo "$core: $folder/$core.bit"
