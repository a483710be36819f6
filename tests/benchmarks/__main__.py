"""`make bench`: runs the benchmarks named, or all of them, and prints one Markdown table."""

import importlib
import pkgutil
import sys
from pathlib import Path

NOT_BENCHMARKS = ("__main__", "figures", "peers", "stand_ins")


def main():
    found = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)])]
    print("| figure | measured | target | peer in the same run |\n| --- | --- | --- | --- |")
    missed = 0
    for name in sys.argv[1:] or [name for name in found if name not in NOT_BENCHMARKS]:
        for figure in importlib.import_module(f"tests.benchmarks.{name}").measure():
            missed += figure.met is not None and not figure.met
            target = figure.target + (
                " **missed**" if figure.met is not None and not figure.met else ""
            )
            print(f"| {figure.name} | {figure.value} | {target} | {figure.peer} |", flush=True)
    print(f"\nTargets missed: {missed}")


if __name__ == "__main__":
    main()
