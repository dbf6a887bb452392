from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli.film_options import Channel, RawSize
from fluorox.cli.options import file_option
from fluorox.cli.output import Shown
from fluorox.io.file_kinds import Kind


def command(
    labels: Annotated[Path, typer.Argument(metavar="LABELS", show_default=False)],
    out: Annotated[
        Path, typer.Option(metavar="RIG.model", help="Save the taught detector."), Kind.MODEL
    ],
    roi: Annotated[
        tuple[int, int, int, int] | None,
        typer.Option("--roi-px", metavar="X Y WIDTH HEIGHT", help="Only this is fully labelled."),
    ] = None,
    images: Annotated[
        Path | None, file_option("--images", "The image, folder or film, if LABELS does not say.")
    ] = None,
    steps: Annotated[int, typer.Option(metavar="N", help="More suit thousands of labels.")] = 1100,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the random crops.")] = 0,
    channel: Channel = None,
    raw_size: RawSize = None,
) -> Shown:
    """Teach the bubble detector your own rig, from a few hundred labelled bubbles.

    LABELS is a CSV of image, x_px, y_px and diameter_px; or CVAT XML, COCO JSON, YOLO text, ImageJ
    ROIs or label masks. `fluorox bubbles --export-labels` writes a start, to be corrected.

    \b
    Example:
      fluorox teach labels.csv --out rig.model
    """
    from fluorox.cli.film_progress import film_progress

    with film_progress("steps") as progress:
        taught = fluorox.study.teach_detector(
            labels,
            out,
            images=images,
            roi_px=roi,
            steps=steps,
            seed=seed,
            progress=progress,
            channel=channel,
            raw_size_px=raw_size,
        )
    return Shown(taught, written=[out])
