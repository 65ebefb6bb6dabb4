// What the radius joins share.
#include "program.h"

// Pairs holds each near pair once, and prints it from both sides, as mamushi does.
template <class Distance> class Pairs {
  struct Pair { uint32_t a, b; Distance distance; };
  std::vector<Pair> pairs;

public:
  void add(uint32_t a, uint32_t b, Distance distance) { pairs.push_back({a, b, distance}); }

  void print(uint32_t objects) const {
    std::vector<size_t> next(objects + 1);
    for (Pair pair : pairs) next[pair.a + 1]++, next[pair.b + 1]++;
    for (uint32_t i = 0; i < objects; i++) next[i + 1] += next[i];
    std::vector<std::pair<Distance, uint32_t>> hits(2 * pairs.size());
    for (Pair pair : pairs) hits[next[pair.a]++] = {pair.distance, pair.b}, hits[next[pair.b]++] = {pair.distance, pair.a};
    Printer out;
    for (size_t query = 0, from = 0; query < objects; from = next[query++]) {
      std::sort(hits.begin() + from, hits.begin() + next[query]);
      for (size_t i = from; i < next[query]; i++) out.print(query, i - from + 1, hits[i].second, hits[i].first);
    }
  }
};
