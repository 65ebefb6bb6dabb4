package input

import (
	"fmt"
	"strconv"

	"github.com/mamushi/mamushi/internal/option"
)

// Limits on what a file may hold.
const (
	MaxLine      = 64 << 20 // bytes in a line or a sequence
	MaxDimension = 1 << 20  // numbers, bits or tokens in an object; package metric takes no longer vector
)

// Error is a fault at a known place in a file.
type Error struct {
	Place string // such as "line 3, column 2"
	Err   error
}

func (e *Error) Error() string { return e.Place + ": " + e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an Error at a line.
func Errorf(line int, format string, args ...any) error {
	return &Error{Place: "line " + strconv.Itoa(line), Err: option.Errorf(format, args...)}
}

// Quote shortens and escapes a piece of a file for a one-line message.
func Quote[S string | []byte](s S) string {
	const most = 40
	runes := []rune(string(s[:min(len(s), 4*most+4)]))
	if len(runes) > most {
		return strconv.Quote(string(runes[:most]) + "...")
	}
	return strconv.Quote(string(runes))
}

// Counted returns "1 row" or "2 rows".
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %s", n, Plural(noun))
}

// Plural returns the plural of a noun that names objects.
func Plural(noun string) string {
	if noun == "series" {
		return noun
	}
	return noun + "s"
}
