"""Save a checkpoint of each example estimator that has none yet in the current format. Old files never change."""

import re
from pathlib import Path

import numpy as np

from tavc import core, numeric
from tavc.numeric.streaming.checkpoint import VERSION

# Spelled out, so that the files do not depend on a random generator's version.
DATA = np.array([(i * i * 7919 + i * 104729) % 1009 / 7 for i in range(3000)])
DATA[::11] = 0  # Regenerative's cycles
SAVED = 1900


def file_name(estimator):
    return re.sub(r"\W+", "-", repr(estimator)).strip("-") + ".tavc"


if __name__ == "__main__":
    folder = Path(__file__).with_name(str(VERSION))
    folder.mkdir(exist_ok=True)
    for estimator in core.examples():
        path = folder / file_name(estimator)
        if not path.exists():
            stream = numeric.stream(estimator)
            stream.extend(DATA[:SAVED])
            stream.save(path)
