import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture
def public_data(pytestconfig):
    """The folder of the files that docs/networks.md lists, which are not in the repository."""
    name = os.environ.get("LEADERSEL_DATA")
    if not name:
        pytest.skip("LEADERSEL_DATA is not set; see docs/networks.md")
    folder = pytestconfig.invocation_params.dir / name  # a test may have changed directory
    if not folder.is_dir():
        pytest.fail(f"LEADERSEL_DATA is {name}, which is not a folder", pytrace=False)
    return folder
