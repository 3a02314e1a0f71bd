import errno
import html
import re
import shutil
import signal
from pathlib import Path

import pytest
from cmarkgfm import github_flavored_markdown_to_html
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from qkdverify.errors import InputError
from qkdverify.report import markdown
from qkdverify.report.csv_text import csv_text
from qkdverify.report.files import MANIFEST, MARK, Outputs, below, kinds, write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_our_own_files_are_replaced(tmp_path):
    write_files(tmp_path, {"a.md": "one", "b.csv": "1\n"})
    write_files(tmp_path, {"a.md": "two", "b.csv": "2\n"})
    assert contents(tmp_path)["a.md"].endswith(b"two")
    assert contents(tmp_path)["b.csv"] == b"2\n"


def test_a_users_file_stops_the_whole_report(tmp_path):
    (tmp_path / "b.md").write_bytes(b"my notes")
    with pytest.raises(InputError, match=r"b\.md exists"):
        write_files(tmp_path, {"a.md": "one", "b.md": "two"})
    assert contents(tmp_path) == {"b.md": b"my notes"}


def test_a_table_that_the_user_edited_is_the_users(tmp_path):
    write_files(tmp_path, {"b.csv": "x,y\n1,\n"})
    (tmp_path / "b.csv").write_bytes(b"x,y\n1,2\n")
    with pytest.raises(InputError, match="edited"):
        write_files(tmp_path, {"b.csv": "x,y\n1,\n"})


def test_a_failure_puts_the_old_files_back_in_every_folder(tmp_path, monkeypatch):
    write_files(tmp_path, {"a.md": "old", "c.md": "old", "stale.md": "old"})
    before, unlink = contents(tmp_path), Path.unlink

    def failing(path, **options):
        if path.name == "stale.md":
            raise OSError(errno.EIO, "Input/output error")
        return unlink(path, **options)

    monkeypatch.setattr(Path, "unlink", failing)
    outputs = Outputs()
    outputs.reserve(tmp_path / "stale.md", kinds.PAGE)
    with pytest.raises(InputError, match="cannot write to"):
        outputs.write(below(tmp_path, {"a.md": "new", "new/deep/b.csv": "1", "c.md": "new"}))
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 3


def test_ctrl_c_waits_until_every_file_is_in_place(tmp_path, monkeypatch):
    replace = Path.replace

    def interrupted(source, target):
        signal.raise_signal(signal.SIGINT)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_files(tmp_path, {"a.md": "new", "b.md": "new"})
    finally:
        signal.signal(signal.SIGINT, before)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.md", "b.md"]


@pytest.mark.parametrize(
    "text",
    [
        f'# My results\n\nThe pages in claims/ are "{MARK}"; the notes below are mine.',
        f"My notes\n\n{kinds.PAGE_MARK}\n\n# Pasted",
        f"<!-- {MARK}, then rewritten by me -->\n",
        f'{{"note": {{"generator": "{MARK}", "schema": 1}}}}',
        f'{{"generator": "{MARK} and me", "schema": 1}}',
        f"; {MARK}, with my own queries\n",
        f"note\n{MARK}\n",
    ],
)
def test_only_the_whole_mark_in_its_place_counts(tmp_path, text):
    (tmp_path / "file").write_text(text, encoding="utf-8")
    for kind in (kinds.PAGE, kinds.DATA, kinds.SMT, kinds.FIGURE, kinds.TABLE):
        with pytest.raises(InputError, match="did not write it"):
            Outputs().reserve(tmp_path / "file", kind)


RELEASED = {
    "README.md": kinds.VERIFICATION,
    "claim.md": kinds.PAGE,
    "certificate.json": kinds.CERTIFICATE,
    "baseline.json": kinds.BASELINE,
    "queries.smt2": kinds.SMT,
    "junit.xml": kinds.JUNIT,
    "plot.png": kinds.FIGURE,
    "counts.csv": kinds.COUNTS,
    "rates.csv": kinds.RATES,
    "vectors.csv": kinds.VECTORS,
}


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_file_of_the_first_release_gives_way_to_its_own_kind_alone(root, tmp_path, line_end):
    shutil.copytree(root / "tests/report/released", tmp_path, dirs_exist_ok=True)
    for path in tmp_path.iterdir():
        if path.suffix != ".png":
            path.write_bytes(path.read_bytes().replace(b"\n", line_end))
    for name, own in RELEASED.items():
        Outputs().reserve(tmp_path / name, own)
        for other in set(RELEASED.values()) - {own}:
            with pytest.raises(InputError, match=f"is {own.name}, which {other.name} would"):
                Outputs().reserve(tmp_path / name, other)


def test_a_report_copied_without_its_manifest_can_be_made_again(tmp_path):
    files = {"a.md": "page", "b.csv": "1\n"}
    write_files(tmp_path, files)
    (tmp_path / MANIFEST).unlink()
    outputs = Outputs()
    outputs.reserve_report(tmp_path, files)
    with pytest.raises(InputError, match="did not write it"):
        outputs.write(below(tmp_path, files | {"b.csv": "2\n"}))
    assert len(outputs.write(below(tmp_path, files))) == 2


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    outputs = Outputs()
    outputs.reserve(tmp_path / "a.md", kinds.PAGE)
    (tmp_path / "a.md").write_bytes(b"mine")
    for files in ({tmp_path / "a.md": "page"}, {}):
        with pytest.raises(InputError, match="did not write it"):
            outputs.write(files)
    assert contents(tmp_path) == {"a.md": b"mine"}


PIECES = [
    *"\\`*_[]()<>|$#~&!@:.-+= 1aε",
    *("run@25.km", "mailto:", "xmpp:", "http://a.org", "www.a.org", "&amp;", "<b>", "[^1]", "[x] "),
]


@settings(max_examples=400)
@example("run@25.km")
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=8).map("".join))
def test_a_users_text_stays_text_under_githubs_renderer(typed):
    assume(typed.strip())
    text = markdown.text(typed)
    for page, tags in (
        (text, ["p"]),
        (f"## Block {text}", ["h2"]),
        (markdown.bullets([text]), ["ul", "li"]),
        (markdown.table([text], []), ["table", "thead", "tr", "th"]),
    ):
        rendered = re.sub("</?code>", "", github_flavored_markdown_to_html(page))
        assert re.findall(r"<([^/][^>]*)>", rendered) == tags
        shown = html.unescape(re.sub("<[^>]*>", "", rendered))
        assert shown.strip().removeprefix("Block ") == typed.strip()


def test_a_users_text_stays_text_in_a_spreadsheet():
    assert csv_text(["name", "value"], [["=1+1", -0.1]]) == "name,value\n'=1+1,-0.1\n"
