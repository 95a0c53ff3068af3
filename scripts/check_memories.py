"""Counts a netlist's block RAMs, and fails if a large memory went anywhere else.

usage: check_memories.py LABEL BLOCK_RAM_CELLS

In the current folder, reads declared.json, netlist.json and the yosys.log of that synthesis.
"""

import re
import sys
from pathlib import Path

from yosys_netlist import Netlist

# A memory of up to so many bits is better kept in distributed RAM or flip-flops.
SMALL_BITS = 4096
BLOCK_RAMS = "DP16KD|PDPW16KD|NX_RAM|LSRAM|BLOCKRAM"


def main(label: str, block_ram_cells: str) -> int:
    log = Path("yosys.log").read_text()
    mapped = re.findall(
        rf"^mapping memory (\S+) via \S*(?:{BLOCK_RAMS})", log, re.MULTILINE
    )
    elsewhere = [
        name
        for module_name, module in Netlist("declared.json").modules.items()
        for name, memory in module.get("memories", {}).items()
        if not memory["hide_name"]
        and memory["width"] * memory["size"] > SMALL_BITS
        and f"{module_name}.{name}" not in mapped
    ]
    print(f"{label}: {Netlist('netlist.json').count(block_ram_cells)} block RAMs")
    for name in elsewhere:
        print(f"error: {name} is not in block RAM", file=sys.stderr)
    return 1 if elsewhere else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
