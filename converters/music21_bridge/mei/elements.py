"""Finds the way through MEI's elements, which may be grouped, copied or given in several versions."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from mmml_core.messages import limits

ID = "{http://www.w3.org/XML/1998/namespace}id"
_WRAPPERS = re.compile("abbr|add|beam|corr|damage|expan|ligature|orig|reg|restore|sic|subst|supplied|unclear")
_ONLY_SEEN = re.compile(
    "accid|anchoredText|annot|artic|attacca|beamSpan|bracketSpan|cb|clef|clefGrp|colLayout|curve|custos|del|div"
    "|dot|fing|fingGrp|hairpin|handShift|harpPedal|line|lv|lyrics|metaMark|pad|pb|phrase|reh|relation(List)?|sb"
    "|slur|sp|stageDir|syl|verse"
)
"""These change no pitch and no time. The reader reports any other element that it does not know."""


def to_latest_version(root: Element) -> None:
    """Drops the namespaces. Before version 4, `dur.ges` held what is now `dur.ppq`."""
    is_old = root.get("meiversion", "5") < "4"
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if is_old and (ticks := element.attrib.pop("dur.ges", "")):
            element.set("dur.ppq", ticks.removesuffix("p"))


def fill_copies(movement: Element) -> None:
    """An empty element may stand for an earlier one. The copy shares its children, so they are counted."""
    originals: dict[str, Element] = {}
    size = 0
    for element in list(movement.iter()):
        original = originals.get(element.get("copyof", element.get("sameas", "")).removeprefix("#"))
        if original is not None and not len(element) and element not in original.iter():
            size += sum(1 for _ in original.iter())
            limits.NOTES.check(size)
            element.attrib = {**original.attrib, ID: "", **element.attrib, "copyof": ""}
            element.extend(original)
        if name := element.get(ID):
            originals[name] = element


def children(parent: Element, depth: int = 0) -> Iterator[Element]:
    """The children that can be heard, out of their groups. Of alternatives, the preferred one counts."""
    limits.NESTING.check(depth)
    for child in parent:
        if child.tag in ("app", "choice", "rdgGrp"):
            preferred = [each for each in child if each.tag in ("lem", "corr", "reg", "expan")] or list(child)
            yield from children(preferred[0], depth + 1) if preferred else ()
        elif child.tag == "ossia":
            usual = [each for each in child if each.tag in ("staff", "layer", "measure")]
            yield from sorted(usual, key=lambda each: "n" not in each.attrib)[:1]
        elif (_WRAPPERS.fullmatch(child.tag) and not child.get("copyof")) or child.tag == "rdg":
            yield from children(child, depth + 1)
        elif not _ONLY_SEEN.fullmatch(child.tag):
            yield child


def text_of(element: Element | None) -> str:
    """A symbol of a music font counts as its character, or else as its name."""
    for each in () if element is None else element.iter():
        if code := re.fullmatch(r"(?:U\+|#X)([EF][0-9A-F]{3})", each.get("glyph.num", "").upper()):
            each.text = chr(int(code[1], 16))
        each.text = each.text or each.get("glyph.name", each.get("glyphname"))
    return "" if element is None else " ".join("".join(element.itertext()).split())


def target_of(element: Element, attribute: str = "startid") -> str:
    listed = element.get("plist", "").split() or [""]
    return element.get(attribute, listed[0 if attribute == "startid" else -1]).removeprefix("#")
