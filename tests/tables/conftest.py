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


@pytest.fixture(scope="session")
def table_of():
    """CSV of both bases from the values of signal, weak and vacuum, under any names."""
    usual = {
        "state": ("signal", "weak", "vacuum"),
        "intensity": (0.37, 0.126, 0),
        "sent": (1625000000, 625000000, 250000000),
        "detected": (217663, 29211, 425),
        "errors": (8473, 1460, 212),
    }

    def make(**changes):
        """A change is new values, a new name with its values, or None to leave a column out."""
        columns = {}
        for name, values in (usual | changes).items():
            if values is not None:
                columns |= dict([values] if len(values) == 2 else [(name, values)])
        rows = [(basis, *row) for basis in "ZX" for row in zip(*columns.values(), strict=True)]
        lines = ([f'"{cell}"' if "," in str(cell) else str(cell) for cell in row] for row in rows)
        header = ",".join(f'"{name}"' if "," in name else name for name in ("basis", *columns))
        return "\n".join([header, *map(",".join, lines)]) + "\n"

    return make
