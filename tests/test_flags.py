"""Only the command line spells flags. Below it, messages name options through `option`."""

import ast
import re
from pathlib import Path

import roadvrp

PACKAGE = Path(roadvrp.__file__).parent
# Without a space before it, -o is a style of line in matplotlib.
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*|(?<=[ `(])-o\b")
# A whole command to type is the same for every reader, and `var(--x)` is CSS.
NO_ADVICE = re.compile(r"`(roadvrp|dask|osmium|ogr2ogr|pip) [^`]*`|var\(--[\w-]*")


def spelled_flags(source):
    for node in ast.walk(ast.parse(source)):
        for text in texts_of(node):
            yield from FLAG.findall(NO_ADVICE.sub("", text))


def texts_of(node):
    """The strings directly below a node. An f-string counts as one, with blanks for its fields."""
    for child in ast.iter_child_nodes(node) if not isinstance(node, ast.JoinedStr) else ():
        parts = child.values if isinstance(child, ast.JoinedStr) else [child]
        yield "".join(str(part.value) if isinstance(part, ast.Constant) else " " for part in parts)


def test_flags_are_found_in_plain_and_formatted_strings():
    source = """["Use --k.", f"{x}: add -o or --max-snap {y}", f"`roadvrp gen {x} --n 3`"]"""
    assert list(spelled_flags(source)) == ["--k", "-o", "--max-snap"]


def test_no_string_below_the_command_line_spells_a_flag():
    found = {
        path.relative_to(PACKAGE).as_posix(): flags
        for path in PACKAGE.rglob("*.py")
        if not path.is_relative_to(PACKAGE / "cli")
        and (flags := list(spelled_flags(path.read_text("utf-8"))))
    }
    assert found == {}
