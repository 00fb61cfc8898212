"""Runs an algorithm of QGIS's OTB provider, and prints what QGIS saw as JSON.

usage: qgis_driver.py OTB_FOLDER APPLICATION_FOLDER ALGORITHM PARAMETERS_AS_JSON WITH_PLUGIN
"""

import json
import sys

from qgis.core import QgsProcessingParameterDefinition, QgsProject, QgsVectorLayer
from qgis_window import start_plugin, start_qgis


def main():
    folder, applications, name, parameters, with_plugin = sys.argv[1:]
    application = start_qgis(folder, applications)
    if with_plugin:
        start_plugin(f"{folder}/share/qgis/python/plugins")
    import processing
    from otbprovider.OtbAlgorithmProvider import OtbAlgorithmProvider
    from processing.core.Processing import Processing

    Processing.initialize()
    registry = application.processingRegistry()
    if registry.providerById("otb") is None:
        registry.addProvider(provider := OtbAlgorithmProvider())
    provider = registry.providerById("otb")
    fields = provider.algorithm(name).parameterDefinitions()
    # The dialog sends every field, the untouched ones with their defaults.
    values = {field.name(): field.defaultValue() for field in fields if not field.isDestination()}
    values.update(
        {field.name(): field.options[field.default] for field in fields if field.type() == "OTBParameterChoice"}
    )
    processing.runAndLoadResults(f"otb:{name}", {**values, **json.loads(parameters)})

    seen = {
        "algorithms": [algorithm.name() for algorithm in provider.algorithms()],
        "keys": [field.name() for field in fields],
        "required": [
            field.name()
            for field in fields
            if not field.flags() & QgsProcessingParameterDefinition.FlagOptional and field.defaultValue() is None
        ],
    }
    for layer in QgsProject.instance().mapLayers().values():
        if isinstance(layer, QgsVectorLayer):
            seen["features"] = layer.featureCount()
            continue
        block = layer.renderer().block(1, layer.extent(), layer.width(), layer.height())
        seen["renderer"] = layer.renderer().type()
        seen["colours"] = [block.color(row, column) for row in range(layer.height()) for column in range(layer.width())]
    print("seen:", json.dumps(seen), flush=True)


if __name__ == "__main__":
    main()
