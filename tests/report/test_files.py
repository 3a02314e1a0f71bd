from pathlib import Path

import pytest

from qkdverify.errors import InputError
from qkdverify.report import markdown
from qkdverify.report.csv_text import csv_text
from qkdverify.report.files import write_files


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


def test_an_interruption_puts_the_old_report_back(tmp_path, monkeypatch):
    write_files(tmp_path, {"a.md": "old", "c.md": "old"})
    before, replace = contents(tmp_path), Path.replace

    def interrupted(source, target):
        if source.name == "2.new":
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_files(tmp_path, {"a.md": "new", "b.md": "new", "c.md": "new"})
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "hostile",
    [
        "<img src=x>",
        "[a](http://b)",
        "**a** _b_ `c` $d$",
        "# a",
        "- a",
        "1. a",
        "a | b",
        "&amp;",
        "~~a~~",
    ],
)
def test_a_users_text_stays_text_in_markdown(hostile):
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    opening, inline, _ = parser.parse(markdown.text(hostile))
    assert opening.type == "paragraph_open"
    assert [(part.type, part.content) for part in inline.children] == [("text", hostile)]


def test_a_users_text_stays_text_in_a_spreadsheet():
    assert csv_text(["name", "value"], [["=1+1", -0.1]]) == "name,value\n'=1+1,-0.1\n"
