package cluster

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/mamushi/mamushi/internal/escape"
	"github.com/mamushi/mamushi/internal/option"
)

// A runner passes on only the text of a worker's error, wrapped in its own. So the message goes
// between these marks as the JSON of an option.Text, which keeps its options and has no < or line end.
const faultStart, faultEnd = "<mamushi>", "</mamushi>"

// markFault is deferred by a DoFn, so that [Cause] can find its error again.
func markFault(err *error) {
	if *err == nil {
		return
	}
	text := slices.Clone(option.TextOf(*err))
	for i := range text {
		text[i].Literal = escape.Terminal(text[i].Literal)
	}
	encoded, _ := json.Marshal(text) // cannot fail on strings
	*err = fmt.Errorf("%s%s%s", faultStart, encoded, faultEnd)
}

// Cause takes the error of a failed pipeline, and returns the one line with which a
// step of this package failed, such as the file and line of a bad object. It returns
// any other error as it is.
func Cause(err error) error {
	if err == nil {
		return nil
	}
	_, rest, _ := strings.Cut(err.Error(), faultStart)
	encoded, _, _ := strings.Cut(rest, faultEnd)
	var text option.Text
	if json.Unmarshal([]byte(encoded), &text) != nil {
		return err
	}
	return option.Errorf("%s", text)
}
