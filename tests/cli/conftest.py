import pytest

from geostatistics.cli.main import main


@pytest.fixture
def geostat(capsys, monkeypatch):
    """Runs the command, and returns its status and all that it printed."""
    monkeypatch.setenv("LANGUAGE", "en")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run
