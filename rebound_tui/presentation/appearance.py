"""Colours and characters, for whatever the terminal can show."""

import os
import sys
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

# A colour means one thing: blue is the campaign, grey its baseline, orange is worse, green is
# better, and yellow is a warning. These are Okabe and Ito's colour-blind-safe hues, shifted for
# contrast on each background.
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
    "pointer": ("#f2f4f8", "#1c2128", "default", "default"),
    # Areas: what a run shares with its baseline, and the fills that go with "bad" and "good".
    "both": ("#41729c", "#7fa9cc", "#4a7fb0", "blue"),
    "added": ("#ff7f3f", "#e8631a", "#e8631a", "red"),
    "prevented": ("#23876b", "#7fd0ae", "#2aa87f", "green"),
    # Categories that a legend names, such as ages and pins. None has a hue that means good or bad.
    "0": ("#d8b48c", "#8a6238", "#b08858", "white"),
    "1": ("#9d86f5", "#5b3fc4", "#8468e0", "bright_blue"),
    "2": ("#ee8fc8", "#c0408c", "#d868a8", "magenta"),
    "3": ("#e6dcf5", "#38284f", "#9a8fb0", "bright_cyan"),
    "4": ("#6f78c8", "#8c8fe0", "#5860b8", "blue"),
    "5": ("#b05c9a", "#e091c0", "#a04888", "bright_magenta"),
}
_SHADES = {
    "dark": {
        "doses": "#1d3446",
        "confinement": "#3a2c38",
        "restriction": "#38331f",
        "band": "#1a2c3a",
        "rebound": "#40281c",
        "recommended": "#173a30",
    },
    "light": {
        "doses": "#dcecf7",
        "confinement": "#f3e2ee",
        "restriction": "#f6efd0",
        "band": "#d3e7f5",
        "rebound": "#fbe3d3",
        "recommended": "#d5f0e4",
    },
}
_RAMPS = {
    "dark": "#5a55b0 #7a62d0 #a06fd8 #c87fd0 #e89cc4 #f5cdd8",
    "light": "#2c1a70 #522f9e #7f3fb0 #ad4fa8 #d06ca0 #e09cb0",
    "either": "#5a55b0 #7458c8 #9460cc #b468c0 #cc78b0 #d898a8",
    "ansi": "blue blue bright_blue magenta bright_magenta white",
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
        "dark": "#33385c #544590 #8055b0 #b068c0 #dc8cc8 #f5cde0",
        "light": "#efe4ee #e0b8d8 #c884c0 #a055a8 #6c3690 #38206c",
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
        "─━┄╌│┃┆┤┬└╭╮╰╯·•●◆★‹›▸▾▲▼←→↑↓×✗✓…░▒▓█▌▐⏎±–—’▔▁▏▕▊▎▀",
        "-=..||:+++++++|.o@*<>>v^v<>^vxx+.:=%#||<~--'-_||||=",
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
    """A palette (dark, light, either or ansi), and whether only ASCII may be drawn.

    Output is not `coloured` under NO_COLOR, or in a pipe.
    """

    palette: str = "either"
    ascii: bool = False
    coloured: bool = True

    @property
    def has_blocks(self) -> bool:
        """Whether three areas may be solid blocks that differ by colour alone."""
        return self.coloured and not self.ascii

    @property
    def solid(self) -> bool:
        """Whether any number of areas may differ by colour alone. That needs over 16 colours."""
        return self.has_blocks and self.palette != "ansi"

    def colour(self, role: str) -> str:
        """The colour of a role. A number is the role of an age group or a pinned run."""
        if scale := _SCALES.get(role[:-1]):
            if self.palette == "ansi":
                return self.colour({"rise": "bad", "fall": "good", "level": "2"}[role[:-1]])
            return scale.get(self.palette, scale["dark"]).split()[int(role[-1])]
        role = str(int(role) % 6) if role.isdigit() else role
        return _COLOURS[role][_PALETTES.index(self.palette)]

    def shade(self, kind: str) -> str | None:
        """The background colour of a span or band. None if characters must mark it instead."""
        return _SHADES.get(self.palette, {}).get(kind)

    def ramp(self, step: int) -> str:
        """The colour of one step of the scale from low to high, which has RAMP_STEPS steps."""
        return _RAMPS[self.palette].split()[step]

    def text(self, text: object) -> str:
        """Running text, made safe and fit for this terminal."""
        return to_ascii(safe(text)) if self.ascii else safe(text)
