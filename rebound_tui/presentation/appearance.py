"""Colours and characters, for whatever the terminal can show."""

import os
import sys
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

# Okabe and Ito's colour-blind-safe hues, shifted for contrast on each background.
# "either" is for a background that is unknown, and "ansi" is the terminal's own palette.
_PALETTES = ("dark", "light", "either", "ansi")
_COLOURS = {
    "campaign": ("#56b4e9", "#0072b2", "#2b93d1", "cyan"),
    "baseline": ("#a0a8b4", "#6b7280", "#8a8f98", "default"),
    "faint": ("#35688a", "#94c0dc", "#4a7896", "blue"),
    "axis": ("#7c8594", "#6b7280", "#8a8f98", "default"),
    "bad": ("#ff7f3f", "#c44a00", "#d55e00", "red"),
    "good": ("#2fc9a0", "#00805c", "#009e73", "green"),
    "warn": ("#f0e442", "#8a6100", "#b88a00", "yellow"),
    "0": ("#2fc9a0", "#00805c", "#009e73", "green"),
    "1": ("#e69f00", "#b07400", "#d08c00", "yellow"),
    "2": ("#e08fc0", "#b04c86", "#cc79a7", "magenta"),
    "3": ("#f0e442", "#7a7400", "#a39a00", "blue"),
    "4": ("#8c9eff", "#4050c8", "#7080f0", "cyan"),
    "5": ("#ff7f3f", "#c44a00", "#d55e00", "red"),
}
_SHADES = {
    "dark": {
        "doses": "#1d3446",
        "confinement": "#3a2c38",
        "band": "#1a2c3a",
        "rebound": "#40281c",
        "recommended": "#173a30",
    },
    "light": {
        "doses": "#dcecf7",
        "confinement": "#f3e2ee",
        "band": "#d3e7f5",
        "rebound": "#fbe3d3",
        "recommended": "#d5f0e4",
    },
}
_RAMPS = {
    "dark": "#7b6fe0 #4f95e0 #2fb8b8 #5fd070 #c0dd40 #ffd84a",
    "light": "#440154 #414487 #2a788e #1f9a80 #5fa830 #b89a00",
    "either": "#7b5fd0 #4f80d8 #2a9aaa #2fa870 #85ad28 #c8a000",
    "ansi": "magenta blue cyan green yellow red",
}
# A map's classes, from the least to the most: rise0 to rise5, and so on.
_SCALES = {
    "rise": {
        "dark": "#6b4228 #8f4f26 #b85f26 #e0742f #ff9550 #ffc090",
        "light": "#fbd9bd #f6b585 #ee8f4e #dd6a1f #b84c00 #853500",
    },
    "fall": {
        "dark": "#1f4d42 #1f6a56 #21886c #29ab87 #52d0aa #9eebd2",
        "light": "#cdeee2 #98dac3 #5cc0a0 #22a07b #007c59 #00553d",
    },
    "level": {
        "dark": "#33385c #5c4a9a #9a55a8 #dc6a80 #f79d52 #f7e05a",
        "light": "#e6e2c8 #f2c860 #ee8f4e #cf5572 #8a3a98 #3a2270",
    },
}
RAMP_STEPS = 6

_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"
_WORDS = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta"},
    **{"η": "eta", "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "ξ": "xi", "σ": "sigma"},
    **{"φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega", "Γ": "Gamma", "Λ": "Lambda", "≤": "<="},
}
_GLYPHS = dict(
    zip(
        "─━┄╌│┃┆┤┬└╭╮╰╯·•●◆★‹›▸▾▲▼←→↑↓×✗✓…░▒▓█▌▐⏎±–—’▔▁▏▕▊▎△▽",
        "-=..||:+++++++|.o@*<>>v^v<>^vxx+.:=%#||<~--'-_||||^v",
        strict=True,
    )
)


def ascii_glyph(character: str) -> str:
    """One ASCII character to stand in for another."""
    if character.isascii():
        return character
    if character in _GLYPHS or character in _WORDS:
        return _GLYPHS.get(character) or _WORDS[character][0]
    if "\u2500" <= character <= "\u259f":  # the other box and block drawing characters
        return "+" if character < "\u2580" else "#"
    base = unicodedata.normalize("NFKD", character)[0]
    return base if base.isascii() else "?"


def to_ascii(text: str) -> str:
    """Running text in ASCII, with Greek letters spelled out."""
    return "".join(_WORDS.get(character) or ascii_glyph(character) for character in text)


def is_harmless(character: str) -> bool:
    """Whether a character is printable, or a joiner that Persian and Indic spelling needs."""
    return character.isprintable() or character in _JOINERS


def safe(text: object) -> str:
    """Text from a user's file, with nothing left in it that a terminal would act on."""
    return "".join(c if is_harmless(c) else " " if c.isspace() else "?" for c in str(text))


def wants_ascii(environ: Mapping[str, str] = os.environ) -> bool:
    """Whether the locale rules UTF-8 out. REBOUND_ASCII=1 or 0 overrides it."""
    if choice := environ.get("REBOUND_ASCII"):
        return choice != "0"
    ctype = environ.get("LC_CTYPE", "")
    if ctype == "C.UTF-8" and sys.flags.utf8_mode:  # Python's own stand-in for the C locale
        ctype = ""
    locale = environ.get("LC_ALL") or ctype or environ.get("LANG", "")
    encoding = getattr(sys.__stdout__, "encoding", None) or "utf-8"
    # A name such as en_IN has no suffix, so only the encoding that Python found for it can tell.
    stated = locale.partition(".")[2] or encoding
    plain = locale in ("", "C", "POSIX")
    return plain or "utf" not in stated.lower() or "utf" not in encoding.lower()


@dataclass(frozen=True)
class Appearance:
    """A palette (dark, light, either or ansi), and whether only ASCII may be drawn."""

    palette: str = "either"
    ascii: bool = False

    @property
    def solid(self) -> bool:
        """Whether areas may differ by colour alone. Printed output may be piped, and lose it."""
        return self.palette in _SHADES and not self.ascii

    def colour(self, role: str) -> str:
        """The colour of a role. A number is the role of an age group or a pinned run."""
        if scale := _SCALES.get(role[:-1]):
            if self.palette == "ansi":
                return self.colour({"rise": "bad", "fall": "good", "level": "warn"}[role[:-1]])
            return scale.get(self.palette, scale["dark"]).split()[int(role[-1])]
        role = str(int(role) % 6) if role.isdigit() else role
        return _COLOURS[role][_PALETTES.index(self.palette)]

    def shade(self, kind: str) -> str | None:
        """The background of a span or band. None where it must be drawn with characters."""
        return _SHADES.get(self.palette, {}).get(kind)

    def ramp(self, step: int) -> str:
        """One of RAMP_STEPS colours, from low to high."""
        return _RAMPS[self.palette].split()[step]

    def text(self, text: object) -> str:
        """Running text, made safe and fit for this terminal."""
        return to_ascii(safe(text)) if self.ascii else safe(text)
