"""The text of docs/reference.md, from the declarations of the tools."""

from collections import Counter

import source  # noqa: F401

from geostatistics.toolbox import outputs
from geostatistics.toolbox import settings as kinds
from geostatistics.toolbox.tools import TOOLS as EVERYWHERE
from geostatistics.toolbox.tools.map_book import MAP_BOOK
from geostatistics.toolbox.tools.update import REPEAT, UPDATE

TOOLS = (*EVERYWHERE, MAP_BOOK, UPDATE, REPEAT)
_HEAD = """# Every setting

`make manual` writes this page from the tools' declarations. A name is that in Processing:
`CELL_SIZE` is `cell_size=` in [Python](python.md), and `--cell-size` on the
[command line](algorithms.md#the-command-line). Processing takes an option's number, and the other two
its number or its key.
"""
_KINDS = {
    kinds.Number: "number",
    kinds.OptionalNumber: "number",
    kinds.Integer: "whole number",
    kinds.Numbers: "numbers",
    kinds.Flag: "yes or no",
    kinds.Pairs: "name = value; …",
    kinds.CrsCode: "CRS",
    kinds.ModelFile: "file",
    kinds.FileOrFolder: "file or folder",
    kinds.PolygonLayers: "polygon layers",
    outputs.Output: "number",
    outputs.TextOutput: "text",
    outputs.PathsOutput: "paths",
    outputs.RasterOutput: "raster",
    outputs.LayerOutput: "layer",
    outputs.FolderOutput: "folder",
    outputs.FileOutput: "file",
    outputs.JsonOutput: "JSON",
    outputs.PdfOutput: "PDF",
    outputs.ReportOutput: "HTML",
}
_TABLE = ["| Setting | Takes | Default | Meaning |", "| --- | --- | --- | --- |"]


def row(tool, setting):
    takes, default = _KINDS.get(type(setting), type(setting).__name__.lower()), setting.default
    if isinstance(setting, kinds.Options):
        takes = ", ".join(
            f"{number} `{key}`" if key else f"{number} {label.lower()}"
            for number, (key, label) in enumerate(setting.options.items())
        )
        default = (
            list(setting.options).index(default) if isinstance(setting, kinds.Choice) else None
        )
    elif isinstance(setting, kinds.Features):
        takes = "points or polygons" if setting.areas else "points"
        takes = "polygons" if setting.polygons else takes
    elif isinstance(setting, kinds.ProjectLayers):
        takes = "polygons" if setting.polygons else "layers"
    elif isinstance(setting, kinds.Rasters) and not setting.several:
        takes = "raster"
    elif isinstance(setting, kinds.Quantity) and setting.high is not None:
        takes += f", {setting.low:g} to {setting.high:g}"
    if isinstance(default, bool):
        default = "yes" if default else "no"
    elif isinstance(default, (int, float)):
        default = f"{default:g}"
    shown = "required" if tool.requires(setting) else default or ""
    return f"| `{setting.name}` | {takes} | {shown} | **{setting.label}.** {setting.help} |"


def section(tool, shared=()):
    """Without the rows in `shared`, which are only named."""
    own = [setting for setting in tool.settings if row(tool, setting) not in shared]
    common = [f"`{setting.name}`" for setting in tool.settings if setting not in own]
    lines = ["\n\n".join(tool.help)]
    if own:
        lines += ["", *_TABLE, *(row(tool, setting) for setting in own)]
    if common:
        lines += ["", f"[Shared settings](#shared-settings): {', '.join(common)}."]
    lines += ["", "| Output | Is | Meaning |", "| --- | --- | --- |"]
    return "\n".join(
        lines + [f"| `{o.name}` | {_KINDS[type(o)]} | {o.label} |" for o in tool.outputs]
    )


def page():
    counts = Counter((s.name, row(tool, s)) for tool in TOOLS for s in tool.settings)
    shared = {}
    for (name, line), count in counts.most_common():
        if count > 2:
            shared.setdefault(name, line)
    lines = [_HEAD, "## Shared settings", "", *_TABLE, *(shared[name] for name in sorted(shared))]
    for tool in TOOLS:
        lines += ["", f"## {tool.id}: {tool.title}", "", section(tool, shared.values())]
    return "\n".join(lines) + "\n"
