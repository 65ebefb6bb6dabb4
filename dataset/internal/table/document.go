package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
)

// Document is JSON that is not one value a line: an array of the rows, a GeoJSON collection, or indented values.
type Document struct {
	// Whole is the text on one line, if that could also be one object, as [[1, 2], [3, 4]] could.
	Whole []byte
	// Set is set if it is one line of strings, as a set of tokens is.
	Set bool

	skip  int // the bytes before the first row
	depth int // the brackets that are open there
}

const (
	jsonSpace = " \t\r\n\x1e" // RFC 8142 puts a record separator before each feature
	maxWhole  = 16 << 20
)

// FindDocument looks at the start of a text, which holds its first line and some of what follows.
func FindDocument(head []byte, ended, live bool) (d Document, found bool) {
	text := bytes.TrimLeft(head, "\ufeff"+jsonSpace)
	start := len(head) - len(text)
	if len(bytes.TrimSpace(text)) < 2 || text[0] != '[' && text[0] != '{' || !startsAsJSON(text) {
		return d, false
	}
	var n nesting
	end := slices.IndexFunc(text, func(c byte) bool { n.take(c); return n.depth == 0 || c == '\n' || c == '\r' })
	oneLine := end >= 0 && n.depth == 0
	if text[0] == '{' {
		if at := featuresAt(text); at > 0 {
			return Document{skip: start + at, depth: 2}, true
		}
		return Document{skip: start}, !oneLine || bytes.IndexByte(head[:start], 0x1e) >= 0
	}
	inner := bytes.TrimLeft(text[1:], jsonSpace)
	records := bytes.HasPrefix(inner, []byte("{"))
	if oneLine && !records && (live || inner[0] != '[' && inner[0] != '"' || len(bytes.TrimSpace(text[end+1:])) > 0) {
		return d, false
	}
	d = (Document{skip: start + 1, depth: 1, Set: oneLine && inner[0] == '"'})
	if ended && !records && len(text) <= maxWhole {
		d.Whole = bytes.TrimSpace(bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r"), nil), []byte("\n"), []byte(" ")))
	}
	return d, true
}

// startsAsJSON keeps a list of words or a table that merely starts with a bracket from being taken for JSON.
func startsAsJSON(text []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	for range 4 {
		if _, err := decoder.Token(); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
	return true
}

// featuresAt returns where the first feature of a GeoJSON collection may start, or 0.
func featuresAt(text []byte) int {
	if !bytes.Contains(text, []byte(`"Feature`)) {
		return 0
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		key, err = decoder.Token()
		if key == "features" {
			bracket, _ := decoder.Token()
			at := int(decoder.InputOffset())
			if next, _ := decoder.Token(); bracket == json.Delim('[') && (next == json.Delim('{') || next == json.Delim(']')) {
				return at
			}
			return 0
		} else if err == nil {
			err = decoder.Decode(new(json.RawMessage))
		}
	}
	return 0
}

// nesting follows the brackets of JSON.
type nesting struct {
	depth             int
	inString, escaped bool
}

func (n *nesting) take(c byte) {
	switch {
	case n.escaped:
		n.escaped = false
	case c == '"':
		n.inString = !n.inString
	case n.inString:
		n.escaped = c == '\\'
	case c == '[' || c == '{':
		n.depth++
	case c == ']' || c == '}':
		n.depth--
	}
}

// Rows returns the document in r, whose start FindDocument saw, with one row a line.
func (d Document) Rows(r io.Reader) io.Reader {
	return &documentRows{r: r, skip: d.skip, level: d.depth, nesting: nesting{depth: d.depth}}
}

type documentRows struct {
	nesting
	r              io.Reader
	skip, level    int
	filled, closed bool // the row has begun; the array has ended
}

// Read rewrites the text in place, which never makes it longer.
func (d *documentRows) Read(p []byte) (int, error) {
	n, err := d.r.Read(p)
	skipped := min(n, d.skip)
	d.skip -= skipped
	out := p[:0]
	for _, c := range p[skipped:n] {
		space := c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == 0x1e
		outside, before := !d.inString, d.depth
		d.take(c)
		switch {
		case d.depth < 0, d.closed && before == 0 && !space:
			return len(out), errors.New("more follows the end of the JSON document; keep one document in a file, or write one value a line")
		case d.closed, outside && space && !d.filled:
		case !outside && (c == '\n' || c == '\r'):
			return len(out), errors.New("a JSON string is not closed on its line; close it")
		case outside && space && d.depth == 0, d.depth < d.level:
			out = append(out, '\n')
			d.filled = false
			d.closed = d.level > 0
		case outside && space:
			out = append(out, ' ')
		case outside && c == ',' && d.depth == d.level && d.level > 0:
			if !d.filled {
				return len(out), errors.New("the JSON array has an empty item; remove its comma")
			}
			out, d.filled = append(out, '\n'), false
		default:
			out, d.filled = append(out, c), true
		}
	}
	if errors.Is(err, io.EOF) && d.depth > 0 {
		err = errors.New("the file ends inside the JSON document; fetch or write it again")
	}
	return len(out), err
}
