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

from voroedge.analysis.remote import RemoteFiles, without_secrets
from voroedge.config import checked_config, refuse_misread
from voroedge.core.errors import InputError

# Snakemake logs its command line, and writes the config into each job's script.
REMOTE = RemoteFiles()
arguments, sys.argv[1:] = sys.argv[1:], map(without_secrets, sys.argv[1:])
try:
    if workflow.is_main_process:
        refuse_misread(workflow.overwrite_configfiles, arguments)
    config.update(REMOTE.named(config))
    STUDY = checked_config(config, ROOT / "workflow" / "schemas" / "config.schema.yaml")
except InputError as error:
    raise WorkflowError(str(error)) from None

ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
