"""Summaries as lines for people to read."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from converters.formats import FORMATS
from mmconv.batch import Found, Job
from mmconv.cli.terminal import table
from mmconv.files.transfer import STANDARD_STREAM
from mmconv.options import writable_format
from mmconv.route import Summary
from mmconv.summary_lines import counted, duration, figure_lines, fit_lines, note_shares
from mmml_core.machine.chips import CHIPS
from mmml_core.theory.timeline import minutes

_PARTS_NAMED = 6
_EXCERPT = {"Bars": "bars", "Next choice": "next"}


def closing_lines(summary: Summary) -> Iterator[str]:
    output = "standard output" if summary["output"] == STANDARD_STREAM else summary["output"]
    tracks = summary.get("tracks")
    source = counted(len(tracks), "tune") if tracks else f"{summary['input']} ({summary['from']})"
    yield f"{source} -> {output} ({summary['to']})"
    rows = [*_contents(summary), *figure_lines(summary), *fit_lines(summary)]
    if "report" in summary:
        rows.append(("Report", summary["report"]))
    yield from (f"  {line}".rstrip() for line in [*_track_table(tracks or []), *table(rows)])


def _track_table(tracks: Sequence[Summary]) -> list[str]:
    """It stands in for each tune's losses and notes. Of what a tune gave up, it names the greatest loss."""
    if not tracks:
        return []
    names = _without_common_folder([track["input"] for track in tracks])
    rows = [
        (
            str(number),
            name + " (protected)" * track["protect"],
            *_excerpt_bars(track),
            duration(track["seconds"]),
            f"{track['bytes']:,}",
            *note_shares(track),
            "".join(track["gave_up"][-1:]),
        )
        for number, (name, track) in enumerate(zip(names, tracks, strict=True), 1)
    ]
    headings = ("Track", "Input", *_EXCERPT, "Length", "Bytes", "Played", "Doubled", "Gave up")
    return [*_filled_columns(headings, rows, ("Track", "Length", "Bytes", "Played", "Doubled")), ""]


def _excerpt_bars(summary: Summary) -> list[str]:
    return [summary.get("excerpt", {}).get(key) or "" for key in _EXCERPT.values()]


def _contents(summary: Summary) -> Iterator[tuple[str, str]]:
    if "tracks" in summary:
        return
    if "parts" in summary:
        parts = summary["parts"]
        names = (
            ", ".join(part["name"] for part in parts)
            if 0 < len(parts) <= _PARTS_NAMED
            else counted(len(parts), "part")
        )
        yield "Read", f"{counted(summary['notes'], 'note')} in {names}"
    else:
        for channel in summary.get("channels", ()):
            plays = channel["plays"] or counted(channel["notes"], "note")
            yield f"Channel {channel['channel']}", plays if channel["notes"] else "silent"


def passed_over_lines(songs: Sequence[Found], work: Sequence[Job], to: str) -> Iterator[str]:
    """Says nothing of a folder's files that are in the right format, since most are earlier outputs."""
    planned, extension = {job.name for job in work}, writable_format(to)[1]
    for song in (song for song in songs if song.path not in planned):
        if song.is_named:
            yield f"{song.path}: note: passed over, since it would be its own output"
        elif song.relative.suffix.lower() != extension:
            text = f"mmconv wrote it and it would replace your {song.relative.stem}{extension}"
            yield f"{song.path}: note: passed over, since {text}"


def batch_lines(summaries: Sequence[Summary]) -> list[str]:
    if not summaries:
        return ["There was nothing to convert."]
    headings, rows = ("Input", "Output", *_EXCERPT, "Bytes", "Played", "Doubled", "Smallest chip"), []
    inputs = _without_common_folder([summary["input"] for summary in summaries])
    for name, summary in zip(inputs, summaries, strict=True):
        size = summary.get("image_bytes", summary.get("bytes"))
        rows.append(
            (
                name,
                ", ".join([summary.get("output", "FAILED"), *summary.get("copies", ())]),
                *_excerpt_bars(summary),
                f"{size:,}" if size else "",
                *note_shares(summary),
                _smallest_chip(summary),
            )
        )
    converted = sum(summary["ok"] for summary in summaries)
    return [
        *_filled_columns(headings, rows, ("Bytes", "Played", "Doubled")),
        f"Converted {converted} of {counted(len(summaries), 'file')}.",
    ]


