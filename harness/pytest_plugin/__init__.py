"""The pytest plugin. It imports nothing of demfuzz's until a test asks for `dem_snapshot`."""

from __future__ import annotations

from collections.abc import Callable

import pytest

from .usage import Usage

_USAGE = pytest.StashKey[Usage]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("demfuzz").addoption(
        "--dem-snapshot-update",
        action="store_true",
        help="Record dem_snapshot files that are missing or no longer equivalent.",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.stash[_USAGE] = Usage(config)
    config.pluginmanager.register(config.stash[_USAGE], "demfuzz-snapshot-usage")


@pytest.fixture
def dem_snapshot(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Compare a model, or a circuit's model, with the one stored beside the test.

    `dem_snapshot(model, name=None, **options)` takes the options of `demfuzz.check`. Under
    those that compare circuits, such as `same="operation"`, the circuit itself is stored.
    """
    from ..api.keywords import taking
    from .snapshot import SnapshotArguments, Snapshots

    update = request.config.getoption("--dem-snapshot-update")
    snapshots = Snapshots(request.node, request.config.stash[_USAGE], update=update)
    return taking(SnapshotArguments, "dem_snapshot", snapshots.compare)
