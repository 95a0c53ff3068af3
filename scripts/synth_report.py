"""Prints a core's size and speed from nextpnr's report, and fails if it misses a limit.

usage: synth_report.py CORE SEED REPORT
"""

import json
import sys
from pathlib import Path

# LUT4s and block RAMs. A core with triple modular redundancy is CORE-tmr, and has no budget.
BUDGETS = {
    "nfee": (5_000, 48),
    "nfee-flight": (7_000, 80),
    "ffee": (12_000, 64),
    "spacewire": (479, 0),
    "rmap": (1_299, 1),
}
# Users run these cores faster than their constraint files do.
LEAST_MEGAHERTZ = {"spacewire": 200, "rmap": 125}


def main(core: str, seed: str, report_path: str) -> int:
    report = json.loads(Path(report_path).read_text())
    used = {cell: count["used"] for cell, count in report["utilization"].items()}
    # Logic, carry chains and distributed RAM alike.
    luts = used["TRELLIS_COMB"]
    rams = used["DP16KD"]
    (clock,) = report["fmax"].values()
    megahertz = clock["achieved"]
    needed = LEAST_MEGAHERTZ.get(core, clock["constraint"])
    print(
        f"{core}, seed {seed}: {luts} LUT4, {used['TRELLIS_FF']} flip-flops, "
        f"{rams} block RAMs, {megahertz:.1f} MHz"
    )

    most_luts, most_rams = BUDGETS.get(core, (luts, rams))
    misses = [
        (megahertz < needed, f"misses {needed:g} MHz"),
        (luts > most_luts, f"is over its budget of {most_luts} LUT4"),
        (rams > most_rams, f"is over its budget of {most_rams} block RAMs"),
    ]
    problems = [problem for is_missed, problem in misses if is_missed]
    for problem in problems:
        print(f"error: {core} {problem}", file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
