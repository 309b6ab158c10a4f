"""Every speed ratio, for the widest instruction set and for AVX2: `python tests/benchmarks/run.py`.

It needs a release build and the `bench` extra. Each ratio is of medians, taken in turns within
one run, on two threads. A peer is timed with one BLAS thread and with two, and the faster counts.
Name groups on the command line to run only those.
"""

import os
import platform
import sys
import warnings
from pathlib import Path

# These would pin OpenBLAS to an old kernel, and so slow the peers.
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)
sys.path.append(str(Path(__file__).parents[1]))

from cached_laws import cached_laws
from cointegra import _core
from loading import reading, start
from many_tests import real_screens, screens, windows
from panels import panels
from simulation import samplers, tables, threads
from single_tests import analysis, breaks, full_report, one_break, one_fit, rank, single_equation
from systems import estimates, structural_bands
from threadpoolctl import threadpool_info
from unknown_breaks import beside_hatemi_j, zivot_andrews

GROUPS = (one_fit, analysis, rank, single_equation, breaks, one_break, screens, windows)
GROUPS += (real_screens, cached_laws, estimates, structural_bands, panels, full_report)
GROUPS += (zivot_andrews, beside_hatemi_j, samplers, threads, tables, start, reading)

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    kernels = {pool.get("architecture") for pool in threadpool_info()} - {None}
    print(f"{platform.platform()}; instruction sets {_core.instruction_sets()}; BLAS {kernels}\n")
    print("| case | first | second | ratio | target |\n| --- | --- | --- | --- | --- |")
    for group in GROUPS:
        if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            group()
