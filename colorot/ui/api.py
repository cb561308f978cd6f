"""`/transfer`, the one endpoint for programs."""

import inspect
from pathlib import Path
from typing import Any, get_type_hints

import gradio as gr
from gradio.data_classes import FileData
from gradio.events import api

from colorot.matches import DEFAULT
from colorot.media import Photo
from colorot.ot.options import Options
from colorot.report import outcome, proof
from colorot.road import Fitting, Mode, looks_for, summarize_side
from colorot.saving import Saving
from colorot.settings import CONTROLS, POINTS, Controls
from colorot.ui.hosting.workers import explain
from colorot.ui.picks import PickedFile, download_suffix
from colorot.ui.recolor.downloads import store
from colorot.ui.studio import Studio

_DOWNLOADING = "The vision model is still being downloaded, so this result was made without it."


_SOLVER_FIELDS = ("cost", "gamma_f", "q", "p")
# Programs pass these by place, so their order is fixed. Every other control comes after them.
_RELEASED_ORDER = (
    "strength", "smooth", "keep_lightness", *_SOLVER_FIELDS, "points", "match", "keep_skin",
    "keep_color",
)  # fmt: skip


def add_api(studio: Studio) -> None:
    signature = _signature()

    def transfer(*values: Any) -> tuple[FileData, str]:
        """The source in the target's colors at full size, and a report of the solve."""
        try:
            sent = signature.bind(*values).arguments
            controls = Controls(pins=sent["pins"] or (), **{name: sent[name] for name in CONTROLS})
            options = {name: sent[name] for name in _SOLVER_FIELDS}
            studio.check(sent["points"], options, sent["match"])
            options["time_limit"] = studio.limits.solve_seconds
            fitting = Fitting(sent["match"], sent["points"], options, controls)
            picks = _pick("source", sent["source"]), _pick("target", sent["target"])

            def work() -> tuple[Path, str]:
                studio.warm.wait()
                with studio.for_one_job() as snapshot:
                    return _transfer(snapshot, *picks, fitting)

            path, report = studio.solvers.submit(work).result()
        except Exception as error:
            raise gr.Error(explain(error), print_exception=False) from None
        return FileData(path=str(path), orig_name=path.name), report

    # Gradio reads the endpoint's fields from these two.
    transfer.__signature__ = signature  # type: ignore[attr-defined]
    transfer.__annotations__ |= {
        name: each.annotation for name, each in signature.parameters.items()
    }
    api(transfer, api_name="transfer", concurrency_limit=None)


def _signature() -> inspect.Signature:
    types = get_type_hints(Options) | get_type_hints(Controls) | {"points": int, "match": str}
    types["pins"] = list[Any] | None  # pairs, or texts as for the command
    # Gradio's JSON would turn a subclass of float, such as `Default`, into text.
    controls = {
        name: float(v) if isinstance(v, float) else None for name, v in vars(Controls()).items()
    }
    defaults = vars(Options()) | controls | {"points": POINTS, "match": DEFAULT}
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    files = [inspect.Parameter(role, kind, annotation=FileData) for role in ("source", "target")]
    settings = [
        inspect.Parameter(name, kind, default=defaults[name], annotation=types[name])
        for name in dict.fromkeys([*_RELEASED_ORDER, *controls])
    ]
    return inspect.Signature([*files, *settings], return_annotation=tuple[FileData, str])


def _pick(role: str, file: object) -> PickedFile:
    path = file.get("path") if isinstance(file, dict) else None
    if not isinstance(path, str):
        raise ValueError(f"{role} must be an uploaded file; pass it through handle_file()")
    return PickedFile.parse({"name": Path(path).name, "upload": path})


def _transfer(
    studio: Studio, source: PickedFile, target: PickedFile, fitting: Fitting
) -> tuple[Path, str]:
    # The target is summarized before the source is read, so that only one full-size picture is in
    # memory at a time.
    reference = summarize_side([Photo(studio.picture(target, keep=False))], "target", fitting)
    picture = studio.picture(source, keep=False)
    photo, name = Photo(picture), f"{source.stem}-colorot{download_suffix(picture)}"
    (look,) = looks_for([photo], [reference], Mode(), fitting)
    path, notes = store(studio.storage, name, lambda path: photo.save(path, iter([look]), Saving()))
    if studio.model.path is None:
        notes.append(studio.model.note or _DOWNLOADING)
    assert look.solution is not None
    report = outcome(look._report, fitting.match, look._transform.controls), proof(look.solution)
    return path, "\n".join([*report, *photo.notes, *look._report.notes, *notes])
