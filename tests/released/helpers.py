"""Compares a report with what an earlier release reported."""

import pytest


def holds(report, released):
    """Later versions may add keys."""
    if isinstance(released, dict):
        return all(holds(report[key], value) for key, value in released.items() if key != "target")
    if isinstance(released, list):
        return len(report) == len(released) and all(map(holds, report, released))
    return report == (pytest.approx(released) if isinstance(released, float) else released)
