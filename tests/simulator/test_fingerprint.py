"""The hash by which a cluster's workers are known to have the same code."""

import shutil
import subprocess
import sys
from pathlib import Path

import shipram

PACKAGES = ("shipmodel", "simulator", "analytic", "shipram")


def test_an_edit_in_any_package_changes_the_fingerprint(tmp_path):
    for package in PACKAGES:
        shutil.copytree(Path(shipram.__file__).parents[1] / package, tmp_path / package)
    script = f"""
from simulator.running.cluster import fingerprint
print(fingerprint())
for package in {PACKAGES}:
    with open(f"{{package}}/__init__.py", "a") as file:
        file.write("# edited")
    fingerprint.cache_clear()
    print(fingerprint())
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert len(set(printed.split())) == 1 + len(PACKAGES)
