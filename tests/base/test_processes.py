import subprocess
import sys

import psutil
import pytest


@pytest.mark.slow
def test_heavy_work_runs_below_normal_priority():
    code = "import psutil; from player.base.processes import lower_priority; lower_priority(5);"
    code += "print(int(psutil.Process().nice()))"
    priority = int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
    if sys.platform == "win32":
        assert priority == psutil.BELOW_NORMAL_PRIORITY_CLASS
    else:
        assert priority == max(5, psutil.Process().nice())
