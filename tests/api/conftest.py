import os
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    """Runs the command line that $ISOWAVE names."""
    return lambda words: subprocess.run([os.environ["ISOWAVE"], *words.split()], check=True)


@pytest.fixture
def awkward_series():
    subprocess.run([Path(__file__).with_name("awkward-series"), os.environ["ISOWAVE"]], check=True)
    return sorted(str(path) for path in Path("series").iterdir())


@pytest.fixture
def lump():
    """Whole numbers from 0 to 127, which every type holds. At 60.5 their surface is lopsided and reaches a wall."""
    z, y, x = np.indices((17, 19, 23))
    return np.floor(127 / (1 + ((x - 13) / 9) ** 2 + ((y - 8 - x / 9) / 6) ** 2 + ((z - 3) / 8) ** 2))


@pytest.fixture
def ball():
    """Its isovalue -r is the sphere of radius r about (15, 14, 13)."""
    z, y, x = np.indices((27, 29, 31))
    return -np.sqrt((x - 15) ** 2 + (y - 14) ** 2 + (z - 13) ** 2)
