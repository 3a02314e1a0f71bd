import pytest

from qkdverify.errors import InputError
from qkdverify.tables import example_path, read_counts


@pytest.fixture(scope="session")
def text():
    """The clean table, as CSV."""
    return example_path("gys-100km").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def clean():
    return read_counts(example_path("gys-100km")).blocks


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Save text or bytes as a file, and read its counts."""
    monkeypatch.chdir(tmp_path)

    def save_and_read(content, name="run.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_counts(name, **options)

    return save_and_read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def message(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return message
