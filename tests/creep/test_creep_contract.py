from fepost.testing.creep import CreepContract
from fepost_plugins.creep.ductility import Ductility
from fepost_plugins.creep.time_fraction import TimeFraction

SHELVES = {"creep_ductility_upper": 0.2, "creep_ductility_rate": 1e-6, "creep_ductility_exponent": 1.5}


class TestTimeFraction(CreepContract):
    rule = TimeFraction


class TestDuctility(CreepContract):
    rule = Ductility
    material = {"name": "GH4169", "creep_ductility": 0.02}  # noqa: RUF012


class TestDuctilityWithShelves(CreepContract):
    rule = Ductility
    material = {"name": "GH4169", "creep_ductility": 0.02} | SHELVES
