"""The manual's commands and code run, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
REFERENCE = sorted((ROOT / "docs").glob("*.md"))  # test_tutorial.py follows the other pages
PAGES = [ROOT / "README.md", *REFERENCE, *sorted((ROOT / "docs/tutorial").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(mod|sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in REFERENCE if blocks(page)], ids=lambda page: page.name)
def test_a_pages_examples_run(page, tmp_path, monkeypatch, command):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("Output", "graphs"))
    monkeypatch.chdir(tmp_path)
    code = "import dynpy\n"
    for language, text in blocks(page):
        if language == "mod":  # its first line names its file
            Path(text.split()[1]).write_text(text)
        elif language == "python":
            code += text
        else:
            for words in (shlex.split(line, comments=True) for line in text.splitlines()):
                if words[0] == "make":
                    assert re.search(rf"^{words[1]}:", (ROOT / "Makefile").read_text(), re.MULTILINE)
                elif Path(words[0]).name == "dynpy" and words[1] != "watch":  # which never ends
                    outcome = command(*words[1:])
                    assert outcome.status == 0, outcome.err
    Path("page.py").write_text(code, encoding="utf-8")
    runpy.run_path("page.py")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)[ )]", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme] == []
