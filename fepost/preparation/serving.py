"""Which models and plasticity corrections a material can serve, with their default options."""

import math
from typing import NamedTuple

from fepost import registry
from fepost.errors import InputError
from fepost.interfaces.plasticity import ELASTIC
from fepost.material.tables import Material


class Service(NamedTuple):
    name: str
    lacking: list[str]
    coolest: float = -math.inf
    hottest: float = math.inf

    @property
    def temperatures(self) -> str:
        """Where all the constants are tabulated."""
        if self.coolest == -math.inf:
            return "at any temperature"
        if self.coolest > self.hottest:
            return "at no one temperature"
        return f"at {self.coolest:g} °C" if self.coolest == self.hottest else f"{self.coolest:g} to {self.hottest:g} °C"


def with_every_rule(material: Material) -> Material:
    """With the derivations of all the models that it serves."""
    models = [registry.load("life", service.name) for service in model_services(material) if not service.lacking]
    return material.with_rules({name: rule for model in models for name, rule in model.derivations.items()})


def _service(name: str, material: Material, needs: list[str]) -> Service:
    return Service(name, material.lacking(needs), *material.span(needs))


def model_services(material: Material) -> list[Service]:
    services = []
    for name, plugin in sorted(registry.load_all("life").items()):
        ruled = material.with_rules(plugin.derivations)
        try:
            model = plugin()
            services.append(_service(name, ruled, [*model.needs(ruled), *(ELASTIC if model.uses_strain else ())]))
        except InputError:
            services.append(Service(name, ["options that only a job can give"]))
    return services


def correction_services(material: Material) -> list[Service]:
    rules = sorted(registry.load_all("plasticity").items())
    return [_service(name, material, list(rule.constants)) for name, rule in rules if set(rule.constants) - {*ELASTIC}]
