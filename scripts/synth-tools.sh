# shellcheck shell=bash
# Sourced by the synthesis scripts. Defines run_tool, which runs yosys, nextpnr-ecp5 or ecppack:
# the native ones if all three are on PATH, and else the pinned WebAssembly builds. Those see only
# the current folder, so give them relative paths.

tool_prefix=
if ! { command -v yosys && command -v nextpnr-ecp5 && command -v ecppack; } >/dev/null; then
    tool_prefix="$(scripts/python-env.sh synth)/bin/yowasp-"
fi

scripts=$PWD/scripts
# TMR=1 asks for triple modular redundancy, whose results go into folders of their own.
case ${TMR:-0} in
    0) tmr= ;;
    1) tmr=-tmr ;;
    *) echo "error: TMR is $TMR, but must be 0 or 1" >&2 && exit 2 ;;
esac

run_tool() {
    "$tool_prefix$1" "${@:2}"
}

# Writes a core's Verilog into FOLDER/<core>/, and prints its files relative to FOLDER.
emit_sources() {
    local core=$1 folder=$2
    target/release/feegate emit "$core" --out "$folder" ${tmr:+--tmr} >/dev/null
    (cd "$folder" && echo "$core"/*.v)
}

# usage: synthesise LABEL CORE SOURCES COMMAND FLIP_FLOP_CELLS BLOCK_RAM_CELLS OTHER_RAM_CELLS
# Writes netlist.json in the current folder, and checks where its memories and its copies went.
synthesise() {
    local label=$1 top=${2//-/_} sources=$3 command=$4
    run_tool yosys -q -q -p "read_verilog $sources; hierarchy -top $top; proc; flatten; write_json declared.json"
    # A copy that nothing reads would lose its name, and could not be counted. This stops no merge.
    local keep_names=${tmr:+hierarchy -top $top; setattr -set keep 1 a:syn_preserve;}
    run_tool yosys -q -q -l yosys.log -p "read_verilog $sources; $keep_names $command -top $top; write_json netlist.json"
    python3 -B "$scripts/check_memories.py" "$label" "$6"
    if [ -n "$tmr" ]; then
        python3 -B "$scripts/count_copies.py" "$label" "$5" "$6 $7"
    fi
}
