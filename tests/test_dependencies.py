"""What pyproject.toml asks each system to install, given which packages have wheels there."""

import re
import tomllib
from pathlib import Path

import pytest
from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
CONFIG = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
REQUIREMENTS = [Requirement(line) for line in CONFIG["project"]["dependencies"]]
PINS = [Requirement(line) for line in CONFIG["tool"]["uv"]["constraint-dependencies"]]


def system(platform, machine, version):
    return {"sys_platform": platform, "platform_machine": machine, "platform_version": version}


def mac(machine, release):
    darwin = release - 1 if release >= 26 else release + 9
    return system("darwin", machine, f"Darwin Kernel Version {darwin}.6.0: Mon Jul 29 21:14:30")


# For each system: its markers, the packages that it lacks, and the OpenCV that it gets.
SYSTEMS = {
    "Linux": (system("linux", "x86_64", "#1 SMP Debian 6.1.99-1"), "", "5.1.0.95"),
    "Linux on Arm": (system("linux", "aarch64", "#1 SMP Debian 6.1.99-1"), "", "5.1.0.95"),
    "Windows": (system("win32", "AMD64", "10.0.26100"), "pykeops", "5.1.0.95"),
    "Windows on Arm": (system("win32", "ARM64", "10.0.26100"), "pykeops torch", "5.1.0.95"),
    "macOS 26": (mac("arm64", 26), "", "5.1.0.95"),
    "macOS 14": (mac("arm64", 14), "", "5.0.0.93"),
    "macOS 13": (mac("arm64", 13), "av torch", "4.10.0.84"),
    "macOS 15 on Intel": (mac("x86_64", 15), "rawpy torch", "5.1.0.95"),
    "macOS 12 on Intel": (mac("x86_64", 12), "rawpy torch", "4.10.0.84"),
}


@pytest.mark.parametrize(("markers", "lacking", "opencv"), SYSTEMS.values(), ids=SYSTEMS)
def test_a_system_is_asked_only_for_what_has_wheels_there(markers, lacking, opencv):
    wanted = [each for each in REQUIREMENTS if not each.marker or each.marker.evaluate(markers)]
    if markers["sys_platform"] != "linux":
        lacking += " cuda-pathfinder nvidia-cuda-cccl nvidia-cuda-crt"
    assert {r.name for r in REQUIREMENTS} - {r.name for r in wanted} == set(lacking.split())
    wanted += [each for each in PINS if not each.marker or each.marker.evaluate(markers)]
    versions = ["5.1.0.95", "5.0.0.93", "4.11.0.86", "4.10.0.84"]
    for each in wanted:
        if each.name == "opencv-python-headless":
            versions = list(each.specifier.filter(versions))
    assert versions[0] == opencv


@pytest.mark.parametrize("markers", [each[0] for each in SYSTEMS.values()], ids=SYSTEMS)
def test_a_system_is_in_exactly_one_of_uvs_groups(markers):
    assert sum(Marker(each).evaluate(markers) for each in CONFIG["tool"]["uv"]["environments"]) == 1


def test_uv_installs_the_versions_that_the_tests_ran_on():
    tested = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    assert {f"{pin.name}{pin.specifier}" for pin in PINS} <= set(tested)
    assert {each.name for each in REQUIREMENTS} <= {canonicalize_name(pin.name) for pin in PINS}


def test_all_ways_to_start_name_one_supported_python():
    names = "start-macos.command", "start-windows.bat", "docs/install.md", "README.md"
    text = "".join((ROOT / name).read_text(encoding="utf-8") for name in names)
    [version] = set(re.findall(r"--python (\S+)", text))
    assert version in SpecifierSet(CONFIG["project"]["requires-python"])
