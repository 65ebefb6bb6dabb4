package option

import "strings"

// ReleasedFlags turns names such as "Options.Columns" into what the deprecated Unused
// methods of dataset and cluster promise. Nothing else in the library may spell a flag.
func ReleasedFlags(names []string) (flags []string) {
	for _, name := range names {
		flags = append(flags, "--"+strings.ToLower(strings.TrimPrefix(name, "Options.")))
	}
	return flags
}
