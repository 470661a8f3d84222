#!/usr/bin/env bash
# Runs the Windows Python that `scripts/setup.sh windows` installs, under Wine, with the arguments given.
set -euo pipefail
windows=$(realpath -m "$(dirname "$0")/../.venv/windows")

export WINEPREFIX=$windows/wine
export WINEDEBUG=-all
export WINEPATH="Z:$windows/python;Z:$windows/python/Library/bin"
# Microsoft's C library, which conda-forge ships, goes before Wine's. The others would open dialogs.
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree=;mshtml=;winedbg.exe="

if [ ! -d "$WINEPREFIX" ]; then
    wine winecfg -v win10 </dev/null 2>&1 | cat
fi
# Under Wine, Python starts only when its input and its output are pipes.
: | wine "$windows/python/python.exe" "$@" 2>&1 | cat
