// multi-index DATA METRIC RADIUS joins bit strings of 64 or 256 bits by multi-index hashing
// (Norouzi, Punjani and Fleet, 2012). Two near strings are nearer still in some part of 16 bits.
#include <array>

#include "pairs.h"

constexpr int KEYS = 1 << 16;

template <int WORDS> void join(const Matrix<uint64_t> &data, int radius) {
  using Bits = std::array<uint64_t, WORDS>;
  constexpr int parts = 4 * WORDS;
  auto key = [](const uint64_t *words, int part) -> uint16_t { return words[part / 4] >> part % 4 * 16; };
  auto reach = [&](int part) { return radius / parts - (part > radius % parts); };
  std::vector<Bits> sorted(data.rows);
  std::vector<uint32_t> ids(data.rows);
  Pairs<int> pairs;
  for (int part = 0; part < parts && reach(part) >= 0; part++) {
    std::vector<uint32_t> starts(KEYS + 2);
    for (uint32_t i = 0; i < data.rows; i++) starts[key(data.row(i), part) + 2]++;
    for (int i = 1; i < KEYS + 2; i++) starts[i] += starts[i - 1];
    for (uint32_t i = 0; i < data.rows; i++) {
      uint32_t at = starts[key(data.row(i), part) + 1]++;
      memcpy(&sorted[at], data.row(i), sizeof(Bits));
      ids[at] = i;
    }
    auto check = [&](uint32_t i, uint32_t j) {
      int distance = 0;
      for (int w = 0; w < WORDS; w++) distance += __builtin_popcountll(sorted[i][w] ^ sorted[j][w]);
      for (int earlier = 0; earlier < part && distance <= radius; earlier++)
        if (__builtin_popcount(key(sorted[i].data(), earlier) ^ key(sorted[j].data(), earlier)) <= reach(earlier)) return;
      if (distance <= radius) pairs.add(ids[i], ids[j], distance);
    };
    std::vector<int> flips;
    for (int flip = 0; flip < KEYS; flip++)
      if (__builtin_popcount(flip) <= reach(part)) flips.push_back(flip);
    std::vector<Bits> near;
    std::vector<uint32_t> places;
    for (int bucket = 0; bucket < KEYS; bucket++) {
      // The bucket and its later neighbours go into one list, for one long loop.
      near.clear(), places.clear();
      for (int flip : flips)
        if (int other = bucket ^ flip; other >= bucket)
          for (uint32_t j = starts[other]; j < starts[other + 1]; j++) near.push_back(sorted[j]), places.push_back(j);
      const Bits *list = near.data();
      for (size_t i = 0, own = starts[bucket + 1] - starts[bucket], all = near.size(); i < own; i++) {
        Bits query = list[i];
        for (size_t j = i + 1; j < all; j++) {
          int some = 0;
          for (int w = 0; w < std::min(WORDS, 2); w++) some += __builtin_popcountll(query[w] ^ list[j][w]);
          if (__builtin_expect(some <= radius, 0)) check(places[i], places[j]);
        }
      }
    }
  }
  pairs.print(data.rows);
}

int main(int, char **arguments) {
  Matrix<uint64_t> data(arguments[1]);
  if (data.columns != 1 && data.columns != 4) return fputs("the strings must have 64 or 256 bits\n", stderr), 1;
  (data.columns == 1 ? join<1> : join<4>)(data, atoi(arguments[3]));
}
