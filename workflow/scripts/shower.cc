// Runs Pythia 8 on Les Houches events: shower CARD WEIGHTS HEPMC OBJECTS VISIBLE
// WEIGHTS holds the cross section, its error and the weight of each event.
// HEPMC gets the whole record, for Delphes. OBJECTS gets a table of the leptons and the missing
// momentum that a perfect detector would see, and of the decay products that they may have come
// from. VISIBLE gets the other visible particles, for jets.cc. An event that Pythia aborts is
// left empty in all three, so that the later ones keep their places.

#include <array>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <vector>

#include "HepMC3/WriterAscii.h"
#include "Pythia8/Pythia.h"
#include "Pythia8Plugins/HepMC3.h"

namespace {

using Pythia8::Event;
using Pythia8::Particle;
using Pythia8::Vec4;
using Momenta = std::vector<std::array<double, 4>>;

constexpr double kLargestEta = 5, kDressingCone = 0.1;
constexpr int kHardProduct = 23, kTau = 15;

struct Lepton {
  int index;
  Vec4 dressed;
};

bool isPrompt(const Event& event, int index) {
  for (int at = event[index].mother1(); at > 2; at = event[at].mother1())
    if (event[at].isHadron() || event[at].idAbs() == kTau) return false;
  return true;
}

// Photons from the shower can split into soft pairs, which are no leptons of the hard process.
std::vector<Lepton> hardLeptons(const Event& event) {
  std::vector<Lepton> leptons;
  for (const Particle& particle : event) {
    if (particle.statusAbs() != kHardProduct) continue;
    const int last = particle.iBotCopyId();
    for (int index : particle.idAbs() == kTau ? event[last].daughterList() : std::vector{last})
      if (event[index].idAbs() == 11 || event[index].idAbs() == 13)
        leptons.push_back({index, event[index].p()});
  }
  return leptons;
}

// Adds to each lepton the photons that it is nearest to, and returns all else that is visible.
Momenta dress(const Event& event, std::vector<Lepton>& leptons) {
  Momenta rest;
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
      rest.push_back({particle.px(), particle.py(), particle.pz(), particle.e()});
  }
  return rest;
}

class Outputs {
 public:
  explicit Outputs(char* paths[])
      : records(paths[0]), objects(paths[1]), visible(paths[2], std::ios::binary) {
    records.set_precision(8);
    objects.precision(10);
    objects << "event,kind,pid,px,py,pz,energy,first_px\n";
  }

  int written = 0;

  void write(Event& event, const Event& process, const Pythia8::Info* info, double weight) {
    HepMC3::GenEvent record(HepMC3::Units::GEV, HepMC3::Units::MM);
    converter.fill_next_event(event, &record, written, info);
    record.weights() = {weight};
    // Pythia's own figure is an estimate from the events so far.
    auto stated = std::make_shared<HepMC3::GenCrossSection>();
    record.set_cross_section(stated);
    stated->set_cross_section(crossSection, crossSectionError);
    records.write_event(record);

    std::vector<Lepton> leptons = hardLeptons(event);
    const Momenta rest = dress(event, leptons);
    const std::int32_t size = rest.size();
    visible.write(reinterpret_cast<const char*>(&size), sizeof size);
    visible.write(reinterpret_cast<const char*>(rest.data()), size * sizeof rest[0]);
    for (const Lepton& lepton : leptons) row("lepton", event[lepton.index].id(), lepton.dressed);
    Vec4 missing;
    for (const Particle& particle : event)
      if (particle.isFinal() && !particle.isVisible()) missing += particle.p();
    row("missing", 0, missing);
    writePartons(event, process);
    ++written;
  }

  bool close() {
    const bool isWhole = !records.failed() && objects.flush() && visible.flush();
    records.close();
    return isWhole;
  }

  double crossSection = 0, crossSectionError = 0;

 private:
  // These have recoiled against the initial state's radiation, and have not yet radiated. Those of
  // one kind come in the order of the hard process, whose px tells them apart.
  void writePartons(const Event& event, const Event& process) {
    std::map<int, int> lastOfKind;
    for (const Particle& particle : event) {
      if (particle.statusAbs() != kHardProduct) continue;
      int& first = lastOfKind[particle.id()];
      while (++first < process.size())
        if (process[first].statusAbs() == kHardProduct && process[first].id() == particle.id()) {
          row("parton", particle.id(), particle.p(), process[first].px());
          break;
        }
    }
  }

  void row(const char* kind, int pid, const Vec4& p, double firstPx = 0) {
    objects << written << ',' << kind << ',' << pid << ',' << p.px() << ',' << p.py() << ','
            << p.pz() << ',' << p.e() << ',' << firstPx << '\n';
  }

  HepMC3::Pythia8ToHepMC3 converter;
  HepMC3::WriterAscii records;
  std::ofstream objects, visible;
};

// Two protons that pass each other by.
Event emptyEvent(Pythia8::Pythia& pythia) {
  Event event;
  event.init("empty", &pythia.particleData);
  const Vec4 first(0, 0, pythia.info.pzA(), pythia.info.eA());
  const Vec4 second(0, 0, pythia.info.pzB(), pythia.info.eB());
  event.append(90, -11, 0, 0, 0, 0, 0, 0, first + second, pythia.info.eCM());
  event.append(2212, -12, 0, 0, 3, 0, 0, 0, first, pythia.info.mA());
  event.append(2212, -12, 0, 0, 4, 0, 0, 0, second, pythia.info.mB());
  event.append(2212, 14, 1, 0, 0, 0, 0, 0, first, pythia.info.mA());
  event.append(2212, 14, 2, 0, 0, 0, 0, 0, second, pythia.info.mB());
  return event;
}

int fail(const std::string& cause) {
  std::cout << "Error: " << cause << std::endl;
  return 1;
}

}  // namespace

int main(int count, char* arguments[]) {
  if (count != 6) return fail("usage: shower CARD WEIGHTS HEPMC OBJECTS VISIBLE");
  Pythia8::Pythia pythia;
  if (!pythia.readFile(arguments[1]) || !pythia.init()) return fail("Pythia does not start");
  std::ifstream given(arguments[2]);
  Outputs outputs(arguments + 3);
  given >> outputs.crossSection >> outputs.crossSectionError;
  const std::vector<double> weights{std::istream_iterator<double>(given), {}};
  Event empty = emptyEvent(pythia);

  const long events = weights.size();
  const auto leaveEmptyUpTo = [&](long place) {
    while (outputs.written < place) outputs.write(empty, empty, nullptr, weights[outputs.written]);
  };
  for (long call = 0; call < events && !pythia.info.atEndOfFile(); ++call) {
    if (!pythia.next()) continue;
    // Pythia may give up on an event and read the next without a word, so count what it has read.
    const long place = pythia.info.nTried() - 1;
    if (place < outputs.written || place >= events) return fail("Pythia has lost count");
    leaveEmptyUpTo(place);
    outputs.write(pythia.event, pythia.process, &pythia.info, weights[place]);
  }
  leaveEmptyUpTo(events);
  pythia.stat();
  return outputs.close() ? 0 : fail("the events cannot be written; is the disk full?");
}
