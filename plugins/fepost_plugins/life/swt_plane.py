from fepost.interfaces.life import LifeModel
from fepost_plugins.life._sources import THESIS
from fepost_plugins.life.swt import Swt


class SwtPlane(Swt):
    """Smith-Watson-Topper on the plane of greatest normal strain range, whatever the job's `equivalent`."""

    citation = f"Socie (1987), as given in {THESIS}, chapter 3"
    Options = LifeModel.Options  # type: ignore[assignment]
