// prefixes DATA METRIC RADIUS joins sets of numbered words under Jaccard distance, by the prefix, length and
// position filters of Xiao, Wang, Lin and Yu (2008). Two near sets share one of their rarest few words.
#include <cmath>
#include <numeric>

#include "pairs.h"

using Set = std::vector<uint32_t>;

// Returns each line as the ranks of its words, the rarest first.
std::vector<Set> ranked(const Lines &lines, size_t &words) {
  std::vector<Set> sets(lines.size());
  Set some;
  words = 0;
  for (uint32_t i = 0; i < lines.size(); i++) {
    some.clear();
    for (const char *at = lines[i].begin(), *end = lines[i].end(); at < end; at++) {
      at = std::from_chars(at, end, some.emplace_back()).ptr;
      words = std::max<size_t>(words, some.back() + 1);
    }
    sets[i] = some;
  }
  Set counts(words), order(words), rank(words);
  for (Set &set : sets)
    for (uint32_t word : set) counts[word]++;
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) { return counts[a] < counts[b]; });
  for (uint32_t i = 0; i < words; i++) rank[order[i]] = i;
  for (Set &set : sets) {
    for (uint32_t &word : set) word = rank[word];
    std::sort(set.begin(), set.end());
  }
  return sets;
}

double jaccard(const Set &a, const Set &b) {
  size_t shared = 0;
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    uint32_t x = a[i], y = b[j];
    shared += x == y, i += x <= y, j += y <= x;
  }
  return double(a.size() + b.size() - 2 * shared) / (a.size() + b.size() - shared);
}

int main(int, char **arguments) {
  Lines lines(arguments[1]);
  size_t words;
  std::vector<Set> sets = ranked(lines, words);
  double radius = atof(arguments[3]), likeness = 1 - radius;
  auto share = [](double part, size_t size) { return size_t(std::ceil(part * size - 1e-9)); };
  Set order(sets.size()), seen_by(sets.size(), -1);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) { return sets[a].size() < sets[b].size(); });
  struct Posting { uint32_t id, size, rest; };
  std::vector<std::vector<Posting>> lists(words);
  Set needed(2 * sets[order.back()].size() + 1);  // words in common, by the sum of two sizes
  for (size_t sum = 0; sum < needed.size(); sum++) needed[sum] = share(likeness / (1 + likeness), sum);
  Pairs<double> pairs;
  for (uint32_t id : order) {
    const Set &set = sets[id];
    size_t least = share(likeness, set.size());
    for (size_t i = 0; i < set.size() && i + least <= set.size(); i++)
      for (auto other = lists[set[i]].rbegin(); other != lists[set[i]].rend() && other->size >= least; other++) {
        if (std::min<size_t>(set.size() - i, other->rest) < needed[set.size() + other->size] || seen_by[other->id] == id) continue;
        seen_by[other->id] = id;
        if (double distance = jaccard(set, sets[other->id]); distance <= radius) pairs.add(id, other->id, distance);
      }
    // Later sets are no smaller, so they must share more.
    for (size_t i = 0; i < set.size() && i + share(2 * likeness / (1 + likeness), set.size()) <= set.size(); i++)
      lists[set[i]].push_back({id, uint32_t(set.size()), uint32_t(set.size() - i)});
  }
  pairs.print(sets.size());
}
