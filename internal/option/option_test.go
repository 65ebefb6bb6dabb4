package option

import (
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
)

var flags = Spelling{Columns: "--columns", Label: "--label"}

func TestSprintfFormatsAsFmtDoes(t *testing.T) {
	t.Parallel()
	const format = "%d%% of %.3q in %5s, %v: %s%%"
	args := []any{7, "abcdef", "é", io.EOF, Columns}
	assert.Equal(t, fmt.Sprintf(format, args...), Sprintf(format, args...).String())
}

func TestOnlyNamesAreRespelled(t *testing.T) {
	t.Parallel()
	cause := Errorf("no column %s; set %s", "Options.Columns", Columns)
	const spelled = "no column Options.Columns; set --columns"
	for want, err := range map[string]error{
		spelled:                                  cause,
		"Options.Label: " + spelled + " (again)": fmt.Errorf("%s: %w (again)", "Options.Label", cause),
		cause.Error() + ": " + spelled:           fmt.Errorf("%s: %w", cause.Error(), cause),
		spelled + ", or --label":                 Errorf("%v, or %s", cause, Label),
		spelled + "\nEOF\n--label":               errors.Join(cause, io.EOF, Errorf("%s", Label)),
		"set Options.Columns":                    errors.New("set Options.Columns"),
	} {
		assert.Equal(t, want, flags.Text(TextOf(err)))
		assert.Equal(t, err.Error(), TextOf(err).String())
	}
}

func TestErrorfWraps(t *testing.T) {
	t.Parallel()
	assert.ErrorIs(t, Errorf("%w; set %s", io.EOF, Label), io.EOF)
	assert.NotErrorIs(t, Errorf("%v; set %s", io.EOF, Label), io.EOF)
}

func TestSpellingComesFromTheContext(t *testing.T) {
	t.Parallel()
	assert.Equal(t, "Options.Label", SpellingOf(t.Context()).Name(Label))
	assert.Equal(t, "--label", SpellingOf(WithSpelling(t.Context(), flags)).Name(Label))
}
