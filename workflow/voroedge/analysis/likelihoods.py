"""An analysis's workspaces: each whole, and as its backgrounds with a patch for the signal."""

import json
from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from voroedge.analysis.results import Results
from voroedge.model.workspace import SIGNAL, Json
from voroedge.stats.histfactory import POI


def likelihood_files(results: Results) -> Iterator[tuple[str, Any]]:
    """Each one's path and content. Signals share their backgrounds where they share their bins."""
    by_region: dict[str, dict[str, tuple[Json, list[Json]]]] = defaultdict(dict)
    for (region, question, signal), answer in results.answers.items():
        if signal and "workspace" in answer and (question == "limit") == results.analysis.has_data:
            yield f"{region}.{signal}.json", answer["workspace"]
            by_region[region][signal] = split(answer["workspace"])
            if (path := results.path(region, question, signal).with_suffix(".bins.json")).exists():
                yield f"{region}/{signal}.bins.json", json.loads(path.read_bytes())
    for region, own in by_region.items():
        backgrounds = [one for one, _ in own.values()]
        is_shared = all(one["channels"] == backgrounds[0]["channels"] for one in backgrounds)
        if is_shared:
            yield (
                f"{region}/backgrounds.json",
                max(backgrounds, key=lambda one: _of_poi(one)["bounds"]),
            )
        for signal, (workspace, patch) in own.items():
            yield from [(f"{region}/{signal}.backgrounds.json", workspace)] * (not is_shared)
            yield f"{region}/{signal}.patch.json", patch


def split(workspace: Json) -> tuple[Json, list[Json]]:
    """Without the signal, and the JSON patch that adds it."""
    backgrounds, patch = deepcopy(workspace), []
    for place, channel in enumerate(backgrounds["channels"]):
        if (samples := channel["samples"])[-1]["name"] == SIGNAL:
            path = f"/channels/{place}/samples/{len(samples) - 1}"
            patch.append({"op": "add", "path": path, "value": samples.pop()})
    config = backgrounds["measurements"][0]["config"]
    used = {
        k["name"]
        for own in backgrounds["channels"]
        for one in own["samples"]
        for k in one["modifiers"]
    }
    config["parameters"] = [one for one in config["parameters"] if one["name"] in (POI, *used)]
    return backgrounds, patch


def _of_poi(workspace: Json) -> Any:
    return workspace["measurements"][0]["config"]["parameters"][0]
