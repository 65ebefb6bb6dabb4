// nanoflann DATA METRIC K prints the K nearest of each point in 3 dimensions. It searches
// in the order of the leaves, which is far faster than the order given.
#include <cmath>
#include <nanoflann.hpp>

#include "program.h"

struct Cloud : Matrix<float> {
  using Matrix::Matrix;
  size_t kdtree_get_point_count() const { return rows; }
  float kdtree_get_pt(size_t i, size_t axis) const { return values[3 * i + axis]; }
  template <class Box> bool kdtree_get_bbox(Box &) const { return false; }
};

int main(int, char **arguments) {
  Cloud cloud(arguments[1]);
  size_t wanted = atoi(arguments[3]) + 1;  // a point finds itself too
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Cloud>, Cloud, 3, uint32_t> tree(3, cloud, {16});
#if NANOFLANN_VERSION < 0x150
  const auto &leaf_order = tree.vAcc;
#else
  const auto &leaf_order = tree.vAcc_;
#endif
  std::vector<uint32_t> ids(wanted * cloud.rows);
  std::vector<float> squares(ids.size());
  for (uint32_t query : leaf_order) tree.knnSearch(cloud.row(query), wanted, &ids[query * wanted], &squares[query * wanted]);
  Printer out;
  for (uint32_t query = 0; query < cloud.rows; query++)
    for (size_t i = 1; i < wanted; i++) out.print(query, i, ids[query * wanted + i], std::sqrt(squares[query * wanted + i]));
}
