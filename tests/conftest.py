import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from tests.workers import worker_results  # noqa: F401  a fixture for every folder

matplotlib.use("agg")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture
def mpsim_command(capsys):
    """Run the command line in this process. Gives the status, standard output and error."""
    from colomoto_mpsim.cli import main

    def run(*args):
        status = main([str(arg) for arg in args])
        return status, *capsys.readouterr()

    return run
