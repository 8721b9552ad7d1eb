from pathlib import Path
from typing import Annotated

import typer

from fepost.errors import InputError, suggest

_WORDS = ("block", "state", "from", "to", "constant", "model", "counted signal", "derived as")


def explain(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run.")],
    node: Annotated[int | None, typer.Option(metavar="ID", help="The node's number; by default the worst.")] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="One model; by default all of the job's.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the plots and cycles go; by default the same folder.")
    ] = None,
    trust_plugins: Annotated[
        bool, typer.Option("--trust-plugins", help="Run the job's plugin files, even if you have not run them before.")
    ] = False,
    crack: Annotated[
        bool, typer.Option("--crack", help="Follow a crack's growth instead; by default the worst crack's.")
    ] = False,
) -> None:
    """Follow one node from its stresses to its life."""
    from fepost import explaining
    from fepost.cli.console import Bars, say, show_table
    from fepost.cli.explain_crack import explain_crack, say_crack_life
    from fepost.common.files import ReadOnly
    from fepost.common.spreadsheets import write_csv
    from fepost.explaining.rerun import index_of, study_of
    from fepost.explaining.steps import cycle_table
    from fepost.results.folder import publishing
    from fepost.results.stored import edition, read_result

    read = edition(folder)
    result = read_result(folder)
    if out is not None and (out / "result.h5").exists() and not out.samefile(folder):
        raise InputError(f"{out} holds the result of another run. Choose another --out.")
    if crack:
        explain_crack(result, node, out, trust_plugins)
        return
    models = [name for name in result.models if model is None or name == model.lower().replace("_", "-")]
    if not models:
        raise InputError(f"The result in {folder} has no model '{model}'. {suggest(model or '', result.models)}")
    if node is None:
        spots = [spot for spot in result.hot_spots if spot.model in models]
        if not spots:
            raise InputError(f"No node in {folder} has a finite life, so none is the worst. Name one with --node.")
        node = min(spots, key=lambda spot: spot.life).node_id
    indices = {name: index_of(result, node, name) for name in models}
    study = study_of(result, Bars(), trust_plugins)
    traces = [explaining.trace_node(study, result, index, name) for name, index in indices.items()]
    sections = [explaining.section_of(trace, result) for trace in traces]
    for section in sections:
        say(section.title, "bold")
        say("\n".join(section.paragraphs) + "\n")
        for table in section.tables:
            show_table(table.columns, table.rows, table.title, left=_WORDS)
    say_crack_life(result, node)
    if (copies := int((result.node_id == node).sum())) > 1:
        say(f"{copies} bodies or instances have a node {node}; this is the one with the shortest life.")
    target, names = out or folder, []
    try:
        with publishing(target, study.inputs) as draft:
            if out is None and edition(folder) != read:
                raise InputError(f"A run has just replaced the result in {folder}. Explain it again.")
            for trace, section in zip(traces, sections, strict=True):
                for figure in section.figures:
                    cycles = cycle_table(trace)
                    (draft / f"{figure.name}.png").write_bytes(figure.png)
                    write_csv(draft / f"{figure.name}.csv", cycles.columns, cycles.rows)
                    names.append(figure.name)
    except ReadOnly:
        if out is not None:
            raise
        say(f"{folder} is read-only. For the plots and every cycle, name another folder with --out.", "yellow")
        return
    for name in names:
        say(f"Plots: {target / name}.png; every cycle: {target / name}.csv")
