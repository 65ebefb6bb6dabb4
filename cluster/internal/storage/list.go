package storage

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/mamushi/mamushi/internal/escape"
)

const wildcards = `*?[\`

// Glob returns the sorted paths that match any pattern. As in a shell, a wildcard does not match a leading dot.
func Glob(ctx context.Context, patterns []string) ([]string, error) {
	if len(patterns) == 0 {
		return nil, errors.New("no files are named; give a pattern such as data/*.csv")
	}
	hidden := func(name string) bool { return strings.HasPrefix(filepath.Base(name), ".") }
	var paths []string
	for _, pattern := range patterns {
		// A file is itself, even if its name has brackets.
		if size, err := Size(ctx, pattern); err == nil && (IsLocal(pattern) || size > 0) {
			paths = append(paths, Clean(pattern))
			continue
		}
		found, err := on(ctx, pattern, func(files filesystem.Interface) ([]string, error) {
			return match(ctx, files, strings.ReplaceAll(pattern, "[!", "[^"))
		})
		if err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(name string) bool { return hidden(name) && !hidden(pattern) })
		if len(found) == 0 {
			return nil, escape.InFile(pattern, errors.New("no file matches; check the path"))
		}
		paths = append(paths, found...)
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// Clean returns a path as Glob spells it.
func Clean(name string) string {
	if IsLocal(name) {
		return filepath.Clean(name)
	}
	return name
}

func match(ctx context.Context, files filesystem.Interface, pattern string) ([]string, error) {
	first := strings.IndexAny(pattern, wildcards)
	if !isObjectStore(pattern) || first < 0 || pattern[first] == '*' {
		return files.List(ctx, address(pattern))
	}
	// An object store takes all before the first * for a literal prefix.
	found, err := files.List(ctx, address(pattern[:first]+"*"+pattern[first:]))
	return slices.DeleteFunc(found, func(name string) bool {
		matches, _ := path.Match(pattern, name) // the store has checked the pattern
		return !matches
	}), err
}

// Names lists the files of a folder whose names have a prefix. The folder is empty or ends in a separator.
func Names(ctx context.Context, folder, prefix string) (names []string, err error) {
	if IsLocal(folder) {
		entries, err := os.ReadDir(cmp.Or(folder, "."))
		for _, entry := range entries {
			if strings.HasPrefix(entry.Name(), prefix) {
				names = append(names, entry.Name())
			}
		}
		return names, escape.InFile(folder, err)
	}
	pattern := strings.Map(func(r rune) rune {
		if strings.ContainsRune(wildcards, r) {
			return '*'
		}
		return r
	}, folder+prefix)
	found, err := on(ctx, folder, func(files filesystem.Interface) ([]string, error) { return files.List(ctx, address(pattern+"*")) })
	for _, name := range found {
		if Folder(name) == folder {
			names = append(names, name[len(folder):])
		}
	}
	slices.Sort(names)
	return names, err
}
