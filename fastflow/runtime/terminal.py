"""What a person at a terminal sees: a progress bar, and a word about compiling."""

import functools
import logging
import sys
from typing import Any

from ..extras import require
from ..stats import Progress

logger = logging.getLogger("fastflow")


class Bar:
    """A tqdm bar for the stage at work."""

    def __init__(self) -> None:
        self._tqdm = require("tqdm", None, "progress=True").tqdm
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        left = f"{progress.measure} {progress.value:.3g}"
        if self._bar is None:
            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self._bar = self._tqdm(
                total=1.0,
                desc=progress.stage,
                postfix=left,
                bar_format=layout,
                miniters=0,
                leave=False,
            )
        self._bar.set_description_str(progress.stage, refresh=False)
        self._bar.set_postfix_str(left, refresh=False)
        self._bar.n = progress.fraction
        self._bar.update(0)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def announce_compiling(kernel: str) -> None:
    logger.info("compiling the kernel %s", kernel)
    _say_once()


@functools.cache
def _say_once() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("fastflow: compiling kernels; later runs use the cache", file=sys.stderr, flush=True)
