"""PyAMG's part in the interior point."""

import pytest

from fastflow import Settings

from ..instances import family, verified


@pytest.mark.parametrize("laplacian", ["auto", "amg"])
def test_pyamg_builds_several_levels(laplacian):
    stats = verified(
        family("unit_grid", 100_000), method="ipm", settings=Settings(laplacian=laplacian)
    ).stats
    assert stats.amg_levels >= 3
    assert "pyamg ruge-stuben" in stats.preconditioners
    assert (len(stats.preconditioners) == 1) == (laplacian == "amg")
