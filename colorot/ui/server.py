"""Running the page."""

from colorot.ui.hosting import process
from colorot.ui.hosting.limits import DESKTOP, PUBLIC
from colorot.ui.page import Page


def serve(host: str, port: int | None, browser: bool, public: bool) -> None:
    page = Page(PUBLIC if public else DESKTOP)
    try:
        _launch(page, host, port, browser)
        print(f"colorot is at {page.local_url} (Ctrl-C stops it)", flush=True)
        page.block_thread()
    except KeyboardInterrupt:  # between the launch and the wait, which each handle their own
        process.exit_now(page.studio.storage.remove, 130)


def _launch(page: Page, host: str, port: int | None, browser: bool) -> None:
    try:
        page.launch(
            server_name=host,
            server_port=port,
            inbrowser=browser,
            quiet=True,
            prevent_thread_lock=True,
            share=False,
        )
    except OSError as error:
        cause = str(error).partition(". ")[0]
        where = host if port is None else f"{host}:{port}"
        raise OSError(f"cannot serve on {where} ({cause}); try another --port or --host") from error
