"""A name by which GDAL finds a file. pyogrio takes a path for a web address, and cuts it at a `!` or a `;`."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from pyogrio.util import vsi_path

# Braces enclose the path of a zip, and the last are bytes that are not UTF-8.
_UNUSABLE = "{}\ud800-\udfff"


@contextmanager
def plain_path(path: Path, writing: bool = False) -> Iterator[Path]:
    """The path itself or, if it would be misread, a stand-in. What is written to that one ends up at `path`."""
    path = path.absolute()
    # With the mark, a zip's name is not changed for being a zip's.
    if vsi_path(f"{path}_") == f"{path}_" and not re.search(f"[{_UNUSABLE}]", str(path)):
        yield path
        return
    with TemporaryDirectory(prefix="gridloss-", ignore_cleanup_errors=True) as scratch:

        def stand_in(file: Path) -> Path:
            return Path(scratch, re.sub(f"[!;?\t\r\n{_UNUSABLE}]", "_", file.name))

        # A shapefile's parts and a GeoPackage's journal go with it.
        for file in path.parent.iterdir():
            if file == path or (file.stem == path.stem and file.is_file()):
                _link_or_copy(file, stand_in(file))
        yield stand_in(path)
        if writing and not stand_in(path).is_symlink():
            shutil.copyfile(stand_in(path), path)


def _link_or_copy(file: Path, stand_in: Path) -> None:
    with suppress(OSError):  # Windows lets few users make links
        stand_in.symlink_to(file, file.is_dir())
    if not stand_in.exists():
        copy = shutil.copytree if file.is_dir() else shutil.copyfile
        copy(file, stand_in)
