"""Writing into a folder that may hold other things. A page ends in a seal, by which it is known again."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

_SEAL = re.compile(rb"<!-- hpwidgets handout 1 (questions|solutions) ([0-9a-f]{64}) -->\n\Z")
_LONGEST_SEAL = 200


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Raise an OSError unless these pages can be written there with no loss."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise NotADirectoryError(f"{'it' if nearest == folder else nearest} is a file, not a folder")
    tempfile.TemporaryFile(dir=nearest).close()
    if foreign := [name for name in names if os.path.lexists(folder / name) and not _edition(folder / name)]:
        raise FileExistsError(
            f"it would replace {', '.join(foreign)}, which export did not write "
            "or which has been edited since. Move that away, or choose another folder."
        )


def write_pages(folder: Path, pages: Mapping[str, str], solutions: bool) -> None:
    """Each page appears whole or not at all."""
    check_folder(folder, pages)
    folder.mkdir(parents=True, exist_ok=True)
    edition = "solutions" if solutions else "questions"
    for name, page in pages.items():
        content = page.encode("utf-8", "replace")
        seal = f"<!-- hpwidgets handout 1 {edition} {hashlib.sha256(content).hexdigest()} -->\n"
        draft = folder / f".hpwidgets-{os.urandom(8).hex()}"
        try:
            draft.write_bytes(content + seal.encode())
            draft.replace(folder / name)
        finally:
            draft.unlink(missing_ok=True)


def remove_solutions(folder: Path) -> list[Path]:
    """Delete the pages with answers that an earlier export has left, unless they have been edited."""
    found = [path for path in sorted(folder.glob("*.html")) if _edition(path) == "solutions"]
    for path in found:
        path.unlink()
    return found


def _edition(path: Path) -> str | None:
    """Whether a page has "questions" or "solutions", if it is just as it was written."""
    try:
        content = path.read_bytes() if path.is_file() and not path.is_symlink() else b""
    except OSError:
        return None
    seal = _SEAL.search(content, max(0, len(content) - _LONGEST_SEAL))
    if seal and hashlib.sha256(content[: seal.start()]).hexdigest() == seal[2].decode():
        return seal[1].decode()
    return None
