"""Set fluorox up in .venv beside this file, then use it. Needs nothing but Python.

python start.py demo       run the demo; any other fluorox command works the same way
python start.py workbench  open the workbench in the browser
python start.py test       run the tests
python start.py lint       run ruff, mypy, the import-direction check and Biome
python start.py docs       build the manual, into docs/_build/html; a warning is an error
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
EXTRAS = {"workbench": "video,teach", "teach": "teach"}


def run(*command: object, cwd: "Path | None" = None) -> None:
    with subprocess.Popen([str(part) for part in command], cwd=cwd) as process:
        try:
            process.wait()
        except KeyboardInterrupt:  # it has had the Ctrl-C too, and is tidying up
            sys.exit(process.wait())
    if process.returncode:
        sys.exit(process.returncode)


def install(extra: str) -> None:
    """Install once; again only when the dependencies change or the folder moves."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing fluorox into {VENV}. This takes a few minutes, once.", file=sys.stderr)
    if not (PYTHON.exists() and any(PROGRAMS.glob("pip*"))):
        run(sys.executable, "-m", "venv", VENV)
    target = f".[{extra}]" if extra else "."
    run(PYTHON, "-m", "pip", "install", "--quiet", "--editable", target, cwd=ROOT)
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"fluorox needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("test")
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # each core has a worker already
        run(PYTHON, "-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments[1:], cwd=ROOT)
    elif arguments == ["lint"]:
        install("lint")
        run(PROGRAMS / "ruff", "check", ".", cwd=ROOT)
        run(PROGRAMS / "ruff", "format", "--check", ".", cwd=ROOT)
        run(PYTHON, "-m", "mypy", cwd=ROOT)
        run(PROGRAMS / "lint-imports", cwd=ROOT)
        if biome := shutil.which("biome"):
            run(biome, "ci", "--error-on-warnings", cwd=ROOT)
        else:
            print("The workbench's pages were not checked: Biome is not installed.")
    elif arguments[:1] == ["docs"]:
        install("docs")
        build = ROOT / "docs" / "_build"
        # Afresh each time: Sphinx does not repeat the warnings of a page that has not changed.
        options = ["--fresh-env", "--fail-on-warning", "--quiet", "--doctree-dir", build / "trees"]
        run(PYTHON, "-m", "sphinx", *options, *arguments[1:], "docs", build / "html", cwd=ROOT)
        print(f"Open {build / 'html' / 'index.html'}")
    else:
        install(EXTRAS.get(arguments[0], "") if arguments else "")
        run(PYTHON, "-m", "fluorox", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
