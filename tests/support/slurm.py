"""A real Slurm of one node, in namespaces of its own, so that it sees no network and dies whole."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

from support.study import ROOT

QUICK_PROFILE = ["--profile", ROOT / "config/profiles/slurm", "--slurm-status-command=squeue"]
QUICK_PROFILE += [
    "--slurm-init-seconds-before-status-checks=2",
    "--seconds-between-status-checks=1",
]

_PROGRAMS = ["slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter"]
_NAMESPACES = ["--net", "--mount", "--pid"]

# The second address is for getaddrinfo, which ignores a machine that has only 127.0.0.1.
_START = """
mount --bind "$1" /etc/slurm
ip link set lo up && ip address add 127.0.0.2/8 dev lo
cd /etc/slurm && mungekey --create --keyfile key
munged --key-file="$1/key" --socket="$1/socket" --pid-file="$1/pid" --log-file="$1/log" \
    --seed-file="$1/seed"
slurmctld -c && slurmd -c -N localhost
while sleep 1; do :; done
"""


def why_not():
    if missing := [name for name in _PROGRAMS if not shutil.which(name)]:
        return f"a local Slurm needs {', '.join(missing)}; .ci/run names the Debian packages"
    if os.geteuid() or subprocess.run(["unshare", *_NAMESPACES, "--fork", "true"]).returncode:
        return "a local Slurm needs root and the right to make namespaces"
    return None


def _settings(folder):
    settings = {
        "ClusterName": "test",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={folder}/socket",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU_Memory",
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "batch_sched_delay=0",
        "MailProg": "/bin/true",
        "MinJobAge": 3600,
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "all Nodes=ALL Default=YES",
    }
    for daemon in "Slurmctld", "Slurmd":
        settings |= {f"{daemon}{kind}File": folder / f"{daemon}.{kind}" for kind in ("Pid", "Log")}
    return "".join(f"{key}={value}\n" for key, value in settings.items())


@contextmanager
def cluster():
    """Yields the words to put before a command that is to reach it."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "slurm.conf").write_text(_settings(folder))
        start = ["unshare", *_NAMESPACES, "--kill-child", "--mount-proc", "sh", "-ec", _START]
        holder = subprocess.Popen([*start, "sh", folder])
        try:
            for _ in range(150):
                time.sleep(0.2)
                assert holder.poll() is None, "Slurm did not start"
                for first in psutil.Process(holder.pid).children():
                    enter = ["nsenter", f"--target={first.pid}", *_NAMESPACES]
                    if (folder / "Slurmd.Pid").exists() and "idle" in ask(enter, "sinfo"):
                        yield enter
                        return
            raise TimeoutError("the Slurm node did not come up")
        finally:
            holder.kill()
            holder.wait()


def ask(enter, *command):
    return subprocess.run([*enter, *command], capture_output=True, text=True, timeout=60).stdout
