"""Delphes: the detector, from a card that is installed with it or from the user's."""

from pathlib import Path

from voroedge.inputs.root_files import opened_trees
from voroedge.study.simulation import programs
from voroedge.study.simulation.cards import INSTALLED_CARDS, card_files

# Runs the card as it is, but writes neither the generator's truth nor the bulky tracks and towers.
_AROUND_CARD = """\
source voroedge_card.tcl
set RandomSeed %d
set kept {}
foreach {array name class} $TreeWriter::Branch {
  set is_raw [string first " $class " " GenParticle Track Tower ParticleFlowCandidate "]
  if {$is_raw < 0 && ![string match Gen* $name]} {lappend kept $array $name $class}
}
set TreeWriter::Branch $kept
"""


def simulate_detector(
    hepmc: str, shower_provenance: str, objects: str, provenance: str, card: str, seed: int
) -> None:
    """Delphes's own ROOT file, event for event with `hepmc`."""
    known = programs.read_provenance(shower_provenance)
    if card in INSTALLED_CARDS:
        path = programs.environment() / "cards" / INSTALLED_CARDS[card]
    else:
        path = Path(*card_files(card)).absolute()
    steering = _AROUND_CARD % seed
    with programs.scratch_folder() as folder:
        # A card may name the files beside it.
        for neighbour in path.parent.iterdir():
            if not neighbour.name.startswith("voroedge_"):
                (folder / neighbour.name).symlink_to(neighbour)
        (folder / "voroedge_card.tcl").symlink_to(path)
        (folder / "voroedge_run.tcl").write_text(steering)
        made = folder / "voroedge_events.root"
        command = "DelphesHepMC3", "voroedge_run.tcl", made.name, Path(hepmc).absolute()
        said = programs.run_program("Delphes", *command, folder=folder)
        with opened_trees(made, "Delphes") as trees:
            programs.check_count("Delphes", trees["Delphes"].num_entries, known["events"], said)
        programs.keep(made, objects)
    known["delphes"] = {
        "version": programs.installed_version("delphes"),
        "seed": seed,
        "card": card,
        "card_text": path.read_text(encoding="utf-8", errors="replace"),
        "steering": steering,
    }
    programs.write_provenance(known, provenance)
