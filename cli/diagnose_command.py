"""geostat diagnose"""

from __future__ import annotations

import argparse
from pathlib import Path

from ..core.files import safe_name, staged_files
from ..core.models.file import model_to_json
from ..core.progress import Progress, stage
from ..core.report.checks import checks_report
from ..core.report.document import Recipe, Report, to_html
from ..core.tools.diagnose import diagnose
from ..i18n import tr
from .options import add_sample_options, model_settings, read_samples


def add_options(parser: argparse.ArgumentParser) -> None:
    add_sample_options(parser)
    add = parser.add_argument
    add("--out", type=Path, metavar="FOLDER", help=tr("where to write the results"))
    add(
        "--replicates",
        type=int,
        default=0,
        help=tr("simulated fields for each test (default: 999)"),
    )


def run(options: argparse.Namespace, recipe: Recipe, progress: Progress) -> Report:
    samples = read_samples(options)[0]
    result = diagnose(samples, model_settings(options), stage(progress, 0, 0.9), options.replicates)
    report = checks_report(result, samples.name)
    if options.out and result.isotropy:
        stem = options.out / safe_name(options.field)
        with staged_files() as staging:
            staging.write_text(f"{stem}_checks.html", to_html(report, recipe))
            staging.write_text(
                f"{stem}_checks_model.json", model_to_json(result.isotropy.fit.model)
            )
    return report
