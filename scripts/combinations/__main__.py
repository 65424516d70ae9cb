"""Try random combinations of features, and print what is wrong. Exits with 1 if anything is.

python -m scripts.combinations [FIRST_SEED [COUNT]] [--read]

With --read, it also prints each answer, since only a reader can tell whether one misleads.
"""

import contextlib
import os
import shlex
import sys
import tempfile

from scripts.combinations.cases import draw
from scripts.combinations.checks import Examination
from simulation.support.collector import collect_seldom


def main(first: int = 0, count: int = 40, *, read: bool = False) -> int:
    """Examine the cases of so many seeds, and return the number of faults."""
    collect_seldom()
    faults = refused = 0
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            os.environ["XDG_STATE_HOME"] = scratch
            found = Examination(draw(seed)).examine()
        print(f"== {seed}: {shlex.join(found.words)}", *found.transcript * read, sep="\n")
        for kind, lines in (("refused", found.refusals), ("FAULT", found.faults)):
            print(*(f"{kind} {line}\n" for line in lines), sep="", end="", flush=True)
        faults += len(found.faults)
        refused += not found.run
    print(f"{count} combinations, of which {refused} were refused: {faults} faults")
    return faults


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word != "--read"]
    sys.exit(bool(main(*numbers, read="--read" in sys.argv)))
