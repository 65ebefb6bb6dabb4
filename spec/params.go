package spec

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mamushi/mamushi/internal/option"
)

// Params are the key=value pairs of one spec. As with flag.FlagSet, one call both
// declares a key and returns its value, so a registered function must ask for the
// same keys whatever their values are. It is also called with no pairs at all, to
// list its keys. A bad value gives the default, and fails the spec afterwards.
type Params struct {
	given map[string]string
	keys  []Key
	err   error

	data    *description
	fileErr error // in a file that the spec names, and so no fault of the spec
}

// Key describes one option of a spec.
type Key struct {
	Name    string
	Values  string // "N", "X", "TEXT", or the choices, such as "true|false"
	Default string
	Usage   string
}

// Int returns the whole number given for key.
func (p *Params) Int(key string, value int, usage string) int {
	return read(p, Key{key, "N", strconv.Itoa(value), usage}, value, "a whole number", func(text string) (int, bool) {
		n, err := strconv.Atoi(text)
		return n, err == nil
	})
}

// Float returns the number given for key, which is never NaN.
func (p *Params) Float(key string, value float64, usage string) float64 {
	shown := strconv.FormatFloat(value, 'g', -1, 64)
	return read(p, Key{key, "X", shown, usage}, value, "a number", func(text string) (float64, bool) {
		x, err := strconv.ParseFloat(text, 64)
		return x, err == nil && !math.IsNaN(x)
	})
}

// Bool returns whether key is true or false.
func (p *Params) Bool(key string, value bool, usage string) bool {
	return read(p, Key{key, "true|false", strconv.FormatBool(value), usage}, value, "true or false", func(text string) (bool, bool) {
		return text == "true", text == "true" || text == "false"
	})
}

// Text returns the text given for key. It may hold commas only inside parentheses.
func (p *Params) Text(key, value, usage string) string {
	return read(p, Key{key, "TEXT", value, usage}, value, "", func(text string) (string, bool) { return text, true })
}

// Choice returns the one of choices whose String was given for key. The default
// value is a choice whether it is listed or not.
func Choice[E fmt.Stringer](p *Params, key string, value E, usage string, choices ...E) E {
	if !slices.ContainsFunc(choices, func(choice E) bool { return choice.String() == value.String() }) {
		choices = append([]E{value}, choices...)
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = choice.String()
	}
	return read(p, Key{key, strings.Join(names, "|"), value.String(), usage}, value, oneOf(names), func(text string) (E, bool) {
		at := slices.Index(names, text)
		return choices[max(at, 0)], at >= 0
	})
}

// Refuse fails the spec because of the value of key. The reason follows the key in
// the error, as in "must be at least 1".
func (p *Params) Refuse(key, reason string) { p.refuse(key, option.Text{{Literal: reason}}) }

// refuse is Refuse for a reason that names options.
func (p *Params) refuse(key string, reason option.Text) {
	if p.err == nil {
		p.err = option.Errorf("%s %s", key, reason)
	}
}

func read[V any](p *Params, key Key, fallback V, wanted string, parse func(string) (V, bool)) V {
	p.keys = append(p.keys, key)
	text, given := p.given[key.Name]
	if !given {
		return fallback
	}
	value, ok := parse(text)
	if !ok {
		p.Refuse(key.Name, fmt.Sprintf("is %q, and must be %s", text, wanted))
		return fallback
	}
	return value
}

// finish returns the fault in the pairs, once every key has been declared.
func (p *Params) finish() error {
	var known, unknown []string
	for _, key := range p.keys {
		known = append(known, key.Name)
	}
	for key := range p.given {
		if !slices.Contains(known, key) {
			unknown = append(unknown, key)
		}
	}
	switch {
	case unknown == nil:
		return p.err
	case known == nil:
		return fmt.Errorf("unknown key %q; it takes none", slices.Min(unknown))
	}
	return fmt.Errorf("unknown key %q; use %s", slices.Min(unknown), oneOf(known))
}

func oneOf(names []string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// parseSpec splits "name:key=value,...".
func parseSpec(spec string) (string, *Params, error) {
	name, pairs, _ := strings.Cut(spec, ":")
	p := &Params{given: map[string]string{}}
	for _, pair := range splitOutsideParentheses(pairs, ',') {
		key, value, ok := strings.Cut(pair, "=")
		key = strings.TrimSpace(key)
		switch _, twice := p.given[key]; {
		case !ok || key == "":
			return "", nil, fmt.Errorf("%q is not key=value; write name:key=value,key=value", pair)
		case twice:
			return "", nil, fmt.Errorf("key %q is given twice", key)
		}
		p.given[key] = strings.TrimSpace(value)
	}
	return strings.ToLower(strings.TrimSpace(name)), p, nil
}

func splitOutsideParentheses(text string, separator byte) []string {
	if text == "" {
		return nil
	}
	var parts []string
	depth, start := 0, 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '(':
			depth++
		case c == ')' && depth > 0:
			depth--
		case c == separator && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:])
}

// refuseZeros keeps a 0 in a spec from silently meaning the default, as it does
// in a struct of options.
func refuseZeros(p *Params, keys ...string) {
	for _, key := range keys {
		if value, err := strconv.ParseFloat(p.given[key], 64); err == nil && value == 0 {
			p.Refuse(key, "must be above 0")
		}
	}
}
