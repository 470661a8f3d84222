#!/usr/bin/env bash
# Runs a command in this folder with Debian 13's QGIS 3.40, which is installed in a chroot on first
# use. It needs root, and 2 GB in ~/.cache. DEBIAN_MIRROR overrides the mirror that apt uses.
set -euo pipefail
cd "$(dirname "$0")/.."
[ "$(id -u)" = 0 ] || exec sudo --preserve-env=DEBIAN_MIRROR,OPENBLAS_NUM_THREADS scripts/qgis340.sh "$@"

root=${XDG_CACHE_HOME:-$HOME/.cache}/qgis-geostat/trixie
packages="$(cat scripts/qgis-packages.txt) python3-pytest"

# The mounts belong to a namespace of their own, and so end with the command.
inside() {
    local options=$1
    shift
    unshare "$options" bash -ec '
        root=$1; shift
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        for folder in "$PWD" "$(dirname "$PWD")/shared"; do
            [ -d "$folder" ] || continue
            mkdir -p "$root$folder"
            mount --bind "$folder" "$root$folder"
        done
        exec chroot "$root" env -i -C "$PWD" HOME=/root LANG=C.UTF-8 PYTHONDONTWRITEBYTECODE=1 \
            PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive ${http_proxy:+http_proxy=$http_proxy} \
            ${OPENBLAS_NUM_THREADS:+OPENBLAS_NUM_THREADS=$OPENBLAS_NUM_THREADS} \
            ${OPENBLAS_CORETYPE:+OPENBLAS_CORETYPE=$OPENBLAS_CORETYPE} "$@"
    ' - "$root" "$@"
}

if [ "$(cat "$root/packages" 2>/dev/null)" != "$packages" ]; then
    scripts/setup.sh debootstrap
    if [ ! -e "$root/bootstrapped" ]; then
        apt-get update -q
        # Wherever apt would fetch a package of the main archive from.
        own=$(apt-get download --print-uris debootstrap | sed -E "s|^'(.*)/pool/.*|\1|")
        rm -rf --one-file-system "$root"
        mkdir -p "$root"
        unshare -m debootstrap --variant=minbase trixie "$root" "${DEBIAN_MIRROR:-$own}" >"$root.log" ||
            { tail "$root.log"; echo "Set DEBIAN_MIRROR to a mirror of Debian 13." >&2; exit 1; }
        touch "$root/bootstrapped"
    fi
    cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
    inside -m apt-get update -q
    inside -m apt-get install -qq -y --no-install-recommends -o Dpkg::Options::=--force-unsafe-io $packages >"$root.log"
    inside -m apt-get clean
    echo "$packages" >"$root/packages"
fi
# Without a network, QGIS does not try to download a font.
[ $# = 0 ] || inside -mn "$@"
