"""`/transfer`, the one endpoint for programs."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import gradio as gr
from gradio.data_classes import FileData
from gradio.events import api

from colorot.look import outcome_of, report_of
from colorot.matches import DEFAULT
from colorot.ot.options import Options
from colorot.pipeline import fit_look, summarize
from colorot.report import proof
from colorot.settings import POINTS, Controls
from colorot.ui.hosting.workers import explain
from colorot.ui.picks import PickedFile, download_suffix
from colorot.ui.recolor.downloads import store_picture
from colorot.ui.saving import Saving
from colorot.ui.studio import Studio

_DOWNLOADING = "The vision model is still being downloaded, so this result was made without it."


def add_api(studio: Studio) -> None:
    def transfer(
        source: FileData,
        target: FileData,
        strength: float = Controls.strength,
        smooth: float = Controls.smooth,
        keep_lightness: float = Controls.keep_lightness,
        cost: str = Options.cost,
        gamma_f: float = Options.gamma_f,
        q: float = Options.q,
        p: float = Options.p,
        points: int = POINTS,
        match: str = DEFAULT,
        keep_skin: float | None = Controls.keep_skin,
        keep_color: float = Controls.keep_color,
    ) -> tuple[FileData, str]:
        """The source in the target's colors at full size, and a report of the solve."""
        try:
            controls = Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
            options = {"cost": cost, "gamma_f": gamma_f, "q": q, "p": p}
            studio.check(points, options, match)
            picks = _pick("source", source), _pick("target", target)

            def work() -> tuple[Path, str]:
                studio.warm.wait()
                with studio.for_one_job() as snapshot:
                    return _transfer(snapshot, *picks, controls, points, match, options)

            path, report = studio.solvers.submit(work).result()
        except Exception as error:
            raise gr.Error(explain(error), print_exception=False) from None
        return FileData(path=str(path), orig_name=path.name), report

    api(transfer, api_name="transfer", concurrency_limit=None)


def _pick(role: str, file: object) -> PickedFile:
    path = file.get("path") if isinstance(file, dict) else None
    if not isinstance(path, str):
        raise ValueError(f"{role} must be an uploaded file; pass it through handle_file()")
    return PickedFile.parse({"name": Path(path).name, "upload": path})


def _transfer(
    studio: Studio,
    source: PickedFile,
    target: PickedFile,
    controls: Controls,
    points: int,
    kind: str,
    options: dict[str, Any],
) -> tuple[Path, str]:
    storage, limits = studio.storage, studio.limits
    # The target is summarized before the source is read, so that only one full-size picture is in
    # memory at a time.
    reference = summarize(studio.picture(target, keep=False), "target", points)
    picture = studio.picture(source, keep=False)
    look = fit_look(
        picture, reference, match=kind, points=points, time_limit=limits.solve_seconds, **options
    )
    result = look.apply(picture, **asdict(controls))
    name = f"{source.stem}-colorot{download_suffix(picture)}"
    path, notes = store_picture(storage, result, name, Saving())
    if studio.model.path is None:
        notes.append(studio.model.note or _DOWNLOADING)
    assert look.solution is not None
    report = outcome_of(look, kind, controls), proof(look.solution)
    return path, "\n".join([*report, *result.notes, *report_of(look).notes, *notes])
