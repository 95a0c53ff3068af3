# shellcheck shell=bash
# Sourced by the synthesis scripts. Defines run_tool, which runs yosys, nextpnr-ecp5 or ecppack:
# the native ones if all three are on PATH, and else the pinned WebAssembly builds. Those see only
# the current folder, so give them relative paths.

tool_prefix=
if ! { command -v yosys && command -v nextpnr-ecp5 && command -v ecppack; } >/dev/null; then
    tool_prefix="$(scripts/python-env.sh synth)/bin/yowasp-"
fi

run_tool() {
    "$tool_prefix$1" "${@:2}"
}

# Writes a core's Verilog into FOLDER/<core>/, and prints its files relative to FOLDER.
emit_sources() {
    local core=$1 folder=$2
    target/release/feegate emit "$core" --out "$folder" >/dev/null
    (cd "$folder" && echo "$core"/*.v)
}
