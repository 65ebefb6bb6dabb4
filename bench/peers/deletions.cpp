// deletions DATA METRIC RADIUS joins lines under levenshtein or hamming, at a radius of 1 or 2,
// as FastSS does (Bocek, Hunt and Stiller, 2007). Two near strings are equal once some letters
// are deleted from each. A letter is one byte.
#include "pairs.h"

constexpr int ID_BITS = 24, BIN_BITS = 10, LONGEST = 256;
constexpr uint64_t ID_MASK = (1 << ID_BITS) - 1;

// Returns the distance, or more than the limit if it is.
int edits(std::string_view a, std::string_view b, int limit, bool indels) {
  while (!a.empty() && !b.empty() && a[0] == b[0]) a.remove_prefix(1), b.remove_prefix(1);
  if (a.empty() || b.empty()) return a.size() + b.size();
  if (limit == 0) return 1;
  int least = edits(a.substr(1), b.substr(1), limit - 1, indels);
  if (indels) least = std::min({least, edits(a.substr(1), b, limit - 1, true), edits(a, b.substr(1), limit - 1, true)});
  return least + 1;
}

uint64_t mix(uint64_t x) { return x *= 0x9E3779B97F4A7C15, (x ^ x >> 29) * 0xBF58476D1CE4E5B9; }

// Calls take with a hash of each variant. Without indels, the other letters keep their places.
template <class Take> void variants(std::string_view text, int radius, bool indels, Take take) {
  int n = text.size();
  uint64_t sums[3][LONGEST + 1];  // of the first letters, moved left by 0, 1 and 2 places
  for (int shift = 0; shift <= radius; shift++) {
    sums[shift][0] = 0;
    for (int i = 0; i < n; i++) sums[shift][i + 1] = sums[shift][i] + mix((i + 2 - shift * indels) << 8 | uint8_t(text[i]));
  }
  if (indels || n < radius) take(indels ? sums[0][n] : 0);
  for (int i = 0; i < n; i++) {
    if (indels && i > 0 && text[i] == text[i - 1]) continue;  // that gave the same variants
    uint64_t head = sums[0][i] - sums[1][i + 1];
    if (indels || radius == 1) take(head + sums[1][n]);
    for (int j = i + 1; radius == 2 && j < n; j++)
      if (!indels || j == i + 1 || text[j] != text[j - 1]) take(head + sums[1][j] + sums[2][n] - sums[2][j + 1]);
  }
}

int main(int, char **arguments) {
  Lines lines(arguments[1]);
  bool indels = !strcmp(arguments[2], "levenshtein");
  int radius = atoi(arguments[3]);
  if (radius < 1 || radius > 2 || lines.size() > ID_MASK) return fputs("the radius must be 1 or 2, for up to 16 million lines\n", stderr), 1;
  std::vector<std::vector<uint64_t>> bins(1 << BIN_BITS), candidates(1 << BIN_BITS);
  for (uint32_t id = 0; id < lines.size(); id++) {
    if (lines[id].size() > LONGEST) return fputs("a line is too long\n", stderr), 1;
    variants(lines[id], radius, indels, [&](uint64_t hash) { bins[hash >> (64 - BIN_BITS)].push_back((hash & ~ID_MASK) | id); });
  }
  std::vector<uint32_t> latest, before;  // a hash table with chains
  for (auto &bin : bins) {
    size_t size = 2;
    while (size < 2 * bin.size()) size *= 2;
    latest.assign(size, 0), before.resize(bin.size());
    for (uint32_t i = 0; i < bin.size(); i++) {
      uint32_t &head = latest[bin[i] >> ID_BITS & (size - 1)];
      for (uint32_t other = before[i] = head; other > 0; other = before[other - 1])
        if (uint64_t differs = bin[i] ^ bin[other - 1]; differs > 0 && differs <= ID_MASK)
          candidates[(bin[i] & ID_MASK) * candidates.size() / lines.size()].push_back((bin[i] & ID_MASK) << 32 | (bin[other - 1] & ID_MASK));
      head = i + 1;
    }
    std::vector<uint64_t>().swap(bin);
  }
  Pairs<int> pairs;
  for (auto &some : candidates) {
    std::sort(some.begin(), some.end());
    some.erase(std::unique(some.begin(), some.end()), some.end());
    for (uint64_t pair : some)
      if (int distance = edits(lines[pair >> 32], lines[uint32_t(pair)], radius, indels); distance <= radius) pairs.add(pair >> 32, pair, distance);
  }
  pairs.print(lines.size());
}
