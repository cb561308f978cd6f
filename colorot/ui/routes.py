"""The page's requests. Each is a job, whose frames come back as lines of JSON.

Gradio's own events reload the page after a lost connection, and cannot be cancelled.
"""

import json
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing
from functools import partial
from importlib.resources import files
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import BaseRoute, Route

from colorot.ui.explore.job import question, sweep
from colorot.ui.hosting.workers import Job
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.closeups import closeup, selection
from colorot.ui.recolor.downloads import download, download_clip, download_shoot
from colorot.ui.recolor.job import recolor, reference, tile
from colorot.ui.recolor.quick import preview_small_copy
from colorot.ui.recolor.reach import veil
from colorot.ui.recolor.results import kept_result
from colorot.ui.recolor.thumbnails import match_thumbnails, palette_thumbnails
from colorot.ui.studio import Studio
from colorot.vision.model import Status, loader

Handler = Callable[[Studio, Recipe, dict[str, Any], Job], None]

_HANDLERS: dict[str, Handler] = {
    "recolor": recolor,
    "quick": preview_small_copy,
    "reference": reference,
    "tile": tile,
    "matches": match_thumbnails,
    "palettes": palette_thumbnails,
    "closeup": closeup,
    "selection": selection,
    "reach": veil,
    "download": download,
    "shoot": download_shoot,
    "clip": download_clip,
    "sweep": sweep,
    "question": question,
}
_NO_BUFFERING = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
_MALFORMED = "The request is not one that this page makes. Please reload the page."


def studio_routes(studio: Studio) -> list[BaseRoute]:
    folder = files("colorot.ui") / "scripts"
    scripts = {
        each.name: each.read_bytes() for each in folder.iterdir() if each.name.endswith(".js")
    }

    async def script(request: Request) -> Response:
        content = scripts.get(request.path_params["name"])
        headers = {"Cache-Control": "no-cache"}
        return Response(content, 200 if content else 404, headers, "text/javascript")

    return [
        Route("/studio/scripts/{name}", script),
        Route("/studio/{name}", partial(_answer, studio), methods=["POST"]),
    ]


async def _answer(studio: Studio, request: Request) -> Response:
    name, sent = request.path_params["name"], await request.json()
    # Requiring JSON blocks requests from other sites, since a browser sends this content type
    # across origins only after a CORS preflight.
    if request.headers.get("content-type") != "application/json" or not isinstance(sent, dict):
        return JSONResponse({"error": _MALFORMED}, 400)
    if name == "stop":
        if job := studio.jobs.get(str(sent.get("ticket"))):
            job.is_stopped = True
        return JSONResponse({"done": True})
    if name == "clear":
        await run_in_threadpool(studio.clear, sent.get("owner"))
        return JSONResponse({"done": True})
    if name == "model":
        return JSONResponse({"model": _described(loader.status), "done": True})
    try:
        handler, recipe = _HANDLERS[name], Recipe.parse(sent)
        studio.check(recipe.points, recipe.options, recipe.match)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        cause = str(error) if isinstance(error, ValueError) else _MALFORMED
        return JSONResponse({"status": cause, "failed": True, "done": True})
    needs_no_solve = name in ("selection", "reach", "quick") or (
        name in ("recolor", "closeup") and not sent.get("afresh") and kept_result(studio, recipe)
    )

    def work(job: Job) -> None:
        studio.require(recipe.picks)
        studio.wait_until_warm(job)
        with studio.for_one_job(sent.get("owner")) as snapshot:
            job.update(model=_described(snapshot.model))
            handler(snapshot, recipe, sent, job)

    async def lines() -> AsyncIterator[str]:
        ticket = secrets.token_hex(16)
        job = studio.jobs[ticket] = Job()
        # The model's status goes out before the job starts, since a first start warms up for long.
        job.send(ticket=ticket, model=_described(loader.status))
        try:
            async with aclosing(
                job.watch(studio.renderers if needs_no_solve else studio.solvers, work)
            ) as frames:
                async for frame in frames:
                    yield json.dumps(frame) + "\n"
        finally:
            del studio.jobs[ticket]

    return StreamingResponse(lines(), headers=_NO_BUFFERING, media_type="application/x-ndjson")


def _described(model: Status) -> dict[str, Any]:
    """What the page shows of the vision model. Its path on the server is left out."""
    return {"downloaded": model.downloaded, "note": model.note}
