// Command model compares the NEON kernels with their twins, on no hardware at all. It runs the
// jobs of model_test.go under qemu-aarch64, which lists every instruction that they execute, and
// gives each list to llvm-mca. That takes every load to hit the cache, and every branch to be predicted.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

var (
	core     = flag.String("core", "neoverse-n1", "the `processor` that llvm-mca models")
	emulated = flag.String("qemu", "neoverse-n1", "the `processor` that qemu emulates; cortex-a72 lacks dot products")
	suffix   = flag.String("llvm", "", "the `suffix` of LLVM's commands, such as -22; old versions model the cores poorly")
)

const kernelPackage = "github.com/mamushi/mamushi/internal/kernel."

func main() {
	flag.Parse()
	folder, err := os.MkdirTemp("", "model")
	if err != nil {
		log.Fatal(err)
	}
	err = model(filepath.Join(folder, "kernel.test"), filepath.Join(folder, "trace"))
	os.RemoveAll(folder)
	if err != nil {
		log.Fatal(err)
	}
}

// run returns the output of a command.
func run(input string, environment []string, name string, arguments ...string) (string, error) {
	command := exec.Command(name, arguments...)
	var complaints strings.Builder
	command.Env, command.Stdin, command.Stderr = append(os.Environ(), environment...), strings.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %.500s", name, err, &complaints)
	}
	return string(output), nil
}

func model(binary, tracePath string) error {
	if _, err := run("", []string{"GOOS=linux", "GOARCH=arm64"}, "go", "test", "-C", "..", "-c", "-tags", "model", "-o", binary); err != nil {
		return err
	}
	code, err := disassemble(binary)
	if err != nil {
		return err
	}
	// The setting for one instruction at a time has had two names.
	output, err := run("", []string{"QEMU_SINGLESTEP=1", "QEMU_ONE_INSN_PER_TB=1", "GODEBUG=asyncpreemptoff=1", "GOGC=off"},
		"qemu-aarch64", "-cpu", *emulated, "-d", "exec,nochain", "-dfilter", fmt.Sprintf("%#x..%#x", code.first, code.last), "-D", tracePath,
		binary, "-test.run", "TestModel")
	if err != nil {
		return err
	}
	traces, err := code.traces(tracePath)
	if err != nil {
		return err
	}
	jobs := regexp.MustCompile(`(?m)^model\t(.*)\t.*\t(\d+)$`).FindAllStringSubmatch(output, -1)
	if len(jobs) != len(traces) {
		return fmt.Errorf("there are %d traces of %d jobs", len(traces), len(jobs))
	}
	fmt.Printf("%-40s %19s %19s\n%-40s %9s %9s %9s %9s %7s\n", "An element, on "+*core, "instructions", "cycles", "", "Go", "NEON", "Go", "NEON", "ratio")
	for i := 0; i < len(jobs); i += 2 {
		elements, _ := strconv.ParseFloat(jobs[i][2], 64)
		var length, cycles [2]float64
		for level, trace := range traces[i : i+2] {
			cycles[level], err = cyclesOf(trace)
			if err != nil {
				return err
			}
			length[level] = float64(len(trace))
		}
		fmt.Printf("%-40s %9.3f %9.3f %9.3f %9.3f %7.1f\n", jobs[i][1],
			length[0]/elements, length[1]/elements, cycles[0]/elements, cycles[1]/elements, cycles[0]/cycles[1])
	}
	return nil
}

// listing is the instructions of package kernel, by address.
type listing struct {
	instructions      map[uint64]string
	first, last, edge uint64
}

func disassemble(binary string) (*listing, error) {
	output, err := run("", nil, "llvm-objdump"+*suffix, "-d", "--no-show-raw-insn", "--mattr=+dotprod", binary)
	if err != nil {
		return nil, err
	}
	// llvm-mca follows no branch, so any target will do. It would charge 100 cycles for a call.
	target, call := regexp.MustCompile(`0x[0-9a-f]+ <.*`), regexp.MustCompile(`^bl(r?)\t`)
	code, inKernel := &listing{instructions: map[uint64]string{}}, false
	for line := range strings.Lines(output) {
		head, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		address, err := strconv.ParseUint(strings.TrimSuffix(head, ":"), 16, 64)
		switch {
		case err != nil:
		case !strings.HasSuffix(head, ":"):
			inKernel = strings.HasPrefix(rest, "<"+kernelPackage)
			if rest == "<"+kernelPackage+"modelEdge>:" {
				code.edge = address
			}
		case inKernel:
			code.last = address
			if code.first == 0 {
				code.first = address
			}
			code.instructions[address] = call.ReplaceAllString(target.ReplaceAllString(strings.TrimSpace(rest), "0"), "b$1 ")
		}
	}
	return code, nil
}

// traces returns what ran between each two calls of modelEdge.
func (code *listing) traces(path string) (traces [][]string, err error) {
	lines, err := os.ReadFile(path)
	inside := false
	for line := range strings.Lines(string(lines)) {
		fields := strings.SplitN(line, "/", 3)
		if len(fields) < 3 {
			continue
		}
		address, _ := strconv.ParseUint(fields[1], 16, 64)
		if instruction, known := code.instructions[address]; address == code.edge {
			inside = !inside
			if inside {
				traces = append(traces, nil)
			}
		} else if inside && known {
			traces[len(traces)-1] = append(traces[len(traces)-1], instruction)
		}
	}
	return traces, err
}

func cyclesOf(trace []string) (float64, error) {
	output, err := run(strings.Join(trace, "\n"), nil, "llvm-mca"+*suffix, "-mtriple=aarch64", "-mcpu="+*core,
		"-iterations=1", "-instruction-info=false", "-resource-pressure=false")
	if err != nil {
		return 0, err
	}
	var cycles float64
	_, rest, _ := strings.Cut(output, "Total Cycles:")
	_, err = fmt.Sscan(rest, &cycles)
	return cycles, err
}
