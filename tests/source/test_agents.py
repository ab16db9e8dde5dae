"""What `agents` add to a pack."""

import hashlib
import json

import pytest

from extensions import archive, declare, toolbox
from harness import write_files
from sources import HEAD, Built, refused

REQUIREMENTS = "assets/secret-requirements.json"


def agent_source(tmp_path, tools, files, kind="dw-application", llm=None):
    """One agent with [(extension id, tool name)]."""
    listed = [{"extension_id": extension, "tool_name": name} for extension, name in tools]
    agents = json.dumps({"desk": {"llm": llm, "tools": listed}})
    document = HEAD.replace("application", kind) + f"agents: {agents}\n"
    return write_files(tmp_path / "src", {"pack.yaml": document} | files)


def keys(built):
    return [item["key"] for item in json.loads(built.entries[REQUIREMENTS])]


def test_only_the_secrets_of_the_tools_in_use(pack, tmp_path, server):
    data = toolbox(read=["mail/token"], wipe=["mail/root"], send=["mail/smtp", "mail/token"])
    server.put_extension("mail", "2.0.0", data)
    tools = [("mail", "send"), ("mail", "read"), ("mail", "sned"), ("mcp:x", "y")]
    folder = agent_source(tmp_path, tools, declare({"mail": "store://mail@2.0.0"}))
    built = Built(pack, folder, env={"GREENTIC_STORE_URL": server.url})
    assert keys(built) == ["mail/token", "mail/smtp"]
    assert b"mail/root" not in built.entries["secrets-policy.json"]
    assert built.entries["extensions/mail.gtxpack"] == data
    assert built.codes == ["AGENT_TOOL_UNKNOWN"]
    assert "secret_requirements" not in built.manifest
    assert len(server.requests) == 1


def test_extensions_with_one_short_name_are_kept_apart(pack, tmp_path):
    safe = {"a/tool": "a_tool", "a:tool": "a_tool", "aétool": "a_tool", "../": "_", "..": "ext"}
    ids = [*safe, "a_tool"]
    data = {name: toolbox(run=[f"key{n}"]) for n, name in enumerate(ids)}
    files = declare({name: f".x/{n}" for n, name in enumerate(ids)})
    files |= {f".x/{n}": data[name] for n, name in enumerate(ids)}
    built = Built(pack, agent_source(tmp_path, [(name, "run") for name in ids], files))
    assert built.entries["extensions/a_tool.gtxpack"] == data["a_tool"]
    for name, stem in safe.items():
        digest = hashlib.sha256(name.encode()).hexdigest()[:8]
        assert built.entries[f"extensions/{stem}~{digest}.gtxpack"] == data[name]


def test_an_archive_may_lie_where_it_is_packed(pack, tmp_path):
    name, data = "extensions/mail.gtxpack", toolbox(send=[])
    folder = agent_source(tmp_path, [("mail", "send")], declare({"mail": name}) | {name: data})
    built = Built(pack, folder)
    assert built.files == {name, "assets/pack.extensions.json", "dw-agents.json"}
    write_files(folder, declare({"mail": ".other"}) | {".other": toolbox(read=[])})
    assert "is another file" in refused(pack, folder)


def test_the_packs_secrets_follow_the_agents(pack, tmp_path):
    own = [{"key": "llm/main"}, {"key": "db/url", "required": False, "description": "Where"}]
    files = {"secret-requirements.json": json.dumps(own)}
    folder = agent_source(tmp_path, [], files, "application", {"credential_ref": "main"})
    built = Built(pack, folder, "--default-secret-scope", "dev/acme")
    assert json.loads(built.entries[REQUIREMENTS]) == own
    assert built.files == {REQUIREMENTS, "assets/setup.yaml"}


def test_files_of_the_source_win(pack, tmp_path):
    files = {REQUIREMENTS: '[{"key": "mine", "format": "text"}]', "assets/setup.yaml": "title: x\n"}
    built = Built(pack, agent_source(tmp_path, [], files, llm={"credential_ref": "main"}))
    assert {name: built.entries[name].decode() for name in files} == files
    assert json.loads(built.entries["secrets-policy.json"])["requirements"] == [
        {"key": "mine", "required": True, "format": "text", "policy": "byo-required"}
    ]
    assert built.codes == []


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({}, "not declared in pack.extensions.json"),
        (declare({"mail": ".x"}) | {".x": archive({"a": ""})}, "no describe.json"),
        (declare({"mail": ".x"}) | {".x": toolbox(send=[{}])}, "secret_requirements[0]"),
        (declare({"mail": "store://mail@1"}), "store://mail@1 is not in the cache"),
        (declare({"mail": ".x"}) | {".x": toolbox(send=["../up"])}, "is not a secret's key"),
    ],
    ids=range(5),
)
def test_a_tool_that_cannot_be_read_stops_the_build(pack, tmp_path, files, cause):
    assert cause in refused(pack, agent_source(tmp_path, [("mail", "send")], files), "--offline")


def test_offline_every_missing_extension_is_named(pack, tmp_path):
    references = {f"e{i}": f"store://tool-{i}@1.0.0" for i in range(3)}
    folder = agent_source(tmp_path, [(name, "run") for name in references], declare(references))
    said = pack("build", folder, "--offline", code=1).stderr
    assert [said.count(reference) for reference in references.values()] == [1] * 3


def test_a_login_in_a_reference_is_not_shown(pack, tmp_path):
    files = declare({"mail": "oci://me:HIDDEN@registry.test/mail:1"}, allow_tags=False)
    error = refused(pack, agent_source(tmp_path, [("mail", "run")], files), "--offline")
    assert "has no digest" in error
    assert "HIDDEN" not in error
