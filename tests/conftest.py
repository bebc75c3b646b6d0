import pytest
from hypothesis import HealthCheck, settings

import trochos

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def table1():
    return trochos.load_case("example:li-table1")


@pytest.fixture(scope="session")
def li_result(table1):
    return trochos.analyse(table1)


@pytest.fixture(scope="session")
def elastic(table1):
    return table1.replace({"analysis": None})


@pytest.fixture(scope="session")
def turn(elastic):
    return trochos.sweep(elastic)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and returns its status, output and errors."""
    from trochos.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
