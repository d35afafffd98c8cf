// Clusters the particles that shower.cc left over into anti-kT jets: jets VISIBLE RADIUS TABLE

#include <array>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "Pythia8/FJcore.h"

// The threshold of the jets in Delphes's cards.
constexpr double kLeastJetPt = 20;

int main(int count, char* arguments[]) {
  if (count != 4) return std::cout << "Error: usage: jets VISIBLE RADIUS TABLE\n", 1;
  std::ifstream visible(arguments[1], std::ios::binary);
  const fjcore::JetDefinition antiKt(fjcore::antikt_algorithm, std::stod(arguments[2]));
  std::ofstream table(arguments[3]);
  table.precision(10);
  table << "event,pid,px,py,pz,energy\n";

  std::int32_t size;
  for (int number = 0; visible.read(reinterpret_cast<char*>(&size), sizeof size); ++number) {
    std::vector<std::array<double, 4>> momenta(size);
    if (!visible.read(reinterpret_cast<char*>(momenta.data()), size * sizeof momenta[0]))
      return std::cout << "Error: " << arguments[1] << " is cut short\n", 1;
    std::vector<fjcore::PseudoJet> particles;
    for (const auto& [px, py, pz, energy] : momenta) particles.emplace_back(px, py, pz, energy);
    const fjcore::ClusterSequence clusters(particles, antiKt);
    for (const auto& jet : fjcore::sorted_by_pt(clusters.inclusive_jets(kLeastJetPt)))
      table << number << ",0," << jet.px() << ',' << jet.py() << ',' << jet.pz() << ',' << jet.e()
            << '\n';
  }
  if (!visible.eof()) return std::cout << "Error: " << arguments[1] << " cannot be read\n", 1;
  if (!table.flush()) return std::cout << "Error: the jets cannot be written\n", 1;
}
