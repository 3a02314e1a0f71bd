"""Write the files of a run whole or not at all, and never over one that should stay."""

from qkdverify.report.files import kinds
from qkdverify.report.files.kinds import MARK
from qkdverify.report.files.outputs import (
    MANIFEST,
    Outputs,
    below,
    read_ours,
    write_file,
    write_files,
)

__all__ = [
    "MANIFEST",
    "MARK",
    "Outputs",
    "below",
    "kinds",
    "read_ours",
    "write_file",
    "write_files",
]
