// Runs Pythia 8's own hard processes: sparticles CARD LEAST_LEPTONS LHE RATE
// LHE gets the events with at least that many electrons, muons and taus. RATE gets the cross
// section of all events in pb, its error, and their number.

#include <fstream>
#include <iostream>

#include "Pythia8/Pythia.h"

namespace {

// Beyond these, the spectrum gives next to no events, or next to none with enough leptons.
constexpr int kMostFailuresInARow = 100, kMostRejectionsInARow = 20000;
constexpr double kPicobarnsInAMillibarn = 1e9;

int leptons(const Pythia8::Event& process) {
  int count = 0;
  for (const Pythia8::Particle& particle : process)
    count += particle.isFinal() && particle.isLepton() && particle.isCharged();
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
