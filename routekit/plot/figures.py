"""Whole figures, and saving them."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from routekit.plot.maps import plot_map
from routekit.plot.profiles import plot_speed, plot_waves
from routekit.voyage.route import Route


def sized(figure: Figure | None, width: float, height: float) -> Figure:
    """The figure given, or a new one from pyplot, at a size in inches."""
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure()
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained")
    return figure


def plot_route(route: Route, figure: Figure | None = None) -> Figure:
    """The map, with speed and wave height against time beneath it."""
    figure = sized(figure, 8.0, 8.3)
    chart, speed, waves = figure.subplots(3, height_ratios=(4.6, 1, 1))
    plot_map(route, chart)
    waves.sharex(speed)
    plot_speed(route, speed).set_xlabel("")
    plot_waves(route, waves)
    speed.tick_params(labelbottom=False)
    return figure


def save_figure(draw: Callable[[Figure], object], path: Path, title: str | None) -> None:
    """Draw without pyplot, so that no window or display is needed."""
    figure = Figure()
    draw(figure)
    if title:
        figure.suptitle(title, parse_math=False)
    figure.savefig(path, dpi=150, bbox_inches="tight")
