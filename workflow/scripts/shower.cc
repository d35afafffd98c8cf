// Runs Pythia 8 on Les Houches events: shower CARD HEPMC OBJECTS
// HEPMC gets the whole record, for Delphes. OBJECTS gets a table of what a perfect detector would
// see, the leptons and jets, and of the decay products that they may have come from.

#include <fstream>
#include <iostream>
#include <vector>

#include "HepMC3/WriterAscii.h"
#include "Pythia8/FJcore.h"
#include "Pythia8/Pythia.h"
#include "Pythia8Plugins/HepMC3.h"

namespace {

using Pythia8::Event;
using Pythia8::Particle;
using Pythia8::Vec4;
namespace fj = fjcore;

// The radius and the threshold are those of the jets in Delphes's CMS card.
constexpr double kJetRadius = 0.5, kLeastJetPt = 20, kLargestEta = 5, kDressingCone = 0.1;

struct Lepton {
  int index;
  Vec4 dressed;
};

bool isPrompt(const Event& event, int index) {
  for (int at = event[index].mother1(); at > 2; at = event[at].mother1())
    if (event[at].isHadron() || event[at].idAbs() == 15) return false;
  return true;
}

// Photons from the shower can split into soft pairs, which are no leptons of the hard process.
std::vector<Lepton> hardLeptons(const Event& event) {
  std::vector<Lepton> leptons;
  for (const Particle& particle : event) {
    const bool isLepton = particle.idAbs() == 11 || particle.idAbs() == 13;
    if (isLepton && particle.statusAbs() == 23) {
      const int last = particle.iBotCopyId();
      leptons.push_back({last, event[last].p()});
    }
  }
  return leptons;
}

// Adds to each lepton the photons that it is nearest to, and returns all else that is visible.
std::vector<fj::PseudoJet> dress(const Event& event, std::vector<Lepton>& leptons) {
  std::vector<fj::PseudoJet> rest;
  for (const Particle& particle : event) {
    if (!particle.isFinal() || !particle.isVisible()) continue;
    Lepton* nearest = nullptr;
    double least = kDressingCone;
    bool isTaken = false;
    for (Lepton& lepton : leptons) {
      isTaken |= lepton.index == particle.index();
      if (particle.id() != 22) continue;
      const double distance = REtaPhi(particle.p(), event[lepton.index].p());
      if (distance < least) least = distance, nearest = &lepton;
    }
    if (nearest && isPrompt(event, particle.index()))
      nearest->dressed += particle.p();
    else if (!isTaken && std::abs(particle.eta()) < kLargestEta)
      rest.emplace_back(particle.px(), particle.py(), particle.pz(), particle.e());
  }
  return rest;
}

template <typename Momentum>
void writeRow(std::ostream& out, int number, const char* kind, int pid, const Momentum& p) {
  out << number << ',' << kind << ',' << pid << ',' << p.px() << ',' << p.py() << ',' << p.pz()
      << ',' << p.e() << '\n';
}

void writeObjects(std::ostream& out, int number, const Event& event) {
  std::vector<Lepton> leptons = hardLeptons(event);
  const fj::JetDefinition antiKt(fj::antikt_algorithm, kJetRadius);
  const fj::ClusterSequence clusters(dress(event, leptons), antiKt);
  for (const Lepton& lepton : leptons)
    writeRow(out, number, "lepton", event[lepton.index].id(), lepton.dressed);
  for (const fj::PseudoJet& jet : fj::sorted_by_pt(clusters.inclusive_jets(kLeastJetPt)))
    writeRow(out, number, "jet", 0, jet);
  // These have recoiled against the initial state's radiation, and have not yet radiated.
  for (const Particle& particle : event)
    if (particle.statusAbs() == 23) writeRow(out, number, "parton", particle.id(), particle.p());
}

int fail(const std::string& cause) {
  std::cout << "Error: " << cause << std::endl;
  return 1;
}

}  // namespace

int main(int count, char* arguments[]) {
  if (count != 4) return fail("usage: shower CARD HEPMC OBJECTS");
  Pythia8::Pythia pythia;
  if (!pythia.readFile(arguments[1]) || !pythia.init()) return fail("Pythia does not start");

  HepMC3::Pythia8ToHepMC3 converter;
  HepMC3::WriterAscii records(arguments[2]);
  records.set_precision(8);
  std::ofstream objects(arguments[3]);
  objects.precision(10);
  objects << "event,kind,pid,px,py,pz,energy\n";

  for (int number = 0; number < pythia.mode("Main:numberOfEvents"); ++number) {
    if (!pythia.next()) return fail("Pythia stopped at event " + std::to_string(number));
    HepMC3::GenEvent record(HepMC3::Units::GEV, HepMC3::Units::MM);
    converter.fill_next_event(pythia, &record, number);
    records.write_event(record);
    writeObjects(objects, number, pythia.event);
  }
  pythia.stat();
  const bool hasFailed = records.failed() || !objects.flush();
  records.close();
  return hasFailed ? fail("the events cannot be written; is the disk full?") : 0;
}
