// Plain C for the workloads on which it beats every library that we tried. peers.py
// compiles it with -O3 -march=native. Each search writes the k least distances in order.
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Puts a distance among the k best, and returns the worst of those.
static inline double keep(double *best, int k, double distance) {
  int at = k - 1;
  for (; at > 0 && best[at - 1] > distance; at--) best[at] = best[at - 1];
  best[at] = distance;
  return best[k - 1];
}

#define L1_SCAN(name, Coordinate, Sum, magnitude)                                        \
  void name(const Coordinate *rows, int count, int length, const Coordinate *query,      \
            int queries, int k, double *best) {                                          \
    for (int q = 0; q < queries; q++, query += length, best += k) {                      \
      double worst = best[k - 1];                                                        \
      const Coordinate *row = rows;                                                      \
      for (int r = 0; r < count; r++, row += length) {                                   \
        Sum sum = 0;                                                                     \
        for (int i = 0; i < length; i++) sum += magnitude(row[i] - query[i]);            \
        if (sum < worst) worst = keep(best, k, sum);                                     \
      }                                                                                  \
    }                                                                                    \
  }

L1_SCAN(l1_uint8, uint8_t, int, abs)
L1_SCAN(l1_float32, float, float, fabsf)

enum { RUN = 64 };

// Jaccard distances by an inverted index. Lists and queries are compressed rows, and a
// query has at most 255 members.
void jaccard(const int *list_starts, const int *lists, const int *sizes, int count,
             const int *query_starts, const int *members, int queries, int k, double *best) {
  uint8_t *restrict overlaps = malloc(count + RUN);
  for (int q = 0; q < queries; q++, best += k) {
    memset(overlaps, 0, count + RUN);
    int size = query_starts[q + 1] - query_starts[q];
    for (const int *member = members + query_starts[q], *last = member + size; member < last; member++)
      for (const int *set = lists + list_starts[*member], *end = lists + list_starts[*member + 1]; set < end; set++)
        overlaps[*set]++;
    // To beat the worst so far, a set must share more than that share of the query.
    double worst = best[k - 1];
    int least = 0;
    for (int first = 0; first < count; first += RUN) {
      uint8_t highest = 0;
      for (int i = 0; i < RUN; i++)
        if (overlaps[first + i] > highest) highest = overlaps[first + i];
      for (int set = first; highest >= least && set < first + RUN && set < count; set++) {
        if (overlaps[set] < least) continue;
        int in_either = size + sizes[set] - overlaps[set];
        double distance = in_either ? (double)(in_either - overlaps[set]) / in_either : 0;
        if (distance < worst && (worst = keep(best, k, distance)) <= 1) least = (int)((1 - worst) * size - 1e-9) + (size > 0);
      }
    }
  }
  free(overlaps);
}

enum { LANES = 16 };

static inline float least(float a, float b) { return a < b ? a : b; }
static inline float most(float a, float b) { return a > b ? a : b; }

// The cost of a split or a merge that brings in x, between its neighbours a and b.
static inline float step(float x, float a, float b) { return 1 + most(0, most(x - most(a, b), least(a, b) - x)); }

// Move-Split-Merge at a cost of 1, with a series in each SIMD lane. A block holds LANES
// series, value by value. It is given up once a whole row of its tables is too far.
void msm(const float *blocks, int count, int length, const float *query, int queries, int k, double *best) {
  float(*restrict row)[LANES] = malloc(length * sizeof *row);
  for (int q = 0; q < queries; q++, query += length, best += k)
    for (int first = 0; first < count; first += LANES) {
      const float(*restrict y)[LANES] = (const void *)(blocks + (long)first * length);
      for (int l = 0; l < LANES; l++) row[0][l] = fabsf(query[0] - y[0][l]);
      for (int j = 1; j < length; j++)
        for (int l = 0; l < LANES; l++) row[j][l] = row[j - 1][l] + step(y[j][l], query[0], y[j - 1][l]);
      int open = 1;
      for (int i = 1; i < length && open; i++) {
        float x = query[i], earlier = query[i - 1], diagonal[LANES], left[LANES], lowest[LANES];
        for (int l = 0; l < LANES; l++) {
          diagonal[l] = row[0][l];
          lowest[l] = left[l] = row[0][l] += step(x, earlier, y[0][l]);
        }
        for (int j = 1; j < length; j++)
#pragma omp simd
          for (int l = 0; l < LANES; l++) {
            float above = row[j][l], cell = least(diagonal[l] + fabsf(x - y[j][l]), above + step(x, earlier, y[j][l]));
            row[j][l] = left[l] = least(cell, left[l] + step(y[j][l], x, y[j - 1][l]));
            diagonal[l] = above;
            lowest[l] = least(lowest[l], left[l]);
          }
        open = 0;
        for (int l = 0; l < LANES; l++) open |= lowest[l] < best[k - 1];
      }
      for (int l = 0; open && l < LANES && first + l < count; l++)
        if (row[length - 1][l] < best[k - 1]) keep(best, k, row[length - 1][l]);
    }
  free(row);
}
