#!/usr/bin/env bash
# Prepares one environment on Debian or Ubuntu: qgis, pypi, qt6, debootstrap, or peers (qgis plus the benchmarks' peers).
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

# The QGIS bindings belong to the system's Python, which need not be the first on PATH.
make_venv() {
    local folder=.venv/$1 options=$2
    shift 2
    [ "$(cat "$folder/packages" 2>/dev/null)" != "$*" ] || return 0
    /usr/bin/python3 -m venv $options "$folder"
    "$folder/bin/python" -m pip install -q "$@"
    echo "$*" >"$folder/packages"
}

case "${1:-}" in
qgis)
    apt_install $(cat scripts/qgis-packages.txt) python3-venv
    make_venv qgis --system-site-packages pytest
    ;;
pypi)
    apt_install python3-venv git
    make_venv pypi "" numpy scipy shapely matplotlib jinja2 rasterio pyogrio tqdm \
        geopandas xarray scikit-learn pytest ruff mypy bandit isoxml markdown-it-py
    ;;
qt6)
    apt_install python3-venv libegl1 libgl1 libglib2.0-0 libxkbcommon0 libdbus-1-3 libfontconfig1
    make_venv qt6 "" PyQt6
    ;;
debootstrap)
    apt_install debootstrap debian-archive-keyring
    ;;
peers)
    scripts/setup.sh qgis
    apt_install r-cran-gstat r-cran-nlme saga
    # Without its dependencies, so that pip leaves the system's numpy in place.
    .venv/qgis/bin/python -m pip install -q --no-deps pykrige
    ;;
*)
    echo "usage: $0 qgis|pypi|qt6|debootstrap|peers" >&2
    exit 2
    ;;
esac
