"""Builds the ZIP that QGIS installs."""

import configparser
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "hosts.py", "i18n.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("core", "toolbox", "qgis_geostat", "resources", "docs/html", "docs/images")


def build(folder=ROOT / "dist"):
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"geostatistics-{metadata['general']['version']}.zip"
    paths = [ROOT / name for name in FILES]
    paths += [path for name in FOLDERS for path in sorted((ROOT / name).rglob("*"))]
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            # GDAL leaves statistics beside the sample rasters that it has opened.
            stray = "__pycache__" in path.parts or path.name.endswith(".aux.xml")
            if path.is_file() and not stray:
                archive.write(path, Path("geostatistics") / path.relative_to(ROOT))
    return target


if __name__ == "__main__":
    print(build())
