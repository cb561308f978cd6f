"""Eight visitors at once on a public server, with bad files and abandoned jobs among them."""

import base64
import io
import json
import secrets
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from PIL import Image

from benchmarks.report import Row, Target, compare, table
from benchmarks.serving import Server, public_with, server

VISITORS = 8
KEEP_SECONDS = 20  # in place of 15 minutes, so that the run outlasts its files


def run(data: Path, out: Path, quick: bool) -> None:
    jobs = 24 if quick else 200
    photos = [path for path in sorted((data / "photos").iterdir()) if path.suffix != ".csv"]
    with server(public_with(keep_minutes=KEEP_SECONDS / 60)) as running:
        events = httpx.get(f"{running.url}/config").json()["dependencies"]
        numbers = {event["api_name"]: event["id"] for event in events}
        _visit(running, numbers, photos[0], 0)  # waits for the warm-up

        def job(number: int) -> tuple[str, float, float]:
            return _visit(running, numbers, photos[number % len(photos)], number), *_usage(running)

        with ThreadPoolExecutor(VISITORS) as pool:
            outcomes, memory, disk = zip(*pool.map(job, range(jobs)), strict=True)
        time.sleep(KEEP_SECONDS + 20)  # abandoned jobs end, and then their files expire
        files_left, alive = len(running.files()), httpx.get(running.url).is_success
        tracebacks = running.log.read_text().count("Traceback")
    table(f"{jobs} jobs", ["outcome", "jobs"], sorted(Counter(outcomes).items()))
    peaks = [[max(part) for part in np.array_split(series, 4)] for series in (memory, disk)]
    table(
        "Peak MB in each quarter of the run",
        ["", "1", "2", "3", "4"],
        [["memory", *peaks[0]], ["files", *peaks[1]]],
    )
    none = Target(most=0)
    rows = [
        Row(
            "wrong or missing answers",
            sum(text.startswith("WRONG") for text in outcomes),
            target=none,
        ),
        Row("crashes and tracebacks", tracebacks + (not alive), target=none),
        Row("files left after their time", files_left, target=none),
        Row("memory, last quarter", peaks[0][3], "MB", peaks[0][1], target=Target(most=1.2)),
    ]
    compare("Checks", rows, peer="second quarter")


def _visit(running: Server, events: dict[str, int], photo: Path, number: int) -> str:
    """One job. Its size and its target's color are its own, so a mix-up would show."""
    size, color = (600 + number, 450), np.random.default_rng(number).integers(60, 196, 3)
    noise = np.random.default_rng(number).normal(0, 15, (64, 64, 3))
    with Image.open(photo) as image:
        source = _jpeg(image.convert("RGB").resize(size))
    target = _jpeg(Image.fromarray((color + noise).clip(0, 255).astype(np.uint8)))
    bad, abandoned, by_api = number % 10 == 3, number % 10 == 7, number % 4 == 2
    with httpx.Client(base_url=f"{running.url}/gradio_api", timeout=180) as http:
        paths = [
            http.post("/upload", files={"files": (f"{number}.jpg", content)}).json()[0]
            for content in (source[:3000] if bad else source, target)
        ]
        if by_api:
            files = [{"path": path, "meta": {"_type": "gradio.FileData"}} for path in paths]
            *_, last = _call(
                http, events["transfer"], [*files, 1, 1, 0, "l2sq", 4096, 2, 1.5, 4096]
            )
            result = http.get(last["output"]["data"][0]["url"]).content
        else:
            picks = [{"name": "photo.jpg", "upload": path} for path in paths]
            sent = {"stamp": 1, "source": picks[0], "target": picks[1]}
            values = [sent, 1, 1, 0, 20 if abandoned else 12, 2, 1.5, 12, "l2sq"]
            for count, last in enumerate(_call(http, events["recolor"], values)):  # noqa: B007
                if abandoned and count > 10:
                    return "abandoned"
            frame = last["output"]["data"][0]
            if frame["failed"]:
                expected = bad and "cut short" in frame["status"]
                return f"{'refused' if expected else 'WRONG'}: {frame['status']}"
            result = base64.b64decode(frame["after"].partition(",")[2])
    picture = Image.open(io.BytesIO(result))
    own = picture.size == size and abs(np.mean(picture, axis=(0, 1)) - color).max() < 6
    return f"own result, by {'the API' if by_api else 'the page'}" if own else "WRONG picture"


def _call(http: httpx.Client, event: int, values: list[Any]) -> Iterator[dict[str, Any]]:
    """The messages of one Gradio event, up to its last."""
    session = {"session_hash": secrets.token_hex(8)}
    http.post("/queue/join", json={"fn_index": event, "data": values} | session).raise_for_status()
    with http.stream("GET", "/queue/data", params=session) as stream:
        for line in filter(None, stream.iter_lines()):
            message = json.loads(line.removeprefix("data:"))
            yield message
            if message["msg"] == "process_completed":
                return


def _jpeg(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=92)
    return buffer.getvalue()


def _usage(running: Server) -> tuple[float, float]:
    """Memory and temporary files, in MB."""
    stored = 0
    for path in running.files():
        with suppress(FileNotFoundError):
            stored += path.stat().st_size
    return psutil.Process(running.process.pid).memory_info().rss / 1e6, stored / 1e6
