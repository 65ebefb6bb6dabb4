package spec

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/internal/escape"
	"github.com/mamushi/mamushi/internal/option"
)

// ReadPart reads a further file of the data that d came from. [Domain.Read] would
// adapt the file to d's schema, as it does queries. This reads it as [ReadData] would, and
// refuses it unless [Domain.Concat] takes it. The result has the Domain of both.
func (d *Domain) ReadPart(src *dataset.Source) (*Data, error) {
	about := d.description
	var err error
	about.Content, err = src.Content()
	if err != nil {
		return nil, err
	}
	if err := d.description.sameContent(about); err != nil {
		return nil, fmt.Errorf("%s: %w", escape.Terminal(src.Name()), err)
	}
	data, schema, err := d.binding.read(src, nil)
	if err != nil {
		return nil, err
	}
	about.Schema = schema
	data.domain, err = d.concat(about)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", escape.Terminal(src.Name()), err)
	}
	return data, nil
}

// Concat returns the Domain of d's data followed by next's. It is an error if the two
// were not read alike: under one metric, with objects of one kind and size from the
// same columns. The second may lack the header of the first.
func (d *Domain) Concat(next *Domain) (*Domain, error) { return d.concat(next.description) }

func (d *Domain) concat(next description) (*Domain, error) {
	about := d.description
	if about.Spec != next.Spec || !reflect.DeepEqual(about.Tables, next.Tables) {
		return nil, fmt.Errorf("its metric %q is not that of the data before it, %q", next.Spec, about.Spec)
	}
	if err := about.sameContent(next); err != nil {
		return nil, err
	}
	if about.Schema == nil || next.Schema == nil {
		return nil, errors.New("objects that came from no file cannot be joined with others")
	}
	first, second := *about.Schema, *next.Schema
	if second.Columns == nil {
		second.Columns = first.Columns
	}
	if first.Separators != "" && strings.HasPrefix(second.Separators, first.Separators[:1]) {
		// After the data's own separator come those that no token holds, in either part.
		first.Separators = strings.Map(func(r rune) rune {
			if strings.ContainsRune(second.Separators, r) {
				return r
			}
			return -1
		}, first.Separators)
		second.Separators = first.Separators
	}
	if !reflect.DeepEqual(first, second) {
		return nil, option.Errorf("it is read as %s, but the data before it as %s; make the files alike, or settle it with %s, %s or %s",
			describeSchema(next.Schema), describeSchema(about.Schema), option.Format, option.Header, option.Columns)
	}
	about.Schema = &first
	return newDomain(about)
}

func (about description) sameContent(next description) error {
	if about.Content != next.Content {
		return option.Errorf("it seems to hold %s, but the data before it %s; leave it out, or settle it with %s", next.Content, about.Content, option.Format)
	}
	return nil
}

// describeSchema shows a schema in an error, with a long list of columns cut short.
func describeSchema(schema *dataset.Schema) string {
	const most = 20
	shown := *schema
	if len(shown.Columns) > most {
		shown.Columns = append(shown.Columns[:most:most], "...")
	}
	shown.Positions = shown.Positions[:min(len(shown.Positions), most)]
	text, _ := json.Marshal(shown) // cannot fail on strings and integers
	return escape.Terminal(string(text))
}
