"""A workspace under test, and ways to look at what it holds and ships."""

import json
import tempfile
from pathlib import Path

import yaml

from harness import write_files
from images import files_in, unsquash

HEAD = "bundle_id: demo\nbundle_name: Demo\n"


def state_of(folder):
    """Every name under folder, with the bytes of the regular files."""
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


class Workspace:
    """Runs greentic-bundle in a folder that has a bundle.yaml with HEAD and `source`."""

    def __init__(self, bundle, source="", files=None):
        self.bundle = bundle
        self.root = write_files(bundle.cwd / "ws", {"bundle.yaml": HEAD + source} | (files or {}))

    def __call__(self, *args, **settings):
        return self.bundle(*args, cwd=self.root, **settings)

    def __truediv__(self, name):
        return self.root / name

    def write(self, files):
        write_files(self.root, files)

    def edit(self, *args, **settings):
        return self(*args, "--execute", **settings)

    def refuses(self, *args, code=1):
        """Returns the error of a command that must fail and change nothing."""
        before = state_of(self.bundle.cwd)
        result = self(*args, code=code)
        assert state_of(self.bundle.cwd) == before
        return result.stderr

    def ship(self, *flags, **settings):
        """Builds, and returns the artifact's files as unsquashfs sees them."""
        self.built = self("build", *flags, **settings)
        with tempfile.TemporaryDirectory() as folder:
            image = self.root / self.built.json["artifact_path"]
            return files_in(unsquash(image, Path(folder) / "tree"))

    @property
    def lock(self):
        return json.loads((self / "bundle.lock.json").read_text())

    def change_lock(self, **fields):
        self.write({"bundle.lock.json": json.dumps(self.lock | fields)})

    def policies(self, target):
        resolved = yaml.safe_load((self / f"resolved/{target}.yaml").read_text())
        return {pack["reference"]: pack["policy"] for pack in resolved["app_packs"]}


def mapping(reference, scope, **target):
    return {"reference": reference, "scope": scope} | target


def mappings(*items):
    return yaml.safe_dump({"app_pack_mappings": list(items)})
