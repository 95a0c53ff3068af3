"""Draws faults from those that Yosys's `mutate -list` proposed.

usage: choose_faults.py SEED COUNT

In the current folder, reads candidates.ys and netlist.json. Writes faults.ys, which plants fault n
behind a new input `fault_n`, and faults.txt, which describes it in line n.
"""

import json
import random
import re
import sys
from pathlib import Path
from typing import Any

EFFECTS = {
    "inv": "is inverted",
    "const0": "is stuck at 0",
    "const1": "is stuck at 1",
    "cnot0": "is inverted while bit {ctrlbit} is 0",
    "cnot1": "is inverted while bit {ctrlbit} is 1",
}
# Clocks are not logic, and the resets of a memory's read port are pins that our RAMs do not have.
NOT_LOGIC = {"CLK", "RD_CLK", "WR_CLK", "RD_ARST", "RD_SRST"}


def options(command: str) -> dict[str, str]:
    return dict(re.findall(r" -(\w+) (\S+)", command))


def is_fault(command: str, cells: dict[str, Any]) -> bool:
    """A constant that is stuck at its own value has not changed."""
    mutation = options(command)
    driver = cells[mutation["cell"]]["connections"][mutation["port"]][
        int(mutation["portbit"])
    ]
    return (
        mutation["port"] not in NOT_LOGIC
        and driver != "x"
        and mutation["mode"] != f"const{driver}"
    )


def describe(command: str, cells: dict[str, Any]) -> str:
    mutation = options(command)
    place = "{} {port}[{portbit}]".format(cells[mutation["cell"]]["type"], **mutation)
    if "wire" in mutation:
        place += ", {wire}[{wirebit}],".format(**mutation)
    lines = dict.fromkeys(re.findall(r"(\w+\.v:\d+)", command))
    return f"{place} {EFFECTS[mutation['mode']].format(**mutation)} ({' '.join(lines)})"


def main(seed: str, count: str) -> None:
    (top,) = json.loads(Path("netlist.json").read_text())["modules"].values()
    cells = top["cells"]
    candidates = Path("candidates.ys").read_text().splitlines()
    faults = [command for command in candidates if is_fault(command, cells)]
    chosen = random.Random(int(seed)).sample(faults, int(count))
    Path("faults.ys").write_text(
        "".join(
            f"{command} -ctrl fault_{number} 1 1\n"
            for number, command in enumerate(chosen, 1)
        )
    )
    Path("faults.txt").write_text(
        "".join(describe(command, cells) + "\n" for command in chosen)
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
