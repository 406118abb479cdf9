"""Reads the manual's examples, and runs them as a reader would."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from tiebout.pipeline.cli import build_app

ROOT = Path(__file__).parents[2]
REAL_DATA = "# Real data"


def blocks(page, language=r"\w+"):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```({language})\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def commands(script):
    return [shlex.split(command, comments=True) for command in re.split(r"^tiebout ", script, flags=re.M)[1:]]


def tiebout(*arguments):
    """What the command prints."""
    result = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def follow(page):
    """Write a page's files and run its commands, in order. Gives what each command printed."""
    outputs = {}
    for language, text in blocks(page):
        if language == "toml":
            Path(text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        elif language == "sh" and not text.startswith(REAL_DATA):
            outputs |= {" ".join(arguments): tiebout(*arguments) for arguments in commands(text)}
    return outputs
