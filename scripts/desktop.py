"""Runs a script inside the QGIS desktop, in a throwaway profile with the built ZIP installed."""

import os
import shutil
import subprocess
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
_STARTER = """import faulthandler, os, runpy, sys, traceback
from qgis.PyQt.QtCore import QTimer
def start():
    def fail(*error):
        traceback.print_exception(*error, file=sys.__stderr__)
        sys.__stderr__.flush()
        os._exit(1)
    sys.excepthook = fail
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
    return ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(profiles)]


def run_in_desktop(script, folder, language="en_US", screen="1366x768", timeout=300, **variables):
    """On a virtual screen. The script finds `folder` in the variable GEOSTAT_FOLDER."""
    profiles = make_profile(folder / "profile", language)
    starter = profiles / "starter.py"
    starter.write_text(_STARTER.format(script=str(script), scripts=str(SCRIPTS), timeout=timeout))
    environment = {
        **os.environ,
        "GEOSTAT_FOLDER": str(folder),
        "QT_QPA_PLATFORM": "xcb",
        **variables,
    }
    command = [
        "xvfb-run",
        "-a",
        "-s",
        f"-screen 0 {screen}x24",
        "timeout",
        str(timeout + 60),
        *qgis_command(profiles),
    ]
    done = subprocess.run(
        [*command, "--code", str(starter)], env=environment, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(
            f"QGIS ended with {done.returncode}:\n{done.stdout[-3000:]}\n{done.stderr[-6000:]}"
        )
    return done.stdout
