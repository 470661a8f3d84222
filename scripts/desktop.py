"""Runs a script inside the QGIS desktop, in a throwaway profile with the built ZIP installed."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from build_zip import build

SCRIPTS = Path(__file__).resolve().parent
_SETTINGS = """[PythonPlugins]
geostatistics=true
processing=true
[qgis]
checkVersion=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
projections\\promptWhenMultipleTransformsExist=false
[locale]
overrideFlag=true
userLocale={language}
"""
# QGIS shows an error in --code as a dialog, which nobody could close here.
_STARTER = """import faulthandler, os, runpy, sys, traceback, warnings
from qgis.PyQt.QtCore import QTimer
def start():
    def fail(*error):
        traceback.print_exception(*error, file=sys.__stderr__)
        sys.__stderr__.flush()
        os._exit(1)
    sys.excepthook = fail
    # Not as errors, which the Workbench would catch and turn into a message.
    shown = warnings.showwarning
    def show(message, kind, file, line, *rest):
        outdated = issubclass(kind, (DeprecationWarning, PendingDeprecationWarning, FutureWarning))
        if outdated and "/plugins/geostatistics/" in file.replace(os.sep, "/"):
            fail(kind, kind(f"{{file}}:{{line}}: {{message}}"), None)
        shown(message, kind, file, line, *rest)
    warnings.showwarning = show
    warnings.filterwarnings("always", module="geostatistics")
    faulthandler.enable(sys.__stderr__)
    faulthandler.dump_traceback_later({timeout}, exit=True, file=sys.__stderr__)
    sys.path.insert(0, {scripts!r})
    try:
        runpy.run_path({script!r}, run_name="__main__")
    except BaseException:
        fail(*sys.exc_info())
    print("finished", file=sys.__stdout__, flush=True)
    os._exit(0)
QTimer.singleShot(0, start)
"""


def make_profile(folder, language="en_US"):
    """Returns the folder to pass as --profiles-path."""
    profile = folder / "profiles" / "default"
    shutil.rmtree(folder, ignore_errors=True)
    with zipfile.ZipFile(build(folder)) as archive:
        archive.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    for name in ("QGIS3.ini", "QGIS4.ini"):
        (profile / "QGIS" / name).write_text(_SETTINGS.format(language=language))
    return folder


def qgis_command(profiles):
    return [
        shutil.which("qgis") or "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        str(profiles),
    ]


def run_in_desktop(script, folder, language="en_US", screen="1366x768", timeout=900, **variables):
    """On Linux, on a virtual screen. The script finds `folder` in the variable GEOSTAT_FOLDER."""
    profiles = make_profile(folder / "profile", language)
    starter = profiles / "starter.py"
    starter.write_text(_STARTER.format(script=str(script), scripts=str(SCRIPTS), timeout=timeout))
    environment, command = {**os.environ, "GEOSTAT_FOLDER": str(folder)}, qgis_command(profiles)
    environment.pop("QT_QPA_PLATFORM", None)
    if sys.platform == "linux":
        environment["QT_QPA_PLATFORM"] = "xcb"
        virtual = ["xvfb-run", "-a", "-s", f"-screen 0 {screen}x24"]
        command = [*virtual, "timeout", str(timeout + 60), *command]
    done = subprocess.run(
        [*command, "--code", str(starter)],
        env={**environment, **variables},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(
            f"QGIS ended with {done.returncode}:\n{done.stdout[:6000]}\n{done.stderr[-6000:]}"
        )
    return done.stdout
