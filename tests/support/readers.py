"""What readers that share no code with ours make of an archive: {name: bytes, or its type}."""

import io
import os
import shutil
import stat
import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path, PurePosixPath

COMMANDS = {
    "zip": ['unzip -qo "$0"', 'bsdtar -xf "$0"', 'cat "$0" | bsdtar -xf -'],
    "tar": ['tar -xf "$0"', 'bsdtar -xf "$0"'],
    "zstd": ['zstd -qdc "$0" | tar -x', 'bsdtar -xf "$0"'],
    "squashfs": ['unsquashfs -q -n -f -no-xattrs -p 1 -d . "$0"'],
}


def tree_of(folder, inside=""):
    """A folder appears only if it is empty, since its files imply it otherwise."""
    found = {}
    for path in folder.iterdir():
        name, mode = inside + path.name, path.lstat().st_mode
        if stat.S_ISDIR(mode) or stat.S_ISREG(mode):
            path.chmod(0o700)
        if stat.S_ISDIR(mode):
            found |= tree_of(path, name + "/") or {name: "folder"}
        else:
            found[name] = path.read_bytes() if stat.S_ISREG(mode) else stat.filemode(mode)[0]
    return found


def unpacked(command, archive):
    folder = Path(tempfile.mkdtemp(dir=archive.parent))
    subprocess.run(
        ["sh", "-c", command, archive],
        cwd=folder,
        env={"PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
        timeout=60,
    )
    folder.chmod(0o700)
    found = tree_of(folder)
    shutil.rmtree(folder)
    return found


def by_zipfile(archive):
    with zipfile.ZipFile(archive) as opened:
        return {i.filename: "folder" if i.is_dir() else opened.read(i) for i in opened.infolist()}


def by_tarfile(content):
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as opened:
        found = {
            str(PurePosixPath(member.name)): member.isfile() and opened.extractfile(member).read()
            for member in opened
            if not member.isdir()
        }
        implied = {str(parent) for name in found for parent in PurePosixPath(name).parents}
        folders = {str(PurePosixPath(member.name)) for member in opened if member.isdir()}
    return found | dict.fromkeys(folders - implied, "folder")


def by_python(container, archive):
    if container == "zip":
        return by_zipfile(archive)
    if container == "tar":
        return by_tarfile(archive.read_bytes())
    return by_tarfile(subprocess.check_output(["zstd", "-qdc", archive]))


def views(container, archive):
    """{reader: what it sees}"""
    seen = {command: unpacked(command, archive) for command in COMMANDS[container]}
    if container != "squashfs":
        try:
            seen["Python"] = by_python(container, archive)
        except Exception as error:  # noqa: BLE001
            seen["Python"] = {"failed": repr(error)}
    return seen
