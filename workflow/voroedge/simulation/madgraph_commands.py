"""What MadGraph is told for a request: its commands, and the routine that biases a sample."""

from typing import Any

from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.requests import Request

BIAS_FILE = "bias.f"

# A region is served best by a bias like the square root of an event's chance to enter it. The
# shower blurs the missing pT so much that powers from 2 to 4 did equally well for ttbar.
_BIAS_POWER = 3
# MadGraph calls this for each point, and with `changes_rate` off notes the result in the event.
_BIAS_ROUTINE = """\
      subroutine bias_wgt_custom(p, original_weight, bias_weight)
      implicit none
      include 'nexternal.inc'
      double precision p(0:3, nexternal), original_weight, bias_weight
      double precision stored, x, y
      logical changes_rate, needs_event
      common/bias/stored, changes_rate, needs_event
      logical jets(nexternal), photons(nexternal), leptons(nexternal)
      logical bottoms(nexternal), neutrinos(nexternal)
      logical heavy(nexternal), onia(nexternal), cut(nexternal)
      common/to_specisa/jets, photons, leptons, bottoms, neutrinos,
     &  heavy, onia, cut
      changes_rate = .false.
      x = sum(p(1, :), mask={favoured})
      y = sum(p(2, :), mask={favoured})
      bias_weight = min(hypot(x, y) / {pt:.8f}d0, 1d0)**{power}
      x = sum(hypot(p(1, :), p(2, :)), mask=jets .or. bottoms)
      if (x < {ht:.8f}d0) then
        bias_weight = bias_weight * (x / {ht:.8f}d0)**2
      end if
      bias_weight = max(bias_weight, 1d0 / {factor:.8f}d0)
      return
      end
"""


def commands(request: Request, energy: float, seed: int) -> dict[str, list[str]]:
    """What makes the `gridpack`, and for a signal what measures its `production`."""
    process = PROCESSES[request["process"]]
    settings: dict[str, Any] = {"ebeam": energy / 2, "iseed": seed, "use_syst": False}
    for block, key, members in (
        ("mass", "masses", process.chain),
        ("decay", "widths", process.chain[:-1]),
    ):
        for member, value in zip(members, request.get(key, ()), strict=False):
            settings |= {f"{block} {code}": value for code in member.codes}
    for code in process.off_shell:
        settings |= {f"mass {code}": request["slepton_mass"], f"decay {code}": request["widths"][2]}

    def launch(first: str, /, *others: str, **more: Any) -> list[str]:
        # One number for all, so that the events state one cross section.
        asked = [f"generate {first}{' @1' * bool(others)}"]
        asked += [f"add process {other} @1" for other in others]
        changes = [f"set {key} {value}" for key, value in (settings | more).items()]
        return [*process.model, *asked, "output run -nojpeg", "launch", "0", *changes, "0"]

    bias = {"custom_fcts": BIAS_FILE} if "bias" in request else {}
    made = {"gridpack": launch(*process.diagrams, gridpack=True, **process.cuts, **bias)}
    if process.production:
        made["production"] = launch(process.production, nevents=1000)
    return made


def bias_routine(request: Request) -> str:
    favoured = PROCESSES[request["process"]].favoured
    return _BIAS_ROUTINE.format(favoured=favoured, power=_BIAS_POWER, **{"ht": 0} | request["bias"])
