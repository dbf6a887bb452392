"""Pin what is new: python -m tests.promises [-k bubbles]. No line is ever dropped."""

import os
import sys
from pathlib import Path

import pytest

from tests.promises.pins import ADDING

os.environ[ADDING] = "1"
sys.exit(pytest.main([str(Path(__file__).parent), "-q", *sys.argv[1:]]))
