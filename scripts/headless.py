"""Real QGIS without a screen, with Processing and the plugin from this checkout."""

import atexit
import functools
import os
import shutil
import sys
import tempfile

import source  # noqa: F401


@functools.cache
def start_qgis():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    from processing.core.Processing import Processing

    from geostatistics import classFactory
    from geostatistics.i18n import set_language

    Processing.initialize()
    plugin = classFactory(None)
    set_language("en")
    plugin.initProcessing()
    return application, plugin
