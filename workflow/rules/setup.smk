# Use this checkout's library, here and in the jobs, whether or not it is installed.
LIBRARY = str(ROOT / "workflow")
sys.path.insert(0, LIBRARY)
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [LIBRARY, os.getenv("PYTHONPATH")])))

from voroedge.config import checked_config
from voroedge.errors import InputError

try:
    STUDY = checked_config(config, ROOT / "workflow" / "schemas" / "config.schema.yaml")
except InputError as error:
    raise WorkflowError(str(error)) from None

SCENARIOS = STUDY["scenarios"]
SOURCES = STUDY["sources"]
DATASETS = STUDY["datasets"]
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")


wildcard_constraints:
    scenario="|".join(SCENARIOS),
    rho=r"[0-9.e+]+|inf",
    first=r"\d+",
    last=r"\d+",
    bins=r"\d+",
    ranking="own|averaged",
    pool=r"ttbar|signal|signal_rho[0-9.e+]+",
    dataset=r"[\w-]+",
    part=r"[\w-]+",
    figure=r"fig\d\d",
