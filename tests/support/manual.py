"""Following a page of the manual. A block with a title is a file that the reader is asked to write."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from support.jobs import command


def blocks(page):
    return re.findall(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def follow(page, capsys, monkeypatch):
    """Do what the page says. Text that it shows must have been printed."""
    printed = ""
    for language, title, text in blocks(page):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(text, {})
        elif language == "text":
            assert text.strip() in printed
        for program, *arguments in map(shlex.split, text.splitlines() if language == "sh" else []):
            if program == "cd":
                monkeypatch.chdir(*arguments)
            elif program == "python":
                subprocess.run([sys.executable, *arguments], check=True)
            else:
                assert (program, command(*arguments)) == ("fepost", 0)
        printed += capsys.readouterr().out
    return printed
