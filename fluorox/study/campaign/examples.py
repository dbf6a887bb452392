"""The studies that ship with fluorox."""

from pathlib import Path
from typing import Literal

from fluorox.core.errors import InputError
from fluorox.io.builtin import data_folder
from fluorox.io.files import PathLike, write_files

Example = Literal["nistir7051", "synthetic", "samples"]


def example_folder(name: Example = "nistir7051") -> Path:
    """The folder of an example that ships with fluorox. Read it; `init_campaign` copies it.

    Parameters
    ----------
    name : {"nistir7051", "synthetic", "samples"}, default "nistir7051"
        The measurements of NISTIR 7051; a synthetic study with a known answer; or a synthetic input
        for each other command.

    Returns
    -------
    Path
        Its ``README.md`` says where the data come from.

    Examples
    --------
    >>> from fluorox.study import example_folder
    >>> (example_folder("nistir7051") / "campaign.toml").is_file()
    True
    """
    folders = {
        "nistir7051": data_folder("calibrations") / "nistir7051",
        "synthetic": data_folder("spectra"),
        "samples": data_folder("samples"),
    }
    if name not in folders:
        raise InputError(f"there is no example {name!r}. Use {', '.join(folders)}.")
    return folders[name]


def init_campaign(folder: PathLike, example: Example = "nistir7051") -> Path:
    """Copy an example study into a folder, to be edited into your own.

    Parameters
    ----------
    folder : str or Path
        It is made if need be. No file in it is ever overwritten.
    example : {"nistir7051", "synthetic", "samples"}, default "nistir7051"
        As in `example_folder`.

    Returns
    -------
    Path
        Its ``campaign.toml``; or the folder for ``samples``, which is no study.

    Examples
    --------
    >>> from fluorox.study import init_campaign
    >>> init_campaign("study").as_posix()
    'study/campaign.toml'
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
