"""Runs another benchmark while every core is kept busy. Only the breaks in its sound count then, not its times.

usage: python -m benchmarks.busy NAME [ARGUMENT...]
"""

import os
import subprocess
import sys


def main() -> None:
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count() or 1)]
    try:
        subprocess.run([sys.executable, "-m", f"benchmarks.{sys.argv[1]}", *sys.argv[2:]], check=True)
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


if __name__ == "__main__":
    main()
