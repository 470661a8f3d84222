"""Results on paper, as QGIS layouts that stay editable."""
