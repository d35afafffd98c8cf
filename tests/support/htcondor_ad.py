"""Snakemake's command line with no pool behind the plugin: the first job's ad goes to ad.json."""

import json
import os
import subprocess
import sys
from pathlib import Path

import snakemake_executor_plugin_htcondor as plugin
from snakemake.cli import main

# Only the first version of HTCondor's bindings builds an ad without a scheduler.
BUILD = """
import htcondor, json, sys
(ad,) = htcondor.Submit(sys.stdin.read()).jobs(1)
print(json.dumps({key: str(ad[key]) for key in ad}))
"""


class Schedd:
    def submit(self, description):
        command = [sys.executable, "-c", BUILD]
        ad = json.loads(subprocess.check_output(command, input=str(description), text=True))
        timeout = sys._getframe(1).f_locals["self"]._held_timeout
        Path("ad.json").write_text(json.dumps(ad | {"held_timeout": timeout}))
        os._exit(0)


if __name__ == "__main__":
    plugin.htcondor.Schedd = Schedd
    plugin.htcondor.Submit.issue_credentials = lambda _: None
    main(sys.argv[1:])
