from fepost.toolkit import Settings
from fepost_plugins.writers.meshio_writer import MeshioWriter


class Xdmf(MeshioWriter):
    """life.xdmf, with its arrays in life.h5."""

    Options = Settings  # type: ignore[assignment]

    @property
    def formats(self) -> list[str]:
        return ["xdmf"]
