# A checkout uses its own library, here and in the jobs, whether or not it is installed.
LIBRARY = str(ROOT / "workflow")
if Path(LIBRARY, "voroedge").is_dir():
    sys.path.insert(0, LIBRARY)
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [LIBRARY, os.getenv("PYTHONPATH")])))

# With huge pages for its heap, a short job spends less time on page faults.
os.environ.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")

# Snakemake hands the interpreter's path to the shell unquoted; a bare name is safe.
if shlex.quote(sys.executable) != sys.executable:
    folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([folder, *os.get_exec_path()]))

from voroedge.study.jobs.config import checked_config
from voroedge.core.errors import InputError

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
    z_jets=r"\d+",
    first=r"\d+",
    last=r"\d+",
    bins=r"\d+",
    ranking="own|averaged",
    pool=r"ttbar|signal|signal_rho[0-9.e+]+",
    dataset=r"[\w-]+",
    part=r"[\w-]+",
    analysis=r"[\w-]+",
    region=r"[\w-]+",
    signal=r"[\w-]+",
    table="gini|claims",
    topic="taggers|significance|masses|detector",
    case=r"[\w.+]+",
    sample="|".join(STUDY["simulation"]["samples"]),
    spectrum="|".join(STUDY["simulation"]["samples"]),
    suffix="|".join(["", *(f"_{name}" for name in STUDY["simulation"]["detectors"])]),
    detector="|".join(["default", *STUDY["simulation"]["detectors"]]),
    level="partons|shower|detector",
    tagger="rsd|multiscale|blurred|signal",
    process=r"[\w.+-]+",
    batch=r"0|[1-9]\d*",
    figure=r"fig\d\d",
