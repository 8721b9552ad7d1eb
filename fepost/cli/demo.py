from pathlib import Path
from typing import Annotated

import typer

from fepost.cli.run import run
from fepost.errors import InputError, suggest

DEMOS = {
    "blade": "blade/job.toml",
    "disc": "disc/job.toml",
    "vibration": "blade/vibration.toml",
    "resonance": "resonance/job.toml",
    "creep": "blade/creep.toml",
    "notched-bar": "notched_bar/job.toml",
    "crack": "ring/job.toml",
}
_OF_THE_BLADE = b"../blade/"  # in a job that shares its results


def _copy_sample(sample: Path, folder: Path) -> list[str]:
    from fepost.common.files import whole_file

    files = sorted(path for path in sample.iterdir() if path.is_file() and path.suffix != ".py")
    if _OF_THE_BLADE in (sample / "job.toml").read_bytes():
        files += sorted(sample.with_name("blade").glob("blade.*"))
    for path in files:
        if (folder / path.name).exists():
            raise InputError(f"{folder / path.name} exists already. Choose another folder for --copy.")
    for path in files:
        with whole_file(folder / path.name) as draft:
            content = path.read_bytes()
            draft.write_bytes(content.replace(_OF_THE_BLADE, b"") if path.suffix == ".toml" else content)
    return [path.name for path in files]


def demo(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help=f"One of: {', '.join(DEMOS)}.")] = "blade",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder; by default fepost-demo.")] = None,
    copy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Run nothing, but copy the sample's results and jobs here.")
    ] = None,
) -> None:
    """Run a solved sample: a turbine blade, unless another is named."""
    import fepost_samples
    from fepost.cli.console import say

    key = name.lower().replace("_", "-")
    if key not in DEMOS:
        raise InputError(f"Unknown demo '{name}'. {suggest(name, DEMOS)}")
    job = Path(fepost_samples.__file__).parent / DEMOS[key]
    if copy is not None:
        say(f"Copied {', '.join(_copy_sample(job.parent, copy))} to {copy}")
        return
    say(f"Running {job}")
    run(job, out or Path("fepost-demo" if key == "blade" else f"fepost-demo-{key}"))
