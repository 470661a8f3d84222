"""Imports the repository root under the name it is installed as, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
spec = importlib.util.spec_from_file_location("geostatistics", ROOT / "__init__.py")
sys.modules["geostatistics"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["geostatistics"])
