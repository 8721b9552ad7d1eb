from typing import Annotated, Any

import typer


def _options(plugin: Any) -> list[str]:
    from fepost.common.schema import choices

    lines = []
    for key, field in plugin.Options.model_fields.items():
        default = "required" if field.is_required() else repr(field.get_default(call_default_factory=True))
        listed = " | ".join(choices(field.annotation))
        text = "; ".join(part for part in (field.description, listed) if part)
        lines.append(f"{key}{'' if default == 'None' else f' = {default}'}{f': {text}' if text else ''}")
    return lines


def plugins(
    name: Annotated[str | None, typer.Argument(metavar="[KIND or NAME]", help="Show only these.")] = None,
) -> None:
    """List the readers, models, rules and writers, with their options and citations."""
    import inspect

    from fepost import registry
    from fepost.cli.console import say
    from fepost.errors import InputError, suggest

    known = [*registry.KINDS, *(each for kind in registry.KINDS for each in registry.names(kind))]
    if name is not None and name.lower() not in known:
        raise InputError(f"Unknown plugin or kind '{name}'. {suggest(name, set(known))}")
    for kind in registry.KINDS:
        everything = name is None or name.lower() == kind
        if not everything and str(name).lower() not in registry.names(kind):
            continue
        say(f"\n{kind}", "bold underline")
        for key, plugin in registry.load_all(kind).items():
            if not everything and key != str(name).lower():
                continue
            description = inspect.getdoc(plugin) or ""
            say(f"  {key}", "bold")
            for line in description.splitlines()[: 1 if everything else None]:
                say(f"      {line}")
            for line in _options(plugin):
                say(f"      option {line}")
            if plugin.citation:
                say(f"      source: {plugin.citation}", "dim")
