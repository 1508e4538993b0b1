import re
import shlex
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

from converters.formats import FORMATS
from mmconv import Options, load
from mmconv import convert as library_convert
from mmml_core.messages import limits
from tests.support import FIXTURES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text("utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_readmes_commands_run(mmconv):
    shutil.copytree(FIXTURES, "fixtures")
    shutil.copytree(FIXTURES / "melody", "songs", ignore=shutil.ignore_patterns("inner-*"))
    steps = [step for block in blocks(README, "sh") for step in re.split(r"\n|&&", block)]
    calls = [shlex.split(step, comments=True) for step in steps]
    runs = {tuple(call): mmconv(*call[1:]) for call in calls if call and Path(call[0]).name == "mmconv"}
    assert len(runs) >= 5
    assert {call: run.err for call, run in runs.items() if run.status} == {}
    assert blocks(README, "text")[0] == next(iter(runs.values())).err
    source = [line.split() for line in Path("song.mmml").read_text("utf-8").splitlines()]
    shown = [line.split() for line in blocks(README, "mmml")[0].splitlines() if line != "..."]
    assert len(shown) >= 12 and [line for line in shown if line not in source] == []


def test_the_tutorial_runs(mmconv):
    shutil.copytree(FIXTURES, "fixtures")
    page, runs = (ROOT / "docs/music-box.md").read_text("utf-8"), []
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "toml":
            assert set(re.findall("file = .*", block)) == set(
                re.findall("file = .*", Path("bell.toml").read_text())
            )
            Path("bell.toml").write_text(block)
        for command, *words in map(shlex.split, block.splitlines() if language == "sh" else ()):
            if command == "mkdir":
                Path(*words).mkdir()
            elif command == "cp":
                for file in words[:-1]:
                    shutil.copy(file, words[-1])
            else:
                runs.append(mmconv(*words))
    assert [run.err for run in runs if run.status or "warning" in run.err] == []
    assert "CR2032" in runs[0].err and "-p attiny85" in runs[-1].out and Path("bell.html").exists()
    played = load(library_convert("bell.toml", "midi", Options(tune=1)).data).score
    [drums] = [part for part in played.parts if part.drums]
    assert (min(note.start for note in drums.notes), played.bpm) == pytest.approx((16, 0.9 * 112), abs=1)


def test_ci_runs_the_readmes_test_command():
    [command] = [block.strip() for block in blocks(README, "sh") if "pytest" in block]
    assert command in (ROOT / ".ci/run").read_text()


def test_the_api_examples_run(mmconv):
    shutil.copytree(FIXTURES, "fixtures")
    examples = blocks((ROOT / "docs/api.md").read_text("utf-8"), "python")
    for example in examples:
        exec(example, {})
    assert len(examples) == 3
    assert Path("lantern-walk.mmml").read_text("utf-8").startswith("% TITLE")
    assert Path("doorbell.hex").read_text().endswith(":00000001FF\n")
    slow = load("slow-walk.mid").score
    assert (round(slow.bpm), [part.name for part in slow.parts]) == (90, ["Flute", "Guitar", "Bass"])


def test_the_manual_names_every_format_and_option():
    converting, api = ((ROOT / "docs" / name).read_text("utf-8") for name in ("converting.md", "api.md"))
    assert [name for name in FORMATS if f"`{name}`" not in converting] == []
    assert [field.name for field in fields(Options) if not re.search(f"`{field.name}[`=]", api)] == []


def test_the_manual_states_every_limit():
    page = (ROOT / "docs/converting.md").read_text("utf-8")
    every_limit = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert [limit for limit in every_limit if f"| {limit.name} | {limit.most:,} " not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
