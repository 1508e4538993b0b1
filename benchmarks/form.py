"""Measures phrases and excerpts against labelled songs. `docs/form.md` has the terms.

usage: python -m benchmarks.form SECONDS FOLDER...
       python -m benchmarks.form --make FOLDER     labels folk songs and chorales that music21 ships

Beside each NAME.mid, NAME.json lists in seconds the onsets of the "tune", its "phrases" and its "theme".
Each folder is reported in two halves. Settings were chosen with only the first, third, fifth... song in view.
"""

from __future__ import annotations

import json
import re
import sys
import zipfile
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import mmconv
from mmconv import route
from mmml_core.arrange.excerpts.choice import choose_excerpt
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import Clock

NEAR, LONGEST_WAIT, THEME_SECONDS = 0.06, 2, 4
FOLK_BOOKS = ("erk10", "erk20", "kinder0", "ballad40", "lux", "zuccal0")


def measure(path: Path, seconds: float) -> Counter[str]:
    labels, options = json.loads(path.with_suffix(".json").read_text()), mmconv.Options(excerpt=seconds)
    source, marked = route.read(path, options), labels["phrases"]
    found = [start for one in route.source_facts(source, options, True)["form"] for start in one["phrases"]]
    right = sum(any(abs(start - label) < 2 * NEAR for label in marked) for start in found)
    counts = Counter(found=len(found), marked=len(marked), right=right)
    if not (taken := choose_excerpt(source.analysis, options, True, Report())).whole:
        start, end = taken.start - NEAR, taken.end - NEAR
        first, following = ([*labels["tune"], None][bisect_left(labels["tune"], at)] for at in (start, end))
        counts.update(
            excerpts=1,
            opens=int(first is not None and first in marked and first < taken.start + LONGEST_WAIT),
            closes=int(following != first and following in (*marked, None)),
            theme=int(any(start <= onset <= taken.end - THEME_SECONDS for onset in labels["theme"])),
        )
    return counts


def folk_songs(corpus: Path) -> Iterator[tuple[str, str, list[int]]]:
    """The Essen collection gives each phrase a line. Yields a name, the text, and each phrase's notes."""
    for book in FOLK_BOOKS:
        tunes = re.split(r"\n\s*\n", (corpus / "essenFolksong" / f"{book}.abc").read_text("latin-1").strip())
        for number, tune in enumerate(tunes[3::20][:12]):
            lines = re.split(r"(?m)^K:.*\n", tune, maxsplit=1)[1].strip().split("\n")
            yield (
                f"{book}-{number}",
                tune,
                [len(re.findall("[A-Ga-g]", one)) - one.count("-") for one in lines],
            )


def chorales(corpus: Path) -> Iterator[tuple[str, str, list[int]]]:
    """A fermata ends each phrase. Fermatas, words and repeats are taken out, as they would show it."""
    for path in sorted((corpus / "bach").glob("bwv*.mxl"))[::7]:
        with zipfile.ZipFile(path) as packed:
            name = next(name for name in packed.namelist() if name.endswith("xml") and "META" not in name)
            score = ElementTree.fromstring(packed.read(name))
        parts, sizes = score.findall("part"), [0]
        for note in parts[0].iterfind(".//note[pitch][duration]"):
            sizes[-1] += note.find("tie[@type='stop']") is None
            sizes += [0] * (note.find("notations/fermata") is not None)
        for parent in score.iter():
            parent[:] = [child for child in parent if child.tag not in ("fermata", "lyric", "barline")]
        if len(parts) == 4:
            yield path.stem, ElementTree.tostring(score, "unicode"), [size for size in sizes if size]


def make(folder: Path) -> None:
    import music21

    corpus = Path(music21.__file__).parent / "corpus"
    for kind, songs, tempo in (("folk", folk_songs(corpus), None), ("chorales", chorales(corpus), 80)):
        (folder / kind).mkdir(parents=True, exist_ok=True)
        for name, text, sizes in songs:
            try:
                data = mmconv.convert(text.encode(), "midi", mmconv.Options(tempo=tempo)).data
            except mmconv.ConversionError:
                continue
            score = route.read(data, mmconv.Options()).notes(Report())
            tune = [round(Clock(score.tempos).seconds(note.start), 3) for note in score.parts[0].notes]
            if all(sizes) and sum(sizes) == len(tune):
                phrases = [tune[first] for first in accumulate(sizes[:-1], initial=0)]
                path = folder / kind / f"{name}.mid"
                path.write_bytes(data)
                path.with_suffix(".json").write_text(
                    json.dumps({"tune": tune, "phrases": phrases, "theme": tune[:1]})
                )


def main() -> None:
    if sys.argv[1] == "--make":
        make(Path(sys.argv[2]))
        return
    for folder in map(Path, sys.argv[2:]):
        for first, half in enumerate(("seen", "unseen")):
            paths = sorted(folder.glob("*.mid"))[first::2]
            total = sum((measure(path, float(sys.argv[1])) for path in paths), Counter[str]())
            precision, recall = (100 * total["right"] / total[key] for key in ("found", "marked"))
            excerpts = ", ".join(f"{key} {total[key]}" for key in ("opens", "closes", "theme"))
            print(f"{folder.name}, {half}, {len(paths)}: phrases {precision:.0f}% right, {recall:.0f}% found")
            print(f"  of {total['excerpts']} excerpts: {excerpts}")


if __name__ == "__main__":
    main()
