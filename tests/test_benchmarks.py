import subprocess
import sys

from hydromkt.paths import ROOT


def test_smoke_run():
    run = subprocess.run(
        [sys.executable, ROOT / "benchmarks" / "run.py", "smoke"], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout
    assert run.stdout.count('"objective": 2081') == 2
