import gzip

import pytest


@pytest.fixture
def file(tmp_path):
    """Writes text under a name, gzipped if that says so, and gives the path."""

    def written(text, name="table.csv"):
        data = text.encode()
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return str(tmp_path / name)

    return written
