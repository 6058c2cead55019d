"""The published models and reference values, which sit beside the checkout when they exist."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the published models and reference values (../shared) are absent"
)


def shared_files(pattern):
    """Parameters for a test over files, or one skipped parameter when there are none."""
    paths = sorted(SHARED.glob(pattern))
    return [pytest.param(path, id=path.name) for path in paths] or [
        pytest.param(None, marks=needs_shared, id="absent")
    ]
