package dataset

import (
	"github.com/mamushi/mamushi/dataset/internal/table"
	"github.com/mamushi/mamushi/internal/option"
)

// obeyed records which of the options that only some files have a use for were followed.
type obeyed struct{ columns, label, header, decimal bool }

// obeyTable records what reading a table follows. An option that states what the format fixes anyway counts.
func (r *reading) obeyTable(config table.Config, t *table.Table) {
	fixed := config.Named || config.Format == "arff" || config.Format == "jsonl"
	r.obeyed = obeyed{
		columns: true, label: true, decimal: !fixed,
		header: !fixed || t.Names != nil,
	}
}

// UnusedOptions lists, by names such as "Options.Decimal", the options that were set and had no bearing on the reading
// so far, such as a Decimal of "comma" for a binary array. That is no error, since options may be shared with another file.
func (s *Source) UnusedOptions() (names []string) {
	o := s.options
	for _, field := range []struct {
		name   option.Name
		unused bool
	}{
		{option.Columns, len(o.Columns) > 0 && !s.obeyed.columns},
		{option.Label, len(o.Label) > 0 && !s.obeyed.label},
		{option.Header, o.Header == "yes" && !s.obeyed.header},
		{option.Decimal, o.Decimal == "comma" && !s.obeyed.decimal},
		{option.Encoding, o.Encoding != "" && (s.lines == nil || s.cells != nil)},
	} {
		if field.unused {
			names = append(names, string(field.name))
		}
	}
	return names
}
