package option

import (
	"context"
	"fmt"
	"strings"
	"unicode"
)

// Text is a message whose options are not spelled yet. It can be sent as JSON.
type Text []Segment

// Segment is either literal text or an option.
type Segment struct {
	Literal string `json:",omitempty"`
	Option  Name   `json:",omitempty"`
}

// Sprintf formats as package fmt does, but keeps the options in any argument that is a
// [Name], a [Text] or an error. The format may not use * or argument indexes.
func Sprintf(format string, args ...any) Text {
	var text Text
	for {
		before, after, _ := strings.Cut(format, "%")
		end := strings.IndexFunc(after, func(r rune) bool { return r == '%' || unicode.IsLetter(r) })
		if end < 0 {
			return append(text, Segment{Literal: format})
		}
		text = append(text, Segment{Literal: before})
		verb := "%" + after[:end+1]
		format = after[end+1:]
		switch {
		case verb == "%%":
			text = append(text, Segment{Literal: "%"})
		case len(args) == 0:
			text = append(text, Segment{Literal: verb})
		default:
			text = append(text, formatArgument(verb, args[0])...)
			args = args[1:]
		}
	}
}

func formatArgument(verb string, arg any) Text {
	if verb == "%s" || verb == "%v" || verb == "%w" {
		switch arg := arg.(type) {
		case Name:
			return Text{{Option: arg}}
		case Text:
			return arg
		case error:
			return TextOf(arg)
		}
	}
	return Text{{Literal: fmt.Sprintf(verb, arg)}}
}

// String spells the options for a Go caller.
func (t Text) String() string { return Spelling(nil).Text(t) }

// Spelling says what to write for each option. One that it lacks keeps its Go name.
type Spelling map[Name]string

// Name spells one option.
func (s Spelling) Name(name Name) string {
	if spelled, ok := s[name]; ok {
		return spelled
	}
	return string(name)
}

// Text spells a message.
func (s Spelling) Text(text Text) string {
	var out strings.Builder
	for _, segment := range text {
		out.WriteString(segment.Literal)
		out.WriteString(s.Name(segment.Option))
	}
	return out.String()
}

// Sprintf formats a message and spells it.
func (s Spelling) Sprintf(format string, args ...any) string {
	return s.Text(Sprintf(format, args...))
}

type spellingKey struct{}

// WithSpelling sets the spelling of what the library returns as plain strings: warnings,
// summaries and advice. Errors need no context, since [TextOf] finds their options.
func WithSpelling(ctx context.Context, s Spelling) context.Context {
	return context.WithValue(ctx, spellingKey{}, s)
}

// SpellingOf returns what [WithSpelling] set, or nil for the Go names.
func SpellingOf(ctx context.Context) Spelling {
	s, _ := ctx.Value(spellingKey{}).(Spelling)
	return s
}

// CutPrefix returns t without a literal prefix, and whether it had that prefix.
func (t Text) CutPrefix(prefix string) (Text, bool) {
	var start string
	rest := t
	for len(rest) > 0 && rest[0].Option == "" {
		start += rest[0].Literal
		rest = rest[1:]
	}
	start, found := strings.CutPrefix(start, prefix)
	return append(Text{{Literal: start}}, rest...), found
}