def _smallest_chip(summary: Summary) -> str:
    chips = [CHIPS[name] for name in summary.get("fits", ())]
    return min(chips, key=lambda chip: chip.usable_flash).title if chips else "none" * ("fits" in summary)


def _without_common_folder(paths: Sequence[str]) -> list[str]:
    folders = (f"{folder}{os.sep}" for folder in PurePath(paths[0]).parents)
    common = next((folder for folder in folders if all(path.startswith(folder) for path in paths)), "")
    return [path.removeprefix(common) for path in paths]


def check_line(summary: Summary) -> str:
    tracks = summary.get("tracks", [])
    severities = Counter(message["severity"] for each in (summary, *tracks) for message in each["messages"])
    faults = [counted(severities[name], name) for name in ("error", "warning") if severities[name]]
    facts = [summary["from"]] if summary["ok"] else []
    if tracks:
        facts.append(counted(len(tracks), "tune"))
    if "parts" in summary:
        facts += [counted(len(summary["parts"]), "voice"), duration(summary["seconds"])]
    return f"{summary['input']}: {', '.join(facts + (faults or ['ok']))}"


def info_lines(summary: Summary) -> Iterator[str]:
    if not summary["ok"]:
        return
    if "tracks" in summary:
        yield f"{summary['input']}: a recipe of {counted(len(summary['tracks']), 'tune')}"
        for number, track in enumerate(summary["tracks"], 1):
            yield ""
            yield from info_lines(track | {"ok": True, "input": f"Track {number}: {track['input']}"})
        return
    rows = [("Format", summary["from"])] + [("Song", summary.get("song", ""))] * ("song" in summary)
    rows += [(key.capitalize(), value) for key, value in summary.get("metadata", {}).items()]
    rows += [(key.capitalize(), str(summary[key])) for key in ("metre", "key", "bars") if summary.get(key)]
    yield summary["input"]
    yield from (f"  {line}" for line in table([*rows, *figure_lines(summary), *fit_lines(summary)]))
    if summary.get("form"):
        yield ""
        yield from (f"  {line}" for line in _form_table(summary["form"]))
    if summary.get("parts"):
        yield ""
        yield from (f"  {line}" for line in _part_table(summary["parts"]))
        yield ""
        yield "  Name a part by its number or its name in --melody, --pin and --drop."


def _form_table(sections: Sequence[Summary]) -> list[str]:
    rows = [
        (
            one["name"],
            "{first_bar}-{last_bar}".format(**one),
            minutes(one["start"]),
            str(len(one["phrases"]) or ""),
        )
        for one in sections
    ]
    return _filled_columns(("Section", "Bars", "From", "Phrases"), rows, ("From", "Phrases"))


def _part_table(parts: Sequence[Summary]) -> list[str]:
    rows = [
        (
            str(part["number"]),
            part["name"],
            part["instrument"] or "",
            f"{part['notes']:,}",
            "drums" if part["drums"] else f"{part['lowest']}-{part['highest']}" if part["notes"] else "",
            f"{part['first_bar']}-{part['last_bar']}" if part["notes"] else "",
        )
        for part in parts
    ]
    return _filled_columns(("Part", "Name", "Instrument", "Notes", "Range", "Bars"), rows, ("Part", "Notes"))


def _filled_columns(
    headings: Sequence[str], rows: Sequence[Sequence[str]], numbers: Sequence[str]
) -> list[str]:
    """A table without its empty columns. Those named in `numbers` are aligned to the right."""
    columns = [column for column in zip(headings, *rows, strict=True) if any(column[1:])]
    right_aligned = [index for index, column in enumerate(columns) if column[0] in numbers]
    return table(list(zip(*columns, strict=True)), right_aligned)


def format_lines() -> list[str]:
    rows = [
        (
            row.name,
            "yes" * bool(row.reads),
            "yes" * bool(row.writes),
            " ".join(row.extensions),
            row.description,
        )
        for row in FORMATS.values()
    ]
    return table([("Format", "Read", "Write", "Extensions", "What it is"), *rows])
