// What the peers that are whole programs share: reading their files, and printing hits.
#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <vector>

inline FILE *open_input(const char *path) {
  FILE *file = fopen(path, "rb");
  if (!file) perror(path), exit(1);
  return file;
}

// A matrix file has its shape as two 32-bit numbers, and then its values.
template <class Value> struct Matrix {
  uint32_t rows, columns;
  std::vector<Value> values;

  explicit Matrix(const char *path) {
    FILE *file = open_input(path);
    if (fread(&rows, 4, 1, file) + fread(&columns, 4, 1, file) != 2) exit(1);
    values.resize(size_t(rows) * columns);
    if (fread(values.data(), sizeof(Value), values.size(), file) != values.size()) exit(1);
  }
  const Value *row(size_t i) const { return &values[i * columns]; }
};

struct Lines {
  std::string text;
  std::vector<uint32_t> starts{0};

  explicit Lines(const char *path) {
    FILE *file = open_input(path);
    fseek(file, 0, SEEK_END);
    text.resize(ftell(file));
    rewind(file);
    if (fread(text.data(), 1, text.size(), file) != text.size()) exit(1);
    for (size_t end = 0; (end = text.find('\n', end)) != text.npos;) starts.push_back(++end);
  }
  uint32_t size() const { return starts.size() - 1; }
  std::string_view operator[](uint32_t i) const { return {&text[starts[i]], starts[i + 1] - starts[i] - 1}; }
};

// Printer writes a header, and then the first four columns of mamushi's output.
class Printer {
  char buffer[1 << 16], *at = buffer;

  template <class Number> void put(Number number, char after) {
    at = std::to_chars(at, std::end(buffer), number).ptr;
    *at++ = after;
  }
  void flush() {
    fwrite(buffer, 1, at - buffer, stdout);
    at = buffer;
  }

public:
  Printer() { puts("query\trank\tid\tdistance"); }
  ~Printer() { flush(); }

  template <class Distance> void print(uint32_t query, uint32_t rank, uint32_t id, Distance distance) {
    if (std::end(buffer) - at < 100) flush();
    put(query, '\t'), put(rank, '\t'), put(id, '\t'), put(distance, '\n');
  }
};
