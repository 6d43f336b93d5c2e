"""The guides, done as a reader does them: each file is saved, each command run, and each quotation found."""
import html
import os
import re
import subprocess
import sys

import pytest

from harness import PROGRAM, ROOT, finish

pytestmark = pytest.mark.release_only
BLOCKS = re.compile(r"^```(\w+)\n(.*?)^```|((?:^> [^\n]*\n)+)", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("guide", ["first-study", "bid-for-tomorrow", "replay-a-season", "find-a-penalty",
                                   "reproduce-the-thesis", "python"])
def test_a_guide_gives_what_it_shows(tmp_path, guide):
    env = {
        **os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}", "PYTHONPATH":
        str(ROOT / "src" / "python")}
    runners = {"sh": ["bash", "-euc"], "python": [sys.executable, "-W", "error::UserWarning", "-c"]}
    printed = None
    for kind, block, quotation in BLOCKS.findall((ROOT / "docs" / "guides" / f"{guide}.md").read_text()):
        if kind == "yaml":
            (tmp_path / re.match(r"# (\S+)\n", block)[1]).write_text(block)
        elif kind in runners:
            printed = finish(subprocess.Popen([*runners[kind], block], cwd=tmp_path, env=env, text=True,
                                              stdout=subprocess.PIPE, stderr=subprocess.PIPE)).stdout
        elif kind == "text":
            lines = iter(printed.splitlines())
            assert all(line == "..." or line in lines for line in block.splitlines()), printed
        else:
            newest = max(tmp_path.rglob("report.html"), key=lambda path: path.stat().st_mtime_ns)
            answer = html.unescape(re.search(r'class="answer">(.*?)</p>', newest.read_text())[1])
            assert " ".join(quotation.replace("> ", "").split()) in answer, answer
    assert printed
