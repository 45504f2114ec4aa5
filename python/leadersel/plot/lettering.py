"""Node labels as literal text, in fonts that have their characters."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from .._arrays import Indices
from .._captions import captions
from ..network import Network

# Characters of a label or a name; more would crowd out the picture.
_WIDTH = 22


def short_captions(net: Network, nodes: Indices) -> list[str]:
    return captions(net, nodes, _WIDTH)


def lettering(names: Iterable[str]) -> dict[str, Any]:
    """Text properties that show `names` in any script, and never as mathtext or TeX."""
    usual = font_manager.findfont(font_manager.FontProperties())
    wanted = frozenset(map(ord, "".join(names)))
    families = [*rcParams["font.family"], *_fallbacks(wanted - _covered(usual, wanted))]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


@lru_cache(maxsize=8)
def _fallbacks(missing: frozenset[int]) -> list[str]:
    """Installed font families for these characters, taking the one with the most each time."""
    if not missing:
        return []
    known = {font.fname for font in font_manager.fontManager.ttflist}
    # matplotlib's list is cached, so it lacks fonts installed since its first use.
    paths = sorted(known.union(font_manager.findSystemFonts()))
    # The Last Resort font has a placeholder box for every character.
    offers = {path: _covered(path, missing) for path in paths if "LastResort" not in path}
    families = []
    while offers := {path: some & missing for path, some in offers.items() if some & missing}:
        path = max(offers, key=lambda path: (len(offers[path]), "Sans" in path))
        if path not in known:
            font_manager.fontManager.addfont(path)
        families.append(FT2Font(path).family_name)
        missing -= offers[path]
    return families


def _covered(path: str, characters: frozenset[int]) -> frozenset[int]:
    with suppress(OSError, RuntimeError):  # a damaged or removed font offers nothing
        font = FT2Font(path)
        if font.scalable:
            return frozenset(filter(font.get_char_index, characters))
    return frozenset()
