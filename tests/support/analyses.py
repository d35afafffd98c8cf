"""An analysis's jobs in this process, without Snakemake."""

from support.study import checked
from voroedge.analysis.model import model_of
from voroedge.analysis.questions import answer
from voroedge.analysis.results import Results
from voroedge.analysis.settings import Analysis, skim_name
from voroedge.analysis.skimming import skim
from voroedge.analysis.yields import yields_of
from voroedge.config import refuse_unfit_files
from voroedge.core.storage import read_json, write_json


def analysis_of(settings):
    analysis = Analysis("a", checked({"analyses": {"a": settings}})["analyses"]["a"])
    refuse_unfit_files([analysis])
    return analysis


class Run:
    def __init__(self, folder, settings):
        self.analysis, self.folder = analysis_of(settings), folder
        self.results = Results(self.analysis, folder / "a")

    def _skim(self, file, reading):
        if not (path := self.folder / f"{skim_name(file, reading)}.npz").exists():
            skim(file, reading, str(path))
        return path

    def job(self, region, question, signal=None):
        """Its settings and its inputs."""
        samples = self.analysis.samples_for(question, region, signal)
        skims = [
            [self._skim(file, one.settings["reading"]) for file in one.files] for one in samples
        ]
        settings = self.analysis.settings_for(question, region, signal)
        return settings, {f"sample_{k}": one for k, one in enumerate(skims)}

    def model(self, region, question, signal=None):
        settings, inputs = self.job(region, question, signal)
        return model_of(settings, inputs), settings

    def __call__(self, region, question, signal=None):
        path, job = (
            self.results.path(region, question, signal),
            self.model(region, question, signal),
        )
        write_json(yields_of(*job) if question == "yields" else answer(question, *job, []), path)
        return read_json(path)

    def whole(self, *skipped):
        """skipped: questions that get no answer."""
        for region, question, signal in self.analysis.questions():
            if question in skipped:
                write_json(
                    {"error": "none", "warnings": []}, self.results.path(region, question, signal)
                )
            else:
                self(region, question, signal)
        return self.results
