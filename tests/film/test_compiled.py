import errno
import runpy

from numba.core import caching

SOURCE = """
from fluorox.film.compiled import compiled

@compiled
def square(x):
    return x * x
"""


def test_code_runs_although_the_disk_under_its_cache_is_full(tmp_path, monkeypatch):
    refused = []

    def full(path, *_):
        refused.append(path)
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "loop.py").write_text(SOURCE)
    square = runpy.run_path(str(tmp_path / "loop.py"))["square"]
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert square(7) == 49
    assert refused
