"""Importing this makes the repository root importable as `geostatistics`, whatever its name."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_spec = importlib.util.spec_from_file_location("geostatistics", ROOT / "__init__.py")
sys.modules["geostatistics"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["geostatistics"])
