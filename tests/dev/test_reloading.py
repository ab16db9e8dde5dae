"""`greentic-pack dev` follows every way of saving, and keeps the conversation."""

import shutil
import subprocess

import chat_app
from harness import ROOT, write_files

MAIN = (ROOT / "examples/cafe/flows/main.ygtc").read_text()


def with_node(name):
    return MAIN.replace("goodbye", name)


def wait_for_node(dev, name, flow="main"):
    def has_it(state):
        return name in state.get("pack", {}).get("flows", {}).get(flow, {}).get("nodes", {})

    return dev.wait_until(lambda state: state["build"]["ok"] and has_it(state))


def rename_over(path, text):
    path.with_name(".new").write_text(text)
    path.with_name(".new").rename(path)


def move_aside(path, text):
    backup = path.rename(f"{path}~")
    path.write_text(text)
    backup.unlink()


def replace_the_folder(path, text):
    shutil.rmtree(path.parent)
    write_files(path.parent, {path.name: text})


def test_each_way_of_saving_reloads_and_the_wait_is_kept(develop, cafe):
    main = cafe / "flows/main.ygtc"
    with develop(cafe) as dev:
        dev.say("hi")
        for number, save in enumerate([rename_over, move_aside, replace_the_folder] * 2):
            save(main, with_node(f"bye{number}"))
            wait_for_node(dev, f"bye{number}")
        main.write_text(with_node("last"))
        wait_for_node(dev, "last")
        assert [visit["node"] for visit in dev.say("no")["path"]] == ["choice", "last"]


def test_a_flow_starts_again_if_its_next_node_is_gone(develop, cafe):
    with develop(cafe) as dev:
        dev.say("hi")
        (cafe / "flows/main.ygtc").write_text(MAIN.replace("choice", "pick"))
        wait_for_node(dev, "pick")
        turn = dev.say("hi")
        assert turn["restarted"] and turn["path"][0]["node"] == "menu" and "resumed" not in turn


def test_a_broken_source_shows_its_findings_and_the_last_good_one_runs(develop, cafe):
    main = cafe / "flows/main.ygtc"
    broken = MAIN.replace("to: goodbye", "to: godbye")
    main.write_text(broken)
    with develop(cafe) as dev:
        assert "pack" not in dev.state
        main.write_text(MAIN)
        wait_for_node(dev, "goodbye")
        rename_over(main, broken)
        [found] = dev.wait_until(lambda state: not state["build"]["ok"])["build"]["findings"]
        assert (found["code"], found["file"]) == ("FLOW_ROUTE_UNKNOWN", "flows/main.ygtc")
        assert "godbye" in broken.splitlines()[found["line"] - 1]
        assert dev.say("hi")["status"] == "pending"
    assert "build_failed" in dev.log


def test_new_folders_a_new_id_and_a_source_that_comes_back(develop, cafe, tmp_path):
    with develop(cafe) as dev:
        for locale in ["de", "fr"]:
            write_files(cafe, {f"assets/i18n/{locale}.json": "{}"})
            dev.wait_until(lambda state, new=locale: new in state["pack"]["locales"])
        away = cafe.rename(tmp_path / "away")
        dev.wait_until(lambda state: not state["build"]["ok"])
        document = (away / "pack.yaml").read_text().replace("example.cafe", "example.bar")
        write_files(cafe, {"pack.yaml": document, "flows/main.ygtc": with_node("back")})
        assert wait_for_node(dev, "back")["pack"]["id"] == "example.bar"
        assert dev.say("hi")["status"] == "pending"


def test_a_reload_compiles_nothing_and_leaves_nothing_in_the_cache(develop, pack, tmp_path):
    pack.environment["XDG_CACHE_HOME"] = str(cache := tmp_path / "cache")
    app = write_files(tmp_path / "app", chat_app.source())
    with develop(app) as dev:
        before = {path: path.stat().st_ino for path in cache.rglob("*")}
        write_files(app, {"assets/i18n/fr.json": "{}"})
        dev.wait_until(lambda state: "fr" in state["pack"]["locales"])
    assert before and before == {path: path.stat().st_ino for path in cache.rglob("*")}


def test_the_target_of_a_link_is_watched(develop, cafe, tmp_path):
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)  # Links may lead within it.
    target = write_files(tmp_path / "shared", {"main.ygtc": MAIN}) / "main.ygtc"
    (cafe / "flows/main.ygtc").unlink()
    (cafe / "flows/main.ygtc").symlink_to(target)
    (cafe / "circle").symlink_to(".")
    with develop(cafe) as dev:
        for number, save in enumerate([rename_over, rename_over, replace_the_folder, move_aside]):
            save(target, with_node(f"bye{number}"))
            wait_for_node(dev, f"bye{number}")
