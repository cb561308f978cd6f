"""The one place that decides how a look treats skin."""

from colorot.color.tables.monochrome import monochrome_weight
from colorot.color.tables.skin import naturalness, share_to_keep
from colorot.color.transform import SkinPolicy
from colorot.look import Look
from colorot.matches.base import Match
from colorot.matches.summary import SetSummary

MONOCHROME = 0.5  # from this weight on, skin in color would look pasted into a toned picture


def decide_skin(match: Match, look: Look, chooses: bool) -> SkinPolicy:
    """The policy for a look that `match` has made. Only with `chooses` is skin kept unasked."""
    source = match.source
    # All pictures of a set get one table, so their skin cannot be left to be found in each.
    colors = source.skin if isinstance(source, SetSummary) else None
    if match.shows_right_skin or monochrome_weight(*look._report.clouds) >= MONOCHROME:
        return SkinPolicy(colors)
    if not chooses or not len(source.faces):
        return SkinPolicy(colors, advised=1.0)
    table = look._transform.color_map.smooth
    # Where the look itself gives faces a natural color, it is mending a cast, and is let through.
    is_mended = match.relatedness * naturalness(source.faces, match.target.faces, table)
    share = round((1 - is_mended) * share_to_keep(source.faces, table), 2)
    if not share:
        return SkinPolicy(colors)
    return SkinPolicy(source.skin._replace(limits_sheen=True), share, share)
