"""The commands' flags and help."""

import argparse
import math
import sys
from collections.abc import Sequence
from typing import Any

from colorot.matches import DEFAULT, MATCHES
from colorot.ot.options import BACKENDS, COSTS, Options
from colorot.settings import CONTROLS, POINTS, Controls, flag_of
from colorot.swatches import PALETTES

_EXAMPLES = """examples:
  colorot
  colorot transfer photo.jpg --target sunset.jpg --match auto -o result.jpg
  colorot transfer holiday/ --palette golden-hour --together -o golden/
  colorot transfer clip.mp4 --target still.jpg -o graded.mp4
  colorot apply sunset.colorot holiday/ -o graded/
"""


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version  # slow to import, and only needed here

        print("colorot", version("colorot"))
        parser.exit()


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="colorot",
        description="Give a photo the colors of another. With no command, opens the app.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    for name, summary, add_flags in (
        ("serve", "run the app", _serve),
        ("transfer", "give photos or a clip the colors of a target", _transfer),
        ("apply", "give photos or clips a saved look", _apply),
        (
            "check",
            "try each back end: whether it works, agrees, and how fast it is. Also fetch the vision"
            " model and say where it lies; COLOROT_MODEL=FOLDER names a folder that holds"
            " model.safetensors, and then nothing is downloaded",
            lambda _: None,
        ),
    ):
        add_flags(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    arguments = parser.parse_args(list(sys.argv[1:] if argv is None else argv) or ["serve"])
    if "output" in arguments and arguments.output is None and arguments.lut is None:
        problem = "this is required: -o/--output, unless --lut is given"
        commands.choices[arguments.command].error(problem)
    if arguments.command == "transfer":
        arguments.names_match, arguments.match = bool(arguments.match), arguments.match or DEFAULT
    return arguments


def _serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    add("--port", type=int, help="default: the first free one from 7860")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--public", action="store_true", help="limit what each visitor may use, for hosting")


def _transfer(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="SOURCE", help="your photos, folders of them, or clips")
    reference = parser.add_mutually_exclusive_group(required=True).add_argument
    reference(
        "--target",
        action="append",
        metavar="FILE",
        help="the photo or clip to take colors from; repeat it to pool several. A folder gives"
        " each source the file of the same name",
    )
    reference(
        "--palette",
        metavar="NAME",
        help=f"colors such as '#264653,#e9c46a', or one of: {', '.join(PALETTES)}. One color and"
        " --source-mask give exactly that color",
    )
    add(
        "--together",
        action="store_true",
        help="one look for all sources, so that a set stays alike",
    )
    add(
        "--follow",
        action="store_true",
        help="for clips and folders of frames: a look for each shot, and drift and flicker undone",
    )
    add(
        "--match",
        choices=MATCHES,
        help="; ".join(f"{k}: {v.hint}" for k, v in MATCHES.items()) + f" (default: {DEFAULT})",
    )
    _output(parser)
    add("--source-mask", metavar="FILE", help="white where your photo is matched and changed")
    add("--target-mask", metavar="FILE", help="white where colors are taken from")
    add = parser.add_argument_group("solver").add_argument
    add(
        "--cost",
        choices=COSTS,
        default=Options.cost,
        help="distance between colors (default: %(default)s)",
    )
    add(
        "--gamma-f",
        type=_power,
        default=Options.gamma_f,
        metavar="G",
        help="final precision, such as 4096 or 2^12; higher is slower (default: %(default)s)",
    )
    add(
        "--q",
        type=_power,
        default=Options.q,
        help="growth of gamma from stage to stage, above 1 (default: %(default)s)",
    )
    add(
        "--p",
        type=float,
        default=Options.p,
        help="how fast the tolerance tightens, 1 or more (default: %(default)s)",
    )
    add(
        "--points",
        type=int,
        default=POINTS,
        metavar="N",
        help="colors that stand for each photo (default: %(default)s)",
    )
    add(
        "--backend",
        choices=BACKENDS,
        default=Options.backend,
        help="auto takes a GPU from 32,768 points (default: %(default)s)",
    )


def _apply(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "look",
        metavar="LOOK",
        help="a .colorot or .cube file, a Lightroom .xmp, or a Hald or tiled .png",
    )
    parser.add_argument(
        "inputs", nargs="+", metavar="IMAGE", help="photos, folders of them, or clips"
    )
    parser.add_argument("--mask", metavar="FILE", help="white where the photos change")
    defaults = "A .colorot look brings its own defaults. For a table, --smooth defaults to 0."
    _output(parser, defaults)


def _output(parser: argparse.ArgumentParser, defaults: str | None = None) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        help="a file for one input (its extension chooses the format), a folder for several",
    )
    add(
        "--lut",
        metavar="FILE",
        help="save the look: whole as .colorot, or as a table in .cube, a Lightroom .xmp or a Hald"
        " .png; -o is then optional",
    )
    add(
        "--lut-size",
        type=int,
        metavar="N",
        help="its nodes an axis (default: 33; .xmp: 32; Hald: 64)",
    )
    add(
        "--format",
        type=str.lower,
        choices=("jpg", "png", "tif", "webp", "avif", "heic"),
        help="the format of all results in the folder OUT (default: each photo's own; RAW: tif)",
    )
    add("--force", action="store_true", help="replace existing files; never an input")
    add("--quality", type=int, metavar="Q", help="1 to 100, for JPEG, WebP, AVIF and HEIC")
    add("--size", type=int, metavar="N", help="the longest side in pixels; never enlarges")
    add("--no-location", action="store_true", help="leave out where it was taken")
    add = parser.add_argument_group("controls", defaults).add_argument
    for name, control in CONTROLS.items():
        default = getattr(Controls, name)
        usual = "0, but --match auto chooses" if default is None else f"{default:g}"
        text = f"{control.meaning}, from {control.least:g} to {control.most:g} (default: {usual})"
        add(flag_of(name), type=float, default=default, metavar="X", help=text)
    add(
        "--pin",
        action="append",
        metavar="COLOR[=NEW]",
        help="a color of the photo, such as '#4a7d2c', keeps itself or becomes NEW, with all its"
        " shades; may be repeated. These replace a saved look's pins, and '' removes them",
    )


def _power(text: str) -> float:
    base, caret, exponent = text.replace("**", "^").partition("^")
    try:
        return math.pow(float(base), float(exponent) if caret else 1)
    except (ValueError, OverflowError):
        message = f"expected a number such as 4096 or 2^12, got {text!r}"
        raise argparse.ArgumentTypeError(message) from None
