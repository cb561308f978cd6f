"""The node pack, against stand-ins for the few functions of ComfyUI that it calls."""

import importlib
import json
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import torch
from packaging.requirements import Requirement
from picture_checks import delta_e, graded
from skimage import data

import colorot
from colorot.matches import MATCHES
from colorot.settings import CONTROLS

ROOT = Path(__file__).parents[1]
PHOTOS = [each[:300:2, :450:2] for each in (data.astronaut(), data.coffee())]
ORIGINALS = torch.stack([torch.tensor(each) for each in PHOTOS]) / 255
DRIFTED = torch.stack([torch.tensor(graded(each, "cast")) for each in PHOTOS]) / 255
FOR_THE_APP = {"av", "gradio", "pillow_heif", "pykeops", "rawpy", "simplejpeg", "skimage"}
FOR_THE_APP |= {"starlette", "tifffile"}


@pytest.fixture
def comfy(tmp_path, monkeypatch):
    folder = tmp_path / "looks"
    folder.mkdir()
    host = Mock(models_dir=str(tmp_path))
    host.get_output_directory.return_value = str(tmp_path)
    host.get_folder_paths.return_value = [str(folder)]
    host.get_save_image_path = lambda prefix, within: (within, prefix, 1, "", prefix)
    host.get_full_path_or_raise = lambda _, name: str(folder / name)
    for name in "comfy", "comfy.utils", "comfy.model_management", "folder_paths":
        monkeypatch.setitem(sys.modules, name, host)
    nodes = importlib.import_module("comfyui").NODE_CLASS_MAPPINGS

    def run(name, **values):
        node = nodes[f"Colorot{name}"]
        defaults = {
            key: each[1]["default"] for key, each in inputs(node).items() if "default" in each[1]
        }
        return getattr(node(), node.FUNCTION)(**defaults | values)

    yield SimpleNamespace(host=host, nodes=nodes, run=run)
    for name in [name for name in sys.modules if name.partition(".")[0] == "comfyui"]:
        del sys.modules[name]


def inputs(node):
    kinds = node.INPUT_TYPES()
    return kinds["required"] | kinds.get("optional", {})


def test_frames_are_matched_under_a_bar_and_a_missing_alpha_is_no_mask(comfy):
    pair = {"image": DRIFTED, "reference": ORIGINALS, "match": "scene", "mode": "paired"}
    (result,) = comfy.run("MatchColors", **pair, mask=torch.zeros(1, 64, 64))
    assert delta_e(result.numpy(), ORIGINALS.numpy()) < 0.6
    total = comfy.host.ProgressBar.call_args.args[0]
    shown = [call.args[0] for call in comfy.host.ProgressBar().update_absolute.call_args_list]
    assert shown == [total / 2, total]
    comfy.host.throw_exception_if_processing_interrupted.side_effect = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        comfy.run("MatchColors", **pair)


def test_a_corrected_look_is_saved_loaded_and_applied(comfy):
    pair = {"image": DRIFTED[:1], "reference": ORIGINALS[:1], "match": "scene", "paired": True}
    (look,) = comfy.run("FitLook", **pair, points=16, saturation=-1, pins="#00f=#0f0, #0ff")
    assert look.adjustments["pins"] == (("#0000ff", "#00ff00"), ("#00ffff", None))
    comfy.run("SaveLook", look=look, suffix=".cube")
    (name,) = inputs(comfy.nodes["ColorotLoadLook"])["file"][0]
    mask = torch.tensor([1.0, 0.0])[:, None, None].expand(DRIFTED.shape[:3])
    (loaded,) = comfy.run("LoadLook", file=name)
    ((gray, unchanged),) = comfy.run("ApplyLook", image=DRIFTED, look=loaded, mask=mask)
    assert gray.std(dim=2).mean() < 0.01
    assert torch.equal(unchanged, DRIFTED[1])


def test_the_widgets_are_the_librarys_controls(comfy):
    widgets = inputs(comfy.nodes["ColorotMatchColors"])
    assert set(widgets["match"][0]) == set(MATCHES)
    for name, control in CONTROLS.items():
        least = -1 if name == "keep_skin" else control.least
        assert (widgets[name][1]["min"], widgets[name][1]["max"]) == (least, control.most)


def test_the_example_fits_the_nodes(comfy):
    (path,) = (ROOT / "comfyui/example_workflows").glob("*.json")
    ours = [each for each in json.loads(path.read_text())["nodes"] if "Colorot" in each["type"]]
    assert ours
    for node in ours:
        sockets = {each["name"] for each in node["inputs"]}
        widgets = [v for k, v in inputs(comfy.nodes[node["type"]]).items() if k not in sockets]
        for (kind, options), value in zip(widgets, node["widgets_values"], strict=True):
            assert value in (kind if isinstance(kind, list) else (options["default"], True))


def test_installing_asks_for_nothing_that_brings_torch(comfy, monkeypatch):
    monkeypatch.setattr(subprocess, "call", pip := Mock(return_value=0))
    importlib.import_module("comfyui.install").main()
    listed, own = (call.args[0][4:] for call in pip.call_args_list)
    assert own == ["--no-deps", ROOT.resolve()]
    (_, path), project = listed, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    asked = {Requirement(line).name for line in path.read_text().splitlines() if line[0] != "#"}
    others = {Requirement(line).name for line in project["project"]["dependencies"]} - asked
    modules = {name.replace("-", "_").replace("scikit_", "sk") for name in others}
    for_keops = {"cuda_pathfinder", "nvidia_cuda_cccl", "nvidia_cuda_crt"}
    assert modules == FOR_THE_APP | {"torch", "opencv_python_headless"} | for_keops


def test_tensors_and_looks_need_none_of_the_apps_packages(tmp_path):
    torch.save(DRIFTED[:, ::2, ::2].numpy().tolist(), tmp_path / "frames")
    program = f"""
import sys
sys.modules.update(dict.fromkeys({FOR_THE_APP}))
import colorot, torch
frames, quick = torch.tensor(torch.load("frames")), dict(points=16, gamma_f=32)
import {", ".join(f"colorot.matches.{match}" for match in MATCHES)}
colorot.transfer(frames[[0, 0]], frames[0] / 2, match="scene", follow=True, **quick)
look = colorot.fit(frames[0].numpy(), "teal-orange", **quick)
for name in "a.colorot", "a.cube", "a.xmp", "a.png":
    look.save(name, None if name == "a.colorot" else 4)
    colorot.Look.load(name).apply(frames)
"""
    source = str(Path(colorot.__file__).parents[1])
    program = f"import sys; sys.path.insert(0, {source!r})" + program
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
