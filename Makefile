QGIS_PYTHON := .venv/qgis/bin/python
PYPI_PYTHON := .venv/pypi/bin/python
SHIPPED := __init__.py hosts.py i18n.py metadata.txt core toolbox api cli qgis_geostat resources

.PHONY: demo test test-qgis test-qgis340 test-pypi lint zip wheel manual pictures benchmark setup-qgis setup-qgis340 setup-pypi setup-qt6

demo: zip setup-qgis
	$(QGIS_PYTHON) scripts/demo.py

# The suites run side by side, so each keeps OpenBLAS to one thread.
test: setup-pypi setup-qgis setup-qgis340
	OPENBLAS_NUM_THREADS=1 $(MAKE) -j3 -Otarget test-pypi test-qgis test-qgis340

test-pypi: setup-pypi
	$(PYPI_PYTHON) -m pytest -q tests/core tests/api tests/cli

# With the tests of core that lean most on the versions of numpy, scipy and shapely, the oldest here.
test-qgis: setup-qgis setup-pypi
	GEOSTAT_PYPI_PYTHON=$(abspath $(PYPI_PYTHON)) $(QGIS_PYTHON) -m pytest -q tests/qgis_geostat \
		$(patsubst %,tests/core/test_%.py,gstat_reference mapping noise portability public_traps triangular zones)

test-qgis340: setup-qgis340
	scripts/qgis340.sh python3 -m pytest -q -p no:cacheprovider tests/qgis_geostat

# mypy names a package after its folder, so it is shown the source under the installed name.
lint: setup-pypi setup-qt6
	.venv/qt6/bin/python scripts/check_qt6.py
	$(PYPI_PYTHON) -m ruff check .
	$(PYPI_PYTHON) -m ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/geostatistics
	cp -rp $(SHIPPED) build/typed/geostatistics
	cd build/typed && ../../$(PYPI_PYTHON) -m mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p geostatistics
	$(PYPI_PYTHON) -m bandit -q -r build/typed/geostatistics

zip: setup-qgis
	$(QGIS_PYTHON) scripts/build_zip.py

wheel: setup-pypi
	$(PYPI_PYTHON) -m pip wheel -q --no-deps -w dist .

manual: setup-pypi
	$(PYPI_PYTHON) scripts/manual.py

pictures: setup-qgis
	$(QGIS_PYTHON) scripts/pictures.py

benchmark:
	scripts/setup.sh peers
	$(QGIS_PYTHON) benchmarks/speed.py

setup-qgis setup-pypi setup-qt6:
	scripts/setup.sh $(@:setup-%=%)

setup-qgis340:
	scripts/qgis340.sh
