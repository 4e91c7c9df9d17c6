"""The manual's examples run."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import demodb
from demodb.api.demo import run_demo
from tests.conftest import ROOT

_BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_STEP = re.compile(r"^cat > (\S+) <<'EOF'\n(.*?)^EOF$|^demodb ([^\n]*)", re.MULTILINE | re.DOTALL)
PAGES = [path for path in sorted(ROOT.glob("docs/**/*.md")) if _BLOCK.search(path.read_text())]


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demodb-demo.sqlite"
    run_demo(demodb.connect(path))
    return path


@pytest.mark.parametrize("page", PAGES, ids=lambda path: str(path.relative_to(ROOT / "docs")))
def test_the_examples_of_a_page_run(page, cli, demo_file, monkeypatch):
    monkeypatch.setenv("DEMODB_URL", shutil.copy(demo_file, demo_file.name))
    shutil.copytree(ROOT / "jobs", "jobs")
    namespace = {}
    for language, block in _BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(block, str(page), "exec"), namespace)
            continue
        for name, content, arguments in _STEP.findall(block.replace("\\\n", "")):
            if name:
                Path(name).write_text(content)
            else:
                result = cli(*shlex.split(arguments, comments=True))
                assert result.exit_code == 0, f"demodb {arguments}\n{result.output}"
