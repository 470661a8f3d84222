QGIS_PYTHON := .venv/qgis/bin/python
PYPI_PYTHON := .venv/pypi/bin/python
SHIPPED := __init__.py hosts.py i18n.py metadata.txt core toolbox api cli qgis_geostat resources

# What may differ on Windows: files, integers, threads, encodings and LAPACK.
ON_WINDOWS := tests/cli $(patsubst %,tests/api/test_%.py,functions harvest_logs raster_places rasters rates recipes saving series table_places) \
	$(patsubst %,tests/core/test_%.py,borders effects gstat_reference limits mapping patches portability published_fits \
		simulation tables translation triangular variograms zones)

.PHONY: demo test test-pypi test-qgis test-qgis344 test-windows lint zip wheel manual pictures \
	benchmark setup-pypi setup-qgis setup-qgis344 setup-windows setup-qt6

demo: zip setup-qgis
	$(QGIS_PYTHON) scripts/demo.py

# The suites run side by side, so each keeps OpenBLAS to one thread.
test: setup-pypi setup-qgis
	OPENBLAS_NUM_THREADS=1 $(MAKE) -j2 -Otarget test-pypi test-qgis

test-pypi: setup-pypi
	$(PYPI_PYTHON) -m pytest -q tests/core tests/api tests/cli

# With the tests of core that lean most on the versions of numpy, scipy and shapely, the oldest here.
test-qgis: setup-qgis setup-pypi
	GEOSTAT_PYPI_PYTHON=$(abspath $(PYPI_PYTHON)) $(QGIS_PYTHON) -m pytest -q tests/qgis_geostat \
		$(patsubst %,tests/core/test_%.py,effects gstat_reference mapping noise portability public_traps triangular zones)

# Without the slowest tests, which turn least on the version of QGIS. test-qgis runs those.
NOT_IN_344 := without_matplotlib or wheel-commands or (test_real_logs and not imported) \
	or every_job_runs or jobs_of_an_analyst \
	or (test_in_the_desktop and (how_tos or one_predictor or whole_season or covariates or findings))
test-qgis344: setup-qgis344 setup-pypi
	GEOSTAT_PYPI_PYTHON=$(abspath $(PYPI_PYTHON)) micromamba run -p $(abspath .venv/qgis344) \
		python -m pytest -q -p no:cacheprovider tests/qgis_geostat -k "not ($(NOT_IN_344))"

test-windows: setup-windows
	scripts/windows_python.sh -m pytest -q -p no:cacheprovider $(ON_WINDOWS)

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

setup-pypi setup-qgis setup-qgis344 setup-windows setup-qt6:
	scripts/setup.sh $(@:setup-%=%)
