import json

import pytest
from hypothesis import HealthCheck, settings

import pipeline
from pipeline.cli.main import main
from tests.fleets import ROOT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data beside the checkout."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The output folder of the demo. Tests must not change it."""
    out = tmp_path_factory.mktemp("demo")
    pipeline.run(pipeline.write_demo_fleet(out / "demo-input"), out)
    return out


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and gives its status, output and errors."""

    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def answer(cli):
    """The JSON that a command prints. The first argument may hold several words."""

    def call(words, *arguments):
        status, out, errors = cli(*words.split(), *arguments, "--json")
        assert status == 0, errors
        return json.loads(out)

    return call
