#!/usr/bin/env bash
# Installs the package alone. Its full list of dependencies serves lepton colliders and higher
# orders too, and cannot be met on a mirror that lacks one of those.
set -euo pipefail
package='mg5amcnlo=3.5.7=py311*'
address=$(conda search --json --override-channels --channel conda-forge "$package" |
    python -c 'import json, sys; print(json.load(sys.stdin)["mg5amcnlo"][-1]["url"])')
conda install --yes --quiet --prefix "$CONDA_PREFIX" "$address"
