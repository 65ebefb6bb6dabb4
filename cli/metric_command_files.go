package cli

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// digest sums up the program and the files that its arguments name, so that a checkpoint can
// tell when a script has been edited. It is empty without a command.
func (m *metricCommand) digest() string {
	if m.program == nil {
		return ""
	}
	words, _ := splitWords(m.line) // it has been split before
	program, _ := exec.LookPath(words[0])
	names := []string{program}
	for _, word := range words[1:] {
		// A name may be part of a word, as in --costs=costs.csv or sh -c 'python3 distance.py'.
		parts := strings.FieldsFunc(word, func(r rune) bool { return r == '=' || r == ' ' })
		names = append(append(names, word), parts...)
	}
	sum := sha256.New()
	for _, name := range slices.Compact(names) {
		if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
			fmt.Fprintf(sum, "%d ", info.Size())
			copyFile(sum, name)
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// copyFile skips what cannot be read, as a program may be that can still be run.
func copyFile(w io.Writer, name string) {
	if file, err := os.Open(name); err == nil {
		defer file.Close()
		_, _ = io.Copy(w, file)
	}
}
