package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestEveryEncodingDisassemblesToItsText(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip("needs llvm-mc")
	}
	writeKernels()
	words := regexp.MustCompile(`WORD \$0x(..)(..)(..)(..) // (.*)`).FindAllStringSubmatch(program.text.String(), -1)
	var input strings.Builder
	for _, word := range words {
		fmt.Fprintf(&input, "0x%s 0x%s 0x%s 0x%s\n", word[4], word[3], word[2], word[1])
	}
	command := exec.CommandContext(t.Context(), "llvm-mc", "--disassemble", "-triple=aarch64", "-mattr=+dotprod", "-M=no-aliases")
	command.Stdin = strings.NewReader(input.String())
	output, err := command.CombinedOutput()
	lines := strings.Split(strings.TrimSpace(strings.TrimPrefix(string(output), "\t.text\n")), "\n")
	if err != nil || len(words) == 0 || len(lines) != len(words) {
		t.Fatalf("%d lines for %d instructions: %v", len(lines), len(words), err)
	}
	plain := func(s string) string { return strings.ReplaceAll(strings.Join(strings.Fields(s), " "), ", #0]", "]") }
	for i, word := range words {
		if plain(lines[i]) != plain(word[5]) {
			t.Errorf("%s disassembles to %s", word[0], plain(lines[i]))
		}
	}
	t.Logf("compared %d instructions", len(words))
}
