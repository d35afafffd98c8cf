// Runs Pythia 8's own hard processes: sparticles CARD LEAST_LEPTONS LHE RATE
// LHE gets the events with at least that many electrons and muons. RATE gets the cross
// section of all events in pb, its error, and their number.

#include <algorithm>
#include <fstream>
#include <iostream>
#include <vector>

#include "Pythia8/Pythia.h"

namespace {

// Beyond these, the spectrum gives next to no events, or next to none with enough leptons.
constexpr int kMostFailuresInARow = 100, kMostRejectionsInARow = 20000;
constexpr double kPicobarnsInAMillibarn = 1e9;

bool isLepton(const Pythia8::Particle& particle) {
  return particle.idAbs() == 11 || particle.idAbs() == 13;
}

// Adds the taus' decays to leptons, so that those can be counted before the costly shower. The
// shower must then decay every tau that is left to hadrons.
void decayTausToLeptons(Pythia8::Pythia& pythia) {
  Pythia8::Event &process = pythia.process, &decayed = pythia.event;
  decayed = process;
  pythia.moreDecays();
  for (int tau = 0, size = process.size(); tau < size; ++tau) {
    if (!process[tau].isFinal() || process[tau].idAbs() != 15) continue;
    const std::vector<int> products = decayed[tau].daughterList();
    if (std::none_of(products.begin(), products.end(), [&](int k) { return isLepton(decayed[k]); }))
      continue;
    process[tau].status(-22);
    process[tau].daughters(process.size(), process.size() + products.size() - 1);
    for (int k : products)
      process.append(decayed[k].id(), 23, tau, 0, 0, 0, 0, 0, decayed[k].p(), decayed[k].m());
  }
}

int leptons(const Pythia8::Event& process) {
  int count = 0;
  for (const Pythia8::Particle& particle : process)
    count += particle.isFinal() && isLepton(particle);
  return count;
}

int fail(const std::string& cause) {
  std::cout << "Error: " << cause << std::endl;
  return 1;
}

}  // namespace

int main(int count, char* arguments[]) {
  if (count != 5) return fail("usage: sparticles CARD LEAST_LEPTONS LHE RATE");
  Pythia8::Pythia pythia;
  if (!pythia.readFile(arguments[1]) || !pythia.init()) return fail("Pythia does not start");
  const int leastLeptons = std::stoi(arguments[2]);

  Pythia8::LHAupFromPYTHIA8 writer(&pythia.process, &pythia.info);
  writer.openLHEF(arguments[3]);
  writer.setInit();
  writer.initLHEF();
  long made = 0;
  for (int kept = 0, failures = 0, rejections = 0; kept < pythia.mode("Main:numberOfEvents");) {
    if (!pythia.next()) {
      if (++failures == kMostFailuresInARow) return fail("Pythia makes no event of this spectrum");
      continue;
    }
    ++made, failures = 0;
    decayTausToLeptons(pythia);
    if (leptons(pythia.process) < leastLeptons) {
      if (++rejections == kMostRejectionsInARow)
        return fail("hardly any event of this spectrum has enough leptons for least_leptons");
      continue;
    }
    ++kept, rejections = 0;
    writer.setEvent();
    writer.eventLHEF(false);
  }
  writer.closeLHEF();
  pythia.stat();
  std::ofstream rate(arguments[4]);
  rate << pythia.info.sigmaGen() * kPicobarnsInAMillibarn << ' '
       << pythia.info.sigmaErr() * kPicobarnsInAMillibarn << ' ' << made << '\n';
  return rate.flush() ? 0 : fail("the rate cannot be written; is the disk full?");
}
