#!/usr/bin/env bash
# Prepares one environment on Debian or Ubuntu: qgis, qgis344, pypi, windows, qt6, or peers
# (qgis plus the benchmarks' peers).
set -euo pipefail
cd "$(dirname "$0")/.."

apt_install() {
    local missing=() sudo=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -q
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends "${missing[@]}"
}

# An environment records its packages, so that it is made again only when they change.
is_current() {
    [ "$(cat ".venv/$1/packages" 2>/dev/null)" = "${*:2}" ]
}

mark_current() {
    echo "${*:2}" >".venv/$1/packages"
}

# The QGIS bindings belong to the system's Python, which need not be the first on PATH.
make_venv() {
    local name=$1 options=$2
    shift 2
    is_current "$name" "$@" && return
    /usr/bin/python3 -m venv $options ".venv/$name"
    ".venv/$name/bin/python" -m pip install -q "$@"
    mark_current "$name" "$@"
}

conda_install() {
    if ! command -v micromamba >/dev/null; then
        echo "This environment comes from conda-forge. Install micromamba, and run this again:" >&2
        echo "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html" >&2
        exit 1
    fi
    local folder=$1
    shift
    rm -rf "$folder"
    micromamba create -q -y -p "$PWD/$folder" --override-channels -c conda-forge "$@"
}

# What the Python library, the command line and their tests import.
LIBRARIES=(numpy scipy shapely matplotlib jinja2 rasterio pyogrio tqdm xlrd
    geopandas xarray scikit-learn pytest isoxml markdown-it-py)

case "${1:-}" in
qgis)
    apt_install $(cat scripts/qgis-packages.txt) python3-venv
    make_venv qgis --system-site-packages pytest
    ;;
qgis344)
    packages=("qgis=3.44" scipy shapely matplotlib-base jinja2 pytest)
    apt_install xvfb xauth poppler-utils
    is_current qgis344 "${packages[@]}" && exit
    conda_install .venv/qgis344 "${packages[@]}"
    mark_current qgis344 "${packages[@]}"
    ;;
pypi)
    apt_install python3-venv git
    make_venv pypi "" "${LIBRARIES[@]}" ruff mypy bandit
    ;;
windows)
    scripts/setup.sh pypi
    apt_install wine wine64
    is_current windows "${LIBRARIES[@]}" && exit
    python=.venv/windows/python
    conda_install $python --platform win-64 python=3.12
    # Linux's "lib" would hide Windows's "Lib", and Wine cannot answer Python's WMI query.
    rm -rf $python/lib $python/DLLs/_wmi.pyd
    # pip leaves out what only Windows needs, since it runs on Linux: colorama and tzdata.
    .venv/pypi/bin/python -m pip install -q --platform win_amd64 --python-version 3.12 \
        --only-binary=:all: --upgrade --target $python/Lib/site-packages \
        "${LIBRARIES[@]}" colorama tzdata
    scripts/windows_python.sh --version
    mark_current windows "${LIBRARIES[@]}"
    ;;
qt6)
    apt_install python3-venv libegl1 libgl1 libglib2.0-0 libxkbcommon0 libdbus-1-3 libfontconfig1
    make_venv qt6 "" PyQt6
    ;;
peers)
    scripts/setup.sh qgis
    apt_install r-cran-gstat r-cran-nlme saga
    # Without its dependencies, so that pip leaves the system's numpy in place.
    .venv/qgis/bin/python -m pip install -q --no-deps pykrige
    make_venv gpboost "" gpboost
    ;;
*)
    echo "usage: $0 qgis|qgis344|pypi|windows|qt6|peers" >&2
    exit 2
    ;;
esac
