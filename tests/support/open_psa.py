"""Small Open-PSA models, and what SCRAM makes of them."""

import math
import re
import shutil
import subprocess

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def failed_by(rate, time=1.0):
    return -math.expm1(-rate * time)


def one_event(expression, parameters=""):
    gate = (
        '<define-fault-tree name="t">'
        '<define-gate name="top"><basic-event name="e"/></define-gate></define-fault-tree>'
    )
    data = f'<model-data><define-basic-event name="e">{expression}</define-basic-event>'
    return f"<opsa-mef>{gate}{data}{parameters}</model-data></opsa-mef>"


def law(tag, *numbers):
    return (
        f"<{tag}>"
        + "".join(f'<float value="{n}"/>' for n in numbers)
        + f"<system-mission-time/></{tag}>"
    )


def scram(file, time):
    words = ["scram", "--probability", "true", "--ccf", "true", "--mission-time", str(time), file]
    report = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    return {
        n: float(p)
        for n, p in re.findall(r'<sum-of-products name="([^"]+)"[^>]*probability="([^"]+)"', report)
    }
