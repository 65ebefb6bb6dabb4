package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mamushi/mamushi/dataset"
)

// inputs is a workload in the two formats that the peers know: lines, and a matrix.
type inputs struct {
	data, queries      string // paths
	length             int    // of an object, on average
	texts, textQueries []string
}

func writeInputs(ctx context.Context, folder string, w workload) (in inputs, err error) {
	in.data, in.queries = filepath.Join(folder, "peer-data"), filepath.Join(folder, "peer-queries")
	switch {
	case w.metric == "hamming" && filepath.Ext(w.data) != ".txt":
		_, _, err = rewrite(ctx, dataset.Bits(), w, in, writeWords)
	case w.metric == "levenshtein" || w.metric == "hamming":
		in.texts, in.textQueries, err = rewrite(ctx, dataset.Strings(), w, in, writeLines)
		in.length = len(strings.Join(in.texts, "")) / max(1, len(in.texts))
	case w.metric == "jaccard" && strings.Contains(filepath.Base(w.data), ".fps"):
		_, _, err = rewrite(ctx, dataset.Bits(), w, in, writeFingerprints)
	case w.metric == "jaccard":
		_, _, err = rewrite(ctx, dataset.TokenSets(), w, in, tokenWriter())
	case w.metric == "haversine":
		_, _, err = rewrite(ctx, dataset.Vectors(), w, in, writeMatrix[float64])
	default:
		var rows [][]float64
		if rows, _, err = rewrite(ctx, dataset.Vectors(), w, in, writeMatrix[float32]); err == nil {
			in.length = len(rows[0])
		}
	}
	return in, err
}

func rewrite[T any](ctx context.Context, kind dataset.Kind[T], w workload, in inputs, write func(string, []T) error) (data, queries []T, err error) {
	one := func(from, to string) ([]T, error) {
		set, err := kind.Load(ctx, from, dataset.Options{})
		if err != nil {
			return nil, err
		}
		objects := set.Slice()
		return objects, write(to, objects)
	}
	if data, err = one(w.data, in.data); err == nil && !w.join() {
		queries, err = one(w.queries, in.queries)
	}
	return data, queries, err
}

func writeLines(path string, lines []string) error {
	return os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600)
}

// writeBytePerLetter writes lines with a code of one byte for each letter that is not ASCII.
func writeBytePerLetter(path string, lines []string) error {
	codes := map[rune]byte{}
	var text []byte
	for _, letter := range strings.Join(lines, "\n") + "\n" {
		if letter < utf8.RuneSelf {
			text = append(text, byte(letter))
			continue
		}
		if codes[letter] == 0 {
			if len(codes) == utf8.RuneSelf {
				return errors.New("the strings have too many different letters")
			}
			codes[letter] = byte(utf8.RuneSelf + len(codes))
		}
		text = append(text, codes[letter])
	}
	return os.WriteFile(path, text, 0o600)
}

// writeMatrix writes the shape, and then the values. In float32 that is an .fbin file, and in uint8 a .u8bin.
func writeMatrix[E uint8 | float32 | float64](path string, rows [][]float64) error {
	values := make([]E, 0, len(rows)*len(rows[0]))
	for _, row := range rows {
		for _, x := range row {
			values = append(values, E(x))
		}
	}
	return writeValues(path, len(rows), values)
}

// writeWords writes bit strings as a matrix of 64-bit words.
func writeWords(path string, rows [][]uint64) error {
	return writeValues(path, len(rows), slices.Concat(rows...))
}

func writeValues[E uint8 | uint64 | float32 | float64](path string, rows int, values []E) error {
	data, err1 := binary.Append(nil, binary.LittleEndian, []uint32{uint32(rows), uint32(len(values) / rows)})
	data, err2 := binary.Append(data, binary.LittleEndian, values)
	return errors.Join(err1, err2, os.WriteFile(path, data, 0o600))
}

// writeFingerprints writes a line for each, of the places of its ones.
func writeFingerprints(path string, rows [][]uint64) error {
	var text []byte
	for _, row := range rows {
		for i, word := range row {
			for ; word != 0; word &= word - 1 {
				text = fmt.Append(text, 64*i+bits.TrailingZeros64(word), " ")
			}
		}
		text = append(text, '\n')
	}
	return os.WriteFile(path, text, 0o600)
}

// tokenWriter writes a line for each set, of numbers that mean the same in all its files.
func tokenWriter() func(path string, sets [][]string) error {
	numbers := map[string]int{}
	return func(path string, sets [][]string) error {
		var text []byte
		for _, set := range sets {
			for _, token := range set {
				if _, known := numbers[token]; !known {
					numbers[token] = len(numbers)
				}
				text = fmt.Append(text, numbers[token], " ")
			}
			text = append(text, '\n')
		}
		return os.WriteFile(path, text, 0o600)
	}
}

// queryLines returns vectors as a live stream takes them.
func queryLines(ctx context.Context, path string) (string, error) {
	set, err := dataset.Vectors().Load(ctx, path, dataset.Options{})
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for _, row := range set.Slice() {
		text.WriteString(strings.ReplaceAll(strings.Trim(fmt.Sprint(row), "[]"), " ", ",") + "\n")
	}
	return text.String(), nil
}
