"""Running the export script outside Abaqus."""

import runpy
import sys
from pathlib import Path
from unittest import mock

from fepost_plugins.readers.abaqus_odb import SCRIPT

STAND_IN = Path(__file__).parent / "abaqus_python"


def run_script(*arguments, stand_in=STAND_IN):
    with mock.patch.object(sys, "path", [str(stand_in), *sys.path]), mock.patch.dict(sys.modules):
        runpy.run_path(str(SCRIPT))["main"]([str(argument) for argument in arguments])
