import pytest

from aixilab.cluster.embedded import embedded_ray


@pytest.fixture(scope="module")
def ray_session():
    """One Ray for a module. Commands find it running and use it."""
    with embedded_ray(cores=2):
        yield
