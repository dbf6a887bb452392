"""What `fluorox read` says of a film."""

from pathlib import Path


def show_film(path: Path, *, fps: float | None, as_json: bool, plot: Path | None) -> None:
    from fluorox.cli.assembled import finish
    from fluorox.study.film.summary import summarise_film

    film = summarise_film(path, fps=fps)
    keys = ("format", "frames", "height", "width", "fps", "header_fps", "playback_fps")
    document = {key: getattr(film, key) for key in (*keys, "frames_checked", "damaged_frames")}
    raised = {"fps_unknown": film.fps is None, "damaged_frames": bool(film.damaged_frames)}
    document["flags"] = [flag for flag, is_raised in raised.items() if is_raised]
    finish(film, document, as_json=as_json, plot=plot)
