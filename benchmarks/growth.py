"""How time and memory grow with drawings that pile lines up in one place, against an ordinary street of as many.

    python benchmarks/growth.py            2,000 and 8,000 lines
    python benchmarks/growth.py --quick    1,000 and 4,000

Each figure is a whole study of one day, from geometry alone. Times are CPU seconds. Memory is the peak of what Python
and numpy allocate, in a second run. Four times the lines should take at most about four times as much.
"""

import argparse
import sys
import time
import tracemalloc
from pathlib import Path

import gridloss

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.topology.piles import PILES, study_of


def measured(study):
    start = time.process_time()
    gridloss.run(study)
    seconds = time.process_time() - start
    tracemalloc.start()
    gridloss.run(study)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, megabytes


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    few, many = (1000, 4000) if parser.parse_args().quick else (2000, 8000)
    gridloss.run(study_of("street", 50))  # loads the compiled code
    print(f"{'':24}{few:>10,} lines{many:>12,} lines    growth in time, memory")
    for name in PILES:
        (few_s, few_mb), (many_s, many_mb) = (measured(study_of(name, count)) for count in (few, many))
        print(
            f"{name:24}{few_s:7.2f} s {few_mb:4.0f} MB{many_s:8.2f} s {many_mb:4.0f} MB"
            f"{many_s / few_s:12.1f}{many_mb / few_mb:8.1f}"
        )


if __name__ == "__main__":
    main()
