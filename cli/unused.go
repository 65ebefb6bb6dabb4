package cli

import (
	"slices"

	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/dataset"
)

// refuseUnused refuses a reading flag that had no bearing on DATA, nor on the file of queries if there is one.
func (db *database) refuseUnused(queries *dataset.Source) error {
	for _, flag := range db.unused {
		switch {
		case queries != nil && !slices.Contains(shell.Flags(queries.UnusedOptions()), flag):
		case db.saved != nil:
			return usagef("%s does not change %s, which is a saved index; leave it out, or build the index again with it", flag, db.name)
		default:
			return usagef("%s has no bearing on %s, which is read as %s; leave it out, or name the format with --input-format", flag, db.name, db.summary)
		}
	}
	return nil
}
