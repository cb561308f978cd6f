"""The whole page."""

import inspect
import tempfile
import time
from contextlib import ExitStack
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from starlette.middleware import Middleware

from colorot.ui.hosting import process

# Gradio makes an HTTP client as it is imported, which fails if a SOCKS proxy is set.
with process.without_proxies():
    import gradio as gr

from colorot.ui.api import add_api
from colorot.ui.explore.tab import add_explore_tab
from colorot.ui.hosting.gradio_internals import SessionSweeper, poll_slowly
from colorot.ui.hosting.guard import Guard
from colorot.ui.hosting.limits import DESKTOP, MEGABYTE, Limits
from colorot.ui.hosting.uploads import Uploads
from colorot.ui.recolor.tab import add_recolor_tab
from colorot.ui.routes import studio_routes
from colorot.ui.studio import Studio
from colorot.ui.widgets import html_block, importing, static

_STYLES = ("frame", "photos", "result", "controls", "correct", "charts", "explore", "screens")
_API_CALLS = 40
_STOP_SECONDS = 3  # for running work to end; compiling or an API call can take far longer


class Page(gr.Blocks):
    """Blocks whose `launch` adds the request guard, the limits and the styles, whoever calls it."""

    def __init__(self, limits: Limits) -> None:
        self.studio = Studio(limits)
        self._launching = ExitStack()
        super().__init__(title="colorot", analytics_enabled=False, fill_width=True)
        with self:
            html_block(static("header.html").format(icon=static("icon.svg")), importing("main"))
            with gr.Tab("Recolor"):
                add_recolor_tab(limits)
            with gr.Tab("Explore"):
                add_explore_tab(limits)
            html_block(static("footer.html").format(server=_small_print(limits)))
            add_api(self.studio)
        self.queue(max_size=_API_CALLS, api_open=False)
        poll_slowly(self)

    def launch(self, **options: Any) -> Any:  # type: ignore[override]
        limits, storage = self.studio.limits, self.studio.storage
        tempfile.tempdir = str(storage.folder)  # so that half-finished uploads are swept too
        process.handle_stop_signals(storage.remove)
        if limits is not DESKTOP:
            process.return_freed_memory()
        # Gradio serves the icon only as /favicon.ico, which under a sub-path is another site's.
        icon = f'<link rel="icon" href="data:image/svg+xml,{quote(static("icon.svg"))}">'
        defaults = {
            "theme": _theme(),
            "head": f"{icon}<style>{_style_sheet()}</style>",
            "favicon_path": str(files("colorot.ui") / "static" / "icon.svg"),
            "pwa": True,
            "footer_links": [],
            "run_history": False,
            "enable_monitoring": False,
            "ssr_mode": False,
            "mcp_server": False,
            "max_threads": _API_CALLS,
            "state_session_capacity": _API_CALLS,
            "max_file_size": limits.upload_bytes,
            "app_kwargs": {
                "middleware": [Middleware(Guard, limits, storage), Middleware(Uploads, storage)],
                "routes": studio_routes(self.studio),
            },
        }
        self._launching.enter_context(process.without_proxies())
        try:
            launched = super().launch(**defaults | options)
            self._finish_launch()
        except KeyboardInterrupt:
            process.exit_now(storage.remove, 130)
        finally:
            self._launching.close()
        return launched

    def block_thread(self) -> None:
        """Serve until a signal comes, and then end all work before Python begins to shut down."""
        try:
            self._finish_launch()
            while self.is_running:
                time.sleep(0.1)
        except KeyboardInterrupt:
            self.studio.abandon_jobs()
            self.server.close()  # type: ignore[no-untyped-call]
            if not self.studio.stop(_STOP_SECONDS):
                process.exit_now(self.studio.storage.remove, 0)

    def _finish_launch(self) -> None:
        """Gradio's `launch` either returns or calls `block_thread`, so both of them come here."""
        self._launching.close()
        self.studio.start(SessionSweeper(self).sweep)

    async def preprocess_data(
        self, block_fn: Any, inputs: list[Any], *rest: Any, **more: Any
    ) -> Any:
        """Fill in defaults for API callers that were written before an argument was added."""
        left = list(inspect.signature(block_fn.fn).parameters.values())[len(inputs) :]
        defaults = [each.default for each in left if each.default is not each.empty]
        return await super().preprocess_data(block_fn, [*inputs, *defaults], *rest, **more)


def _style_sheet() -> str:
    """All styles, nested in a selector that outranks Gradio's rules.

    Gradio's `css` option raises their specificity too, but it breaks selectors that use `:is`.
    """
    return f"html:not(#none) {{{''.join(static(f'{name}.css') for name in _STYLES)}}}"


def _small_print(limits: Limits) -> str:
    if limits is DESKTOP:
        return "Your photos go no further than the computer that runs colorot."
    return (
        f"On the server, uploads and results are deleted {limits.keep_minutes:g} minutes after"
        " their last use."
        f" It takes files of up to {limits.upload_bytes // MEGABYTE} MB and"
        f" {limits.pixels // 10**6} megapixels, and allows {limits.solve_seconds:g} s a solve."
    )


def _theme() -> Any:
    """Neutral grays, so that nothing tints the photos, and only the system's own fonts."""
    return gr.themes.Base(
        primary_hue="orange",
        secondary_hue="orange",
        neutral_hue="neutral",
        font=["Inter", "Segoe UI", "system-ui", "sans-serif"],
        font_mono=["ui-monospace", "Consolas", "monospace"],
    ).set(
        body_background_fill="#f6f6f5",
        body_text_color_subdued="#5e5e5e",
        body_text_color_subdued_dark="#a8a8a8",
        block_background_fill_dark="#191919",
        block_border_color_dark="#303030",
        border_color_primary_dark="#303030",
        block_title_text_color="*body_text_color",
        block_title_text_color_dark="*body_text_color",
        block_title_text_weight="600",
        block_padding="8px 12px",
        block_radius="10px",
        layout_gap="12px",
        slider_color="#dd5410",
        slider_color_dark="#f47a36",
    )
