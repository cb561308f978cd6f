"""`/transfer`, the one endpoint for programs."""

from pathlib import Path

import gradio as gr
from gradio.data_classes import FileData
from gradio.events import api

from colorot.matches import DEFAULT
from colorot.matches.base import Solver
from colorot.matches.finding import find_match
from colorot.matches.summary import Summary
from colorot.ot.options import Options
from colorot.ot.wording import proof
from colorot.settings import POINTS, Controls
from colorot.ui.hosting.workers import explain
from colorot.ui.picks import Pick, download_suffix
from colorot.ui.recolor.downloads import store_picture
from colorot.ui.saving import Saving
from colorot.ui.studio import Studio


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
            path, report = studio.solvers.submit(
                lambda: _transfer(studio, *picks, controls, points, match, options)
            ).result()
        except Exception as error:
            raise gr.Error(explain(error), print_exception=False) from None
        return FileData(path=str(path), orig_name=path.name), report

    api(transfer, api_name="transfer", concurrency_limit=None)


def _pick(role: str, file: object) -> Pick:
    path = file.get("path") if isinstance(file, dict) else None
    if not isinstance(path, str):
        raise ValueError(f"{role} must be an uploaded file; pass it through handle_file()")
    return Pick.parse({"name": Path(path).name, "upload": path})


def _transfer(
    studio: Studio,
    source: Pick,
    target: Pick,
    controls: Controls,
    points: int,
    kind: str,
    options: dict[str, object],
) -> tuple[Path, str]:
    storage, limits = studio.storage, studio.limits
    studio.warm.wait()
    lender = Summary.of(studio.picture(target, keep=False), None, points, "target")
    picture = studio.picture(source, keep=False)
    match = find_match(Summary.of(picture, None, points, "source"), lender, points, kind)
    look = match.fit(Solver(limits.solve_seconds, **options))
    result = look.apply(picture, None, controls)
    name = f"{source.stem}-colorot{download_suffix(picture)}"
    path, notes = store_picture(storage, result, name, Saving())
    assert look.solution is not None
    report = look.outcome(kind, controls), proof(look.solution)
    return path, "\n".join([*report, *result.notes, *look.notes, *notes])
