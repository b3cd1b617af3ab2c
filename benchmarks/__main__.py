"""`python -m benchmarks [WORD...]` runs the benchmarks whose names hold one of the words, or else all."""

import multiprocessing
import os
import sys
from pathlib import Path


def main(words: list[str]) -> int:
    hmd = Path(os.environ.get("MORTGUI_SHARED", "")) / "data" / "hmd"
    if not hmd.is_dir():
        print("Set MORTGUI_SHARED to the folder that holds data/hmd.", file=sys.stderr)
        return 2
    # One thread each, for R too. This must come before NumPy is imported.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    from benchmarks import jobs

    def wanted(name: str) -> bool:
        return not words or any(word.lower() in name.lower() for word in words)

    for name in filter(wanted, jobs.JOBS):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(f"{name:48}{pool.apply(jobs.run, (name, hmd))}", flush=True)
    if wanted("scheme"):  # before fitting, since a child process inherits this one's peak memory
        from benchmarks import scheme

        scheme.report()
    if wanted("fitting"):
        from benchmarks import fitting

        fitting.report(hmd)
    if wanted("release"):
        from benchmarks import release

        release.report(hmd)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
