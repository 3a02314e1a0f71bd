"""Run the examples of the README and of each page in docs/, in an empty folder.

A `python` block is run, and so is each `$ qkdverify` line of a `console` block; that must exit 0
unless it ends in `# exit N`. A block with `title="NAME"` is saved as that file.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.M | re.S)
RUNNABLE = [
    page
    for page in PAGES
    if re.search("^```(python|console)", page.read_text(encoding="utf-8"), re.M)
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, cli, capsys, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    monkeypatch.syspath_prepend(Path.cwd())
    namespace = {"__name__": "example"}
    for language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec"), namespace)
            capsys.readouterr()
        elif language == "console":
            for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.M):
                words = shlex.split(line, comments=True)
                if words[0] == "qkdverify":
                    result = cli(*words[1:])
                    wanted = re.search(r"# exit (\d)", line)
                    assert result.code == (int(wanted[1]) if wanted else 0), (line, result.err)
                    for part in filter(None, map(str.strip, re.split(r"\n|\.\.\.", shown))):
                        assert part in result.out + result.err, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
