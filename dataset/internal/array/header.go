package array

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/internal/option"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNpyHeader = 1 << 16
)

var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)[^'"]*['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	npySizes = map[string][]int{"b": {1}, "u": {1, 2, 4, 8}, "i": {1, 2, 4, 8}, "f": {2, 4, 8, 12, 16}}

	idxElements = map[byte]element{
		0x08: uint8s, 0x09: int8s, 0x0b: {kind: 'i', size: 2, bigEndian: true}, 0x0c: {kind: 'i', size: 4, bigEndian: true}, 0x0d: {kind: 'f', size: 4, bigEndian: true}, 0x0e: {kind: 'f', size: 8, bigEndian: true},
	}
)

func elementOf(format string) element {
	switch format {
	case "bvecs", "u8bin":
		return uint8s
	case "i8bin":
		return int8s
	case "ivecs", "ibin":
		return int32s
	}
	return float32s
}

func (a *Array) take(n int) ([]byte, error) {
	b := make([]byte, n)
	_, err := io.ReadFull(a.in, b)
	a.consumed += int64(n)
	return b, err
}

func (a *Array) npyHeader() error {
	damaged := errors.New("this is not a valid .npy header; write the file with numpy.save")
	start, err := a.take(10)
	if err != nil {
		return err
	}
	if string(start[:6]) != npyMagic || start[6] < 1 || start[6] > 3 {
		return damaged
	}
	length := int64(binary.LittleEndian.Uint16(start[8:]))
	if start[6] > 1 {
		high, err := a.take(2)
		if err != nil {
			return err
		}
		length += int64(binary.LittleEndian.Uint16(high)) << 16
	}
	if length > maxNpyHeader {
		return damaged
	}
	header, err := a.take(int(length))
	if err != nil {
		return err
	}
	order := npyOrder.FindSubmatch(header)
	shape := npyShape.FindSubmatch(header)
	if order == nil || shape == nil {
		return damaged
	}
	a.fortran = string(order[1]) == "True"
	if err := a.npyElement(npyType.FindStringSubmatch(string(header))); err != nil {
		return err
	}
	for _, field := range strings.FieldsFunc(string(shape[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return damaged
		}
		a.axes = append(a.axes, n)
	}
	if len(a.axes) == 0 || len(a.axes) > 64 {
		return errors.New("the array has no rows; save a 2-d array with one object a row")
	}
	a.rows, a.axes = a.axes[0], a.axes[1:]
	return nil
}

func (a *Array) npyElement(descr []string) error {
	if descr == nil {
		return errors.New("the array holds records; save them as a table, with pandas.DataFrame(a).to_parquet")
	}
	kind, bigEndian := descr[2], descr[1] == ">"
	size, _ := strconv.Atoi(descr[3]) // objects have no size
	switch {
	case kind == "c":
		return errors.New("the array holds complex numbers; save a.view(a.real.dtype) to compare them as pairs")
	case !slices.Contains(npySizes[kind], size):
		return fmt.Errorf("the array's type is %s; write its items one a line, as print(*map(json.dumps, a.tolist()), sep='\\n') does", input.Quote(descr[1]+kind+descr[3]))
	case kind == "b":
		kind = "u"
	}
	a.element = element{kind: kind[0], size: size, bigEndian: bigEndian}
	return nil
}

func (a *Array) idxHeader() error {
	start, err := a.take(4)
	if err != nil {
		return err
	}
	if !isIDX(start) {
		return option.Errorf("this is not an IDX header; name the format with %s", option.Format)
	}
	sizes, err := a.take(4 * int(start[3]))
	if err != nil {
		return err
	}
	for size := range slices.Chunk(sizes, 4) {
		a.axes = append(a.axes, int64(binary.BigEndian.Uint32(size)))
	}
	a.element = idxElements[start[2]]
	a.rows = a.axes[0]
	a.axes = a.axes[1:]
	return nil
}

func isIDX(head []byte) bool {
	return len(head) >= 4 && head[0] == 0 && head[1] == 0 && idxElements[head[2]].size > 0 && head[3] >= 1 && head[3] <= 8
}

func (a *Array) vecsHeader(e element) error {
	start, err := a.in.Peek(4)
	if err != nil {
		return err
	}
	a.element, a.rows, a.axes = e, -1, []int64{uint32At(start, 0)}
	return nil
}

func (a *Array) binHeader(e element) error {
	start, err := a.take(8)
	a.element, a.rows, a.axes = e, uint32At(start, 0), []int64{uint32At(start, 4)}
	return err
}

func uint32At(b []byte, at int64) int64 { return int64(binary.LittleEndian.Uint32(b[at:])) }
