"""A result that can show itself. What draws is imported only when it is asked for."""

from typing import TYPE_CHECKING

from fepost.results.result import Result

if TYPE_CHECKING:
    from fepost.viewing.contours import Picture


class ViewableResult(Result):
    """What `fepost.run` and `fepost.load_result` return."""

    def plot(self, quantity: str = "life", model: str | None = None) -> "Picture":
        """A contour picture of "life", "damage" or another field. A notebook shows it; `.save(path)` writes it."""
        from fepost.viewing.contours import contour_of

        return contour_of(self, quantity, model or self.models[0])

    def _repr_html_(self) -> str:
        from fepost.report.page import notebook_summary

        return notebook_summary(self)
