"""build: a source with many folders, which several threads list."""

import random

import pytest

from sources import Built, source


def tree(count):
    """Files in folders of any depth, each a child of one made before."""
    generator = random.Random(count)
    folders = ["assets"]
    for number in range(count):
        folders.append(f"{generator.choice(folders)}/d{number}")
    return {f"{folder}/f.txt": folder for folder in folders if generator.random() < 0.7}


@pytest.mark.parametrize("threads", ["1", "4"])
def test_each_file_is_found_under_its_own_name(pack, tmp_path, threads):
    files = tree(300) | {f"assets/wide/{number}/f.txt": str(number) for number in range(1100)}
    left_out = {"assets/.hidden/a.txt": "", "assets/wide/5/__MACOSX/a.txt": ""}
    built = Built(pack, source(tmp_path, files | left_out), "--threads", threads)
    assert {name: built.entries[name].decode() for name in built.files} == files


def test_files_that_are_left_out_do_not_count_against_the_limit(pack, tmp_path):
    hidden = {f"assets/.{number}": "" for number in range(20)}
    files = {"assets/a/b/c.txt": "c", "assets/d/e.txt": "e"}
    assert Built(pack, source(tmp_path, files | hidden), "--max-entries", "8").files == set(files)


@pytest.mark.parametrize("names", [("A", "a"), ("aB", "Ab"), ("AB", "Ab", "aB", "ab")])
def test_each_further_spelling_of_a_name_warns_once(pack, tmp_path, names):
    built = Built(pack, source(tmp_path, {f"assets/{name}": "" for name in (*names, "Other")}))
    assert built.codes == ["SOURCE_NAMES_COLLIDE"] * (len(names) - 1)
