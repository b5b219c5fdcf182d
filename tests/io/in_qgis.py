"""Run by the system's Python: open a GeoPackage in QGIS, render it, and print what QGIS sees.

python3 in_qgis.py FILE.gpkg PICTURE.png FROM_TIME TO_TIME
"""

import json
import sys

from qgis import core
from qgis.PyQt.QtCore import QDateTime, QSize, Qt

ON_TOP_FIRST = (
    "waypoints",
    "contacts",
    "route",
    "legs",
    "least_distance",
    "land",
    "shallows",
    "isochrones",
)


def describe(layer, period):
    context = core.QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    temporal = layer.temporalProperties()
    during = temporal.createFilterString(context, period) if temporal.isActive() else ""
    request = core.QgsFeatureRequest().setFilterExpression(during or "false")
    symbols = layer.renderer().symbols(core.QgsRenderContext())
    return {
        "renderer": layer.renderer().type(),
        "colours": [symbol.color().name() for symbol in symbols],
        "labelled": layer.labelsEnabled(),
        "during": [feature.id() for feature in layer.getFeatures(request)],
    }


def render(layers, picture):
    ordered = sorted(layers, key=lambda name: (*ON_TOP_FIRST, name).index(name))
    settings = core.QgsMapSettings()
    settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setLayers([layers[name] for name in ordered])
    settings.setOutputSize(QSize(1000, 760))
    main = next(iter(layers.values()))
    extent = settings.layerExtentToOutputExtent(main, main.extent())
    extent.scale(1.25)
    settings.setExtent(extent)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)


def main(path, picture, *times):
    period = core.QgsDateTimeRange(*(QDateTime.fromString(time, Qt.ISODate) for time in times))
    parts = core.QgsProviderRegistry.instance().querySublayers(path)
    options = core.QgsProviderSublayerDetails.LayerOptions(core.QgsCoordinateTransformContext())
    loaded = {part.name(): part.toLayer(options) for part in parts}
    # As the application does for a file dragged in: QGIS 3.22 resets a new layer's temporal
    # settings, and loads the default style afterwards.
    assert all(layer.isValid() for layer in loaded.values())
    assert all(layer.loadDefaultStyle()[1] for layer in loaded.values() if layer.isSpatial())
    layers = {name: layer for name, layer in loaded.items() if layer.isSpatial()}
    render(layers, picture)
    print(json.dumps({name: describe(layer, period) for name, layer in layers.items()}))


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    main(*sys.argv[1:])
