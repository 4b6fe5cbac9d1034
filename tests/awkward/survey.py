#!/usr/bin/env python3
"""Runs the methods on generated awkward problems, and fails on a wrong verdict or an error.

Prints a line for each run, with its outcome and its processor time, and then a table by method.
"""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems import Case, draw_case

OUTCOMES = ["decided", "undecided", "no claim", "wrong", "error"]


@dataclass(frozen=True)
class Run:
    case: Case
    status: int
    seconds: float
    claims: list[dict[str, Any]]
    message: str

    def outcome(self) -> str:
        if self.status != 3:
            return {0: "decided", 1: "wrong"}.get(self.status, "error")
        applies = any(claim["verdict"] != "not-applicable" for claim in self.claims)
        return "undecided" if applies and self.claims[0]["id"] != "convergence" else "no claim"

    def complaint(self) -> str:
        """The first claim that kept the run from being decided."""
        for verdicts in (["error"], ["pass", "fail"], ["inconclusive"], ["not-applicable"]):
            for claim in self.claims:
                is_cause = claim["verdict"] != claim["expected"] and claim["id"] != "convergence"
                if is_cause and claim["verdict"] in verdicts:
                    return f"{claim['id']}: {claim['reason']}"
        return self.message


def run_case(verify: str, folder: Path, case: Case) -> Run:
    problem = folder / f"{case.name}.toml"
    arguments = [f"--method={case.method}", f"--problem={problem}", *case.options]
    problem.write_text(f"# verify {' '.join(arguments)}\n{case.problem.text(case.units)}")
    with tempfile.TemporaryFile("w+") as results, tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen([verify, *arguments, "--json=-"], stdout=results, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        results.seek(0)
        messages.seek(0)
        text = results.read()
        claims = json.loads(text)["studies"][0]["claims"] if text else []
        return Run(case, process.returncode, usage.ru_utime + usage.ru_stime, claims, messages.read().strip())


def print_table(runs: list[Run]) -> None:
    print(f"\n| Method | Runs | {' | '.join(map(str.capitalize, OUTCOMES))} | Median s | Longest s |")
    print("|---" * (len(OUTCOMES) + 4) + "|")
    for method in [*sorted({run.case.method for run in runs}), "all"]:
        chosen = [run for run in runs if method in (run.case.method, "all")]
        counts = Counter(run.outcome() for run in chosen)
        seconds = sorted(run.seconds for run in chosen)
        figures = " | ".join(str(counts[outcome]) for outcome in OUTCOMES)
        median = seconds[len(seconds) // 2]
        print(f"| {method} | {len(chosen)} | {figures} | {median:.2f} | {seconds[-1]:.1f} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("verify", help="the program to run")
    parser.add_argument("--count", type=int, default=100, help="problems to draw (default 100)")
    parser.add_argument("--first", type=int, default=0, help="the number of the first")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--method", action="append", help="run only those for this method; may be repeated")
    parser.add_argument("--windows", action="store_true", help="give each run a few fixed meshes")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--keep", type=Path, help="a folder for the problem files, each with its command")
    parser.add_argument("--least-decided", type=float, default=0, help="fail below this share of the runs")
    options = parser.parse_args()

    drawn = (draw_case(options.seed, options.first + i, options.windows) for i in range(options.count))
    cases = [case for case in drawn if not options.method or case.method in options.method]
    if not cases:
        parser.error("no problem was drawn for these methods")
    runs = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for run in pool.map(lambda case: run_case(options.verify, folder, case), cases):
            runs.append(run)
            print(f"{run.outcome():9} {run.seconds:6.2f} s  {run.case.name} {run.case.method}",
                  *run.case.options, f"| {run.complaint()}" if run.status else "", flush=True)
    print_table(runs)
    counts = Counter(run.outcome() for run in runs)
    return int(counts["wrong"] + counts["error"] > 0 or counts["decided"] < options.least_decided * len(runs))


if __name__ == "__main__":
    sys.exit(main())
