import errno
import os
from pathlib import Path

import pytest

from rds_field.support.files import replacing, write_text


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path):
    figure = tmp_path / "fig1.png"
    figure.write_bytes(b"earlier")
    message = r"fig1\.png: No space left.*Free some space"
    with pytest.raises(OSError, match=message), replacing(figure) as partial:
        partial.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "full")
    assert list(tmp_path.iterdir()) == [figure]
    assert figure.read_bytes() == b"earlier"


def test_a_file_open_in_excel_is_not_called_a_full_disk(tmp_path, monkeypatch):
    def refuse(*_):  # as Windows does
        raise PermissionError(errno.EACCES, "Access is denied")

    (tmp_path / "weights.csv").touch()
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(OSError, match="such as Excel, close it") as refusal:
        write_text(tmp_path / "weights.csv", "new")
    assert "space" not in str(refusal.value)
    with pytest.raises(OSError, match="Choose a folder that you may write to"):
        write_text(tmp_path / "new.csv", "new")


@pytest.mark.skipif(os.name == "nt", reason="has no such permissions")
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_a_replaced_file_keeps_its_permissions(mode, tmp_path):
    codes = tmp_path / "codes.csv"
    codes.touch()
    codes.chmod(mode)
    with replacing(codes) as partial:
        partial.write_text("new")
        assert partial.stat().st_mode & 0o077 == 0
    assert (codes.stat().st_mode & 0o777, codes.read_text()) == (mode, "new")
