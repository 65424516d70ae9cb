"""Every key of the app. A key means the same thing in each view that has it.

An action that is not listed here has no key, and is found in the palette.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from textual.binding import Binding, BindingType

CHANGE, LOOK, SEARCH, APP = "Change the plan", "Look at it", "Find a better one", "Files and help"

# By action: its key as Textual names it, and the heading that it has in the help.
KEYS = {
    "scrub(-1)": ("left_square_bracket", CHANGE),
    "scrub(1)": ("right_square_bracket", CHANGE),
    "scrub(-10)": ("left_curly_bracket", CHANGE),
    "scrub(10)": ("right_curly_bracket", CHANGE),
    "move_other": ("r", CHANGE),
    "undo": ("u", CHANGE),
    "redo": ("U", CHANGE),
    "pin": ("p", CHANGE),
    "browse": ("f", CHANGE),
    "priors": ("P", CHANGE),
    "turn(1)": ("v", LOOK),
    "turn(-1)": ("V", LOOK),
    "ages": ("a", LOOK),
    "map": ("m", LOOK),
    "difference": ("b", LOOK),
    "zoom": ("z", LOOK),
    "log": ("l", LOOK),
    "cursor(-1)": ("comma", LOOK),
    "cursor(1)": ("full_stop", LOOK),
    "cursor(-10)": ("less_than_sign", LOOK),
    "cursor(10)": ("greater_than_sign", LOOK),
    "notes": ("i", LOOK),
    "order(1)": ("y", LOOK),
    "order(0)": ("Y", LOOK),
    "assume": ("n", LOOK),
    "back": ("escape", LOOK),
    "start": ("s", SEARCH),
    "caps": ("c", SEARCH),
    "adopt": ("A", SEARCH),
    "replicates": ("R", SEARCH),
    "stress": ("S", SEARCH),
    "open": ("o", APP),
    "save": ("w", APP),
    "export": ("e", APP),
    "command": ("x", APP),
    "view('sirs')": ("1", APP),
    "view('metapop')": ("2", APP),
    "view('sweep')": ("3", APP),
    "view('pareto')": ("4", APP),
    "view('fit')": ("5", APP),
    "command_palette": ("colon", APP),
    "help": ("question_mark", APP),
    "quit": ("q", APP),
}
_SHOWN_AS = {
    **{"left_square_bracket": "[", "right_square_bracket": "]", "colon": ":", "escape": "esc"},
    **{"left_curly_bracket": "{", "right_curly_bracket": "}", "question_mark": "?"},
    **{"comma": ",", "full_stop": ".", "less_than_sign": "<", "greater_than_sign": ">"},
}


@dataclass(frozen=True)
class Action:
    """Something that a view can do.

    Attributes:
        name: As Textual runs it, with any arguments.
        does: What the palette and the help say of it.
        footer: Its word in the footer, if it has one there.
        in_help: Its words in the help, where those differ. They are blank if the action shares the
            line of the one before it.
    """

    name: str
    does: str
    footer: str = ""
    in_help: str | None = None

    @property
    def key(self) -> str:
        """Its key as a user sees it. Blank where it is only in the palette."""
        key, _ = KEYS.get(self.name, ("", ""))
        return _SHOWN_AS.get(key, key)


def bindings(actions: Sequence[Action]) -> list[BindingType]:
    """The bindings of those actions that have a key."""
    return [
        Binding(KEYS[one.name][0], one.name, one.footer, show=bool(one.footer), key_display=one.key)
        for one in actions
        if one.name in KEYS
    ]
