"""The studies that ship with fluorox."""

from pathlib import Path
from typing import Literal

from fluorox.core.errors import InputError
from fluorox.io.builtin import data_folder
from fluorox.io.files import PathLike, write_files

Example = Literal["nistir7051", "synthetic", "samples"]


def example_folder(name: Example = "nistir7051") -> Path:
    """The folder, to be read only, that holds an example's files."""
    folders = {
        "nistir7051": data_folder("calibrations") / "nistir7051",
        "synthetic": data_folder("spectra"),
        "samples": data_folder("samples"),
    }
    if name not in folders:
        raise InputError(f"there is no example {name!r}. Use {', '.join(folders)}.")
    return folders[name]


def init_campaign(folder: PathLike, example: Example = "nistir7051") -> Path:
    """Copy an example study into a folder, to be edited. Returns its campaign.toml.

    `samples` is no study: it has a synthetic input for each other command, and gives the folder.
    """
    source = example_folder(example)
    copies = {
        Path(folder) / file.relative_to(source): file.read_bytes()
        for file in sorted(source.rglob("*.*"))
        if file.name != "published_curve.toml" and file.suffix not in (".py", ".pyc")
    }
    for target in copies:
        if target.exists():
            raise InputError(
                f"{target} exists already, and is never overwritten. Choose another folder."
            )
    write_files(copies)
    return Path(folder) / ("" if example == "samples" else "campaign.toml")
