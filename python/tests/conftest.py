import pytest


@pytest.fixture(scope="module")
def client():
    """A Dask cluster on loopback, with two threads in one worker process."""
    import distributed

    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **addresses) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client
