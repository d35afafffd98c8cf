"""Delphes: the detector, from a card that is installed with it or from the user's."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import uproot

from voroedge.core.errors import InputError
from voroedge.inputs.root_files import opened_trees
from voroedge.simulation import programs
from voroedge.simulation.detectors import INSTALLED_CARDS, card_changes, card_files
from voroedge.simulation.shower_level import write_shower_level

# Delphes 3.5.1's SimpleCalorimeter reads past the end of an array, for a value that only labels
# pile-up. If the heap ends there it crashes, as one batch did in 11 of 34 runs. So leave room.
_PADDED_HEAP = {"GLIBC_TUNABLES": f"glibc.malloc.top_pad={2**26}"}
# Runs the card as it is, but writes neither the generator's truth nor the bulky tracks and towers.
_AROUND_CARD = """\
set RandomSeed %d
set kept {}
foreach {array name class} $TreeWriter::Branch {
  set is_raw [string first " $class " " GenParticle Track Tower ParticleFlowCandidate "]
  if {$is_raw < 0 && ![string match Gen* $name]} {lappend kept $array $name $class}
}
set TreeWriter::Branch $kept
"""
_WITH_PILE_UP = """\
set has_pile_up 0
foreach name $ExecutionPath {if {$name == "PileUpMerger"} {set has_pile_up 1}}
if {!$has_pile_up} {error "pile_up needs a card that runs the module PileUpMerger"}
set PileUpMerger::PileUpFile voroedge_minimum_bias.pileup
set PileUpMerger::MeanPileUp %r
"""
# Reads the card as Delphes does, and follows the branch Jet back to the module that clusters it.
_JET_RADIUS = """\
proc module {class name {body {}}} {namespace eval ::$name $body}
proc add {name args} {upvar 1 $name values; lappend values {*}$args}
%sforeach {array name class} $TreeWriter::Branch {if {$name eq "Jet"} {set jets $array}}
if {![info exists jets]} {error "the card writes no branch Jet"}
foreach step $ExecutionPath {
  lassign [split $jets /] module output
  if {[info exists ::${module}::ParameterR]} break
  set inputs [set [lindex [info vars ::${module}::*InputArray] 0]]
  foreach name {InputArray JetInputArray} {catch {set inputs [set ::${module}::$name]}}
  set jets [lindex $inputs [expr {max([lsearch -exact $inputs $output] - 1, 0)}]]
}
set file [open voroedge_radius w]
puts $file [set ::${module}::ParameterR]
close $file
"""


def simulate_detector(
    jet_program: str,
    hepmc: str,
    visible: str,
    showered: str,
    showered_provenance: str,
    *files: str,
    card: str,
    seed: int,
    pile_up: float | None = None,
    card_settings: Mapping[str, Mapping[str, Any]] | None = None,
) -> None:
    """Delphes's own ROOT file, and the shower level with the card's jets, event for event.

    files: the minimum-bias file and its provenance if there is pile-up, and then the outputs.
    """
    *minimum_bias, shower_level, shower_provenance, objects, provenance = files
    known = programs.read_provenance(showered_provenance)
    path = _card_path(card)
    changed = "source voroedge_card.tcl\n" + card_changes(card_settings or {})
    steering = changed + _AROUND_CARD % seed + (_WITH_PILE_UP % pile_up if pile_up else "")
    delphes: dict[str, Any] = {"version": programs.installed_version("delphes"), "seed": seed}
    delphes |= {"card": card, "steering": steering}
    with programs.scratch_folder() as folder:
        # A card may name the files beside it.
        for neighbour in path.parent.iterdir():
            if not neighbour.name.startswith("voroedge_"):
                (folder / neighbour.name).symlink_to(neighbour)
        (folder / "voroedge_card.tcl").symlink_to(path)
        if pile_up:
            (folder / "voroedge_minimum_bias.pileup").symlink_to(Path(minimum_bias[0]).absolute())
            delphes |= {
                "pile_up": pile_up,
                "minimum_bias": programs.read_provenance(minimum_bias[1]),
            }
        (folder / "voroedge_run.tcl").write_text(steering)
        made = folder / "voroedge_events.root"
        command = "DelphesHepMC3", "voroedge_run.tcl", made.name, Path(hepmc).absolute()
        said = programs.run_program("Delphes", *command, folder=folder, variables=_PADDED_HEAP)
        with opened_trees(made, "Delphes") as trees:
            programs.check_count("Delphes", trees["Delphes"].num_entries, known["events"], said)
        known["jet_radius"] = _jet_radius(card, changed, folder)
        with uproot.update(made) as file:
            file["settings"] = json.dumps(known | {"delphes": delphes}, indent=1)
        write_shower_level(jet_program, visible, showered, known, shower_level)
        programs.keep(made, objects)
    programs.write_provenance(known, shower_provenance)
    delphes["card_text"] = path.read_text(encoding="utf-8", errors="replace")
    programs.write_provenance(known | {"delphes": delphes}, provenance)


def make_minimum_bias(pile_up: str, provenance: str, events: int, energy: float, seed: int) -> None:
    """The inelastic collisions from which Delphes draws each event's pile-up."""
    card = [f"Beams:eCM = {energy}", "SoftQCD:inelastic = on", f"Main:timesAllowErrors = {events}"]
    card += programs.pythia_run(events, seed)
    converter = programs.environment() / "cards" / "converter_card.tcl"
    with programs.scratch_folder() as folder:
        (folder / "card").write_text("\n".join([*card, ""]))
        command = "DelphesPythia8", converter, "card", "events.root"
        said = programs.run_program("Pythia", *command, folder=folder)
        with opened_trees(folder / "events.root", "Delphes") as trees:
            made = trees["Delphes"].num_entries
        # Delphes skips an event that Pythia aborts.
        if made < events / 2:
            programs.check_count("Pythia", made, events, said)
        programs.run_program("Delphes", "root2pileup", "made", "events.root", folder=folder)
        programs.keep(folder / "made", pile_up)
    pythia = {"version": programs.installed_version("pythia8"), "seed": seed, "card": card}
    programs.write_provenance({"events": made, "pythia": pythia}, provenance)


def _card_path(card: str) -> Path:
    if card in INSTALLED_CARDS:
        return programs.environment() / "cards" / INSTALLED_CARDS[card]
    return Path(*card_files(card)).absolute()


def _jet_radius(card: str, changed: str, folder: Path) -> float:
    (folder / "voroedge_radius.tcl").write_text(_JET_RADIUS % changed)
    try:
        programs.run_program("Tcl", "tclsh", "voroedge_radius.tcl", folder=folder)
        return float((folder / "voroedge_radius").read_text())
    except (InputError, ValueError) as error:
        cause = "its branch Jet leads back to no module that sets ParameterR"
        raise InputError(f"{card}: the jet radius is not known, since {cause}. {error}") from error
