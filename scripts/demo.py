"""Maps the sample data in real QGIS, and opens the result where there is a screen."""

import os
import subprocess

from desktop import SCRIPTS, qgis_command, run_in_desktop

FOLDER = SCRIPTS.parent / "build" / "demo"

run_in_desktop(SCRIPTS / "demo_in_qgis.py", FOLDER)
print(f"Project: {FOLDER / 'meuse.qgz'}\nReport:  {FOLDER / 'zinc_report.html'}")
if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
    subprocess.run([*qgis_command(FOLDER / "profile"), str(FOLDER / "meuse.qgz")], check=False)
