"""Rules for the whole suite."""

import os
from contextlib import nullcontext

import pytest
import shortcuts
from hypothesis import settings

# The problems are tiny, and on a busy machine OpenMP's waiting threads slow them a hundredfold.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


def pytest_configure(config):
    # POT has such a docstring. Python warns of it on import, unless the installer compiled POT.
    config.addinivalue_line("filterwarnings", "ignore:.*invalid escape sequence")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process and its servers. KeOps may compile in only one at a time."""
    for item in items:
        # The release tests may not be edited to add marks. The page opens on auto.
        if item.path.parent.name in ("ui", "release"):
            item.add_marker(pytest.mark.model)
        if item.name == "test_check_lists_the_back_ends":
            item.add_marker(pytest.mark.tools)
        may_use_keops = "keops" in item.name or "back_ends" in item.name
        item.add_marker(pytest.mark.xdist_group("keops" if may_use_keops else item.path.stem))


@pytest.fixture(scope="session", autouse=True)
def _folder_for_model_passes(tmp_path_factory):
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "model-passes"
    folder.mkdir(exist_ok=True)
    os.environ[shortcuts.FOLDER_VARIABLE] = str(folder)


@pytest.fixture(autouse=True)
def _shared_model_passes(request, monkeypatch):
    if request.path.parent.name not in ("vision", "native", "ot", "gpu"):
        from colorot.vision import dinov2

        monkeypatch.setattr(
            dinov2, "embed_patches", shortcuts.sharing_results(dinov2.embed_patches)
        )


@pytest.fixture(scope="session")
def desktop():
    """One server with the default settings for each process, since starting one takes long."""
    from benchmarks import serving

    with serving.server(shortcuts.quick(serving.DESKTOP)) as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture(autouse=True)
def _release_tests_share_the_server(request, monkeypatch):
    """They may not be edited to ask for the fixture."""
    if request.path.parent.name == "release" and "serving" in vars(request.module):
        serving, get = request.module.serving, request.getfixturevalue
        start = serving.server

        def server(*arguments, **settings):
            if arguments or settings:
                return start(*arguments, **settings)
            monkeypatch.setattr(serving, "server", start)
            return nullcontext(get("desktop"))

        monkeypatch.setattr(serving, "server", server)


def pytest_runtest_setup(item):
    if item.get_closest_marker("model"):
        from colorot.vision.model import loader

        if loader.weights() is None:
            pytest.skip("needs the vision model")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    return report if item.get_closest_marker("cuda") else _fail_if_skipped(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _fail_if_skipped(report):
    """With COLOROT_NO_SKIPS=1, a missing program cannot pass for a green run."""
    strict = os.environ.get("COLOROT_NO_SKIPS") == "1"
    if strict and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"COLOROT_NO_SKIPS=1 forbids this skip. {report.longrepr[2]}"
    return report
