"""Run the named benchmarks, or all of them, on one thread."""

import os
import sys
from importlib import import_module

BENCHMARKS = ["accuracy", "agreement", "intervals", "fits", "engine", "growth", "startup"]
BENCHMARKS += [
    "networks",
    "solvers",
    "optimize",
    "wide",
    "environments",
    "same_results",
    "reading",
    "exports",
    "plan",
    "rival",
    "workers",
    "chapter4",
    "chapter4_cases",
]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}.")
    threads = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]
    os.environ |= dict.fromkeys(threads, "1")
    for name in sys.argv[1:] or BENCHMARKS:
        module = import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__.splitlines()[0]}", flush=True)
        module.main()
