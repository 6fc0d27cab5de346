"""Runs the benchmarks: `python -m tests.benchmarks [TOPIC ...]`, each in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

TOPICS = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*"))
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def main(topics):
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"Not a topic: {' '.join(unknown)}. Choose from: {' '.join(TOPICS)}.")
    failures = 0
    for topic in topics or TOPICS:
        print(f"\n## {topic}\n", flush=True)
        command = [sys.executable, "-c", f"from tests.benchmarks.bench_{topic} import main; main()"]
        failures += subprocess.run(command, env=os.environ | ONE_THREAD).returncode != 0
    sys.exit(failures)


if __name__ == "__main__":
    main(sys.argv[1:])
