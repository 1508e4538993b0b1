"""Writes a recipe as TOML. One that was read from a text keeps that text's comments and layout."""

import json
import re
from collections.abc import Mapping

from mmconv.options import Options
from mmconv.recipes.form import Choices, RecipeFile
from mmconv.recipes.places import Places, comments_in
from mmml_core.messages.report import failure
from mmml_core.recipe.kinds import choices_of, given_choices

_OPENING = (
    "# A recipe for mmconv. Keys above the first tune serve every tune. Paths start at this file's folder.\n"
)
_ORDER = ["version", "album", "file", *choices_of(Options), "protect"]
"""New keys come in the order of their declaration, so that equal recipes have equal texts."""
_IMPLIED = {"version": 1, "album": False, "protect": False}
"""These say nothing, so they are written only where the user has written them."""


def to_text(recipe: RecipeFile) -> str:
    """`tune = N` is written under each tune, since TOML cannot have it beside `[[tune]]`."""
    top = {"version": 1, "album": recipe.album, **recipe.choices}
    number = {"tune": top.pop("tune", None)}
    is_new = not (recipe.text or any(tune.text for tune in recipe.tunes))
    if is_new and len(recipe.tunes) > 1:
        top["album"] = False
    texts = [_with_sections(top, _OPENING if is_new else recipe.text, "")]
    for tune in recipe.tunes:
        keys = {"file": tune.file, **number, **tune.choices, "protect": tune.protect}
        texts.append(_with_sections(keys, tune.text, "tune"))
    if broken := re.search('[^"\n]*[\ud800-\udfff][^"\n]*', text := "".join(texts)):
        raise failure(
            "recipe", f"the name {broken[0]!r} is not valid Unicode, so a recipe cannot hold it; rename it"
        )
    return text


def _with_sections(keys: Choices, old: str, name: str) -> str:
    """The top or a tune. No comment is lost: one whose key or section has gone moves to the end."""
    tables = Places(old).tables
    own = "".join(text for path, text in tables if path in ((), ("tune", 0)))
    old_sections = [text for path, text in tables if path[-2:-1] == ("section",)]
    # An empty list turns down the sections that the top has for all tunes.
    new = _table({**keys, "section": None} if keys.get("section") else keys, own, name)
    for section in keys.get("section") or ():
        choices = section if isinstance(section, Mapping) else given_choices(section)
        bars = re.compile(rf"""(?m)^\s*bars\s*=\s*["']?{re.escape(str(choices["bars"]))}["'\s#]""")
        text = next(filter(bars.search, old_sections), "")
        old_sections = [each for each in old_sections if each is not text]
        new += _table(choices, text, f"{name}.section".lstrip("."))
    kept = comments_in(new)
    return new + "".join(f"{comment}\n" for comment in comments_in(old) if comment not in kept)


def _table(keys: Choices, old: str, name: str) -> str:
    """Only the keys that differ from the old text are written again."""
    import tomlkit

    heading = re.match(r"(?s).*?^[ \t]*\[\[[^\n]*\n", old, re.MULTILINE) if name else None
    table = tomlkit.parse(old[heading.end() if heading else 0 :])
    given = {key: keys[key] for key in sorted(keys, key=_ORDER.index) if keys[key] is not None}
    values = json.loads(json.dumps(given))  # Like TOML, JSON has only lists, and only text for keys.
    for key in table.keys() - values.keys():
        del table[key]
    before = _IMPLIED | table.unwrap()
    for key, value in values.items():
        if before.get(key) != value:
            if isinstance(value, dict):
                pairs, value = value, tomlkit.inline_table()
                value.update(pairs)
            table[key] = value
    return (heading[0] if heading else f"\n[[{name}]]\n" if name else "") + table.as_string()
