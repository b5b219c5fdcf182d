"""The colours of figures and QGIS styles. Lines use Okabe and Ito's colour-blind-safe set."""

ROUTE = "#d55e00"
LEAST_DISTANCE = "#333333"
NO_GO = "#cc79a7"
CATEGORIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")

INK = "#1a1a1a"
LAND = "#e9e4d6"
COAST = "#8f8a7c"
SHALLOWS = "#c4d8cf"
ISOCHRONE = "#5b6b7a"


def speed_ramp(count: int) -> list[str]:
    """Dark for slow, light for fast."""
    from matplotlib import colormaps, colors

    return [colors.to_hex(colormaps["viridis"](0.92 * k / max(count - 1, 1))) for k in range(count)]
