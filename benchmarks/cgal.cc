// CGAL's Delaunay triangulation as its manual advises: exact predicates, and all points at once.
#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_triangulation_3.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include <vector>

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;

// Returns the number of distinct points.
extern "C" long triangulate(const double* at, long count, long dimension) {
  if (dimension == 2) {
    std::vector<Kernel::Point_2> points;
    points.reserve(count);
    for (long row = 0; row < count; ++row, at += 2) points.emplace_back(at[0], at[1]);
    return CGAL::Delaunay_triangulation_2<Kernel>(points.begin(), points.end()).number_of_vertices();
  }
  std::vector<Kernel::Point_3> points;
  points.reserve(count);
  for (long row = 0; row < count; ++row, at += 3) points.emplace_back(at[0], at[1], at[2]);
  return CGAL::Delaunay_triangulation_3<Kernel>(points.begin(), points.end()).number_of_vertices();
}
