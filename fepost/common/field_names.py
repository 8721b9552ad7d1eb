"""How a result's fields are named."""

from fepost.solution import Array

Fields = dict[str, Array]


def field_name(quantity: str, model: str) -> str:
    return f"{quantity}_{model.replace('-', '_')}"
