package dataset

import "github.com/mamushi/mamushi/internal/option"

// Unused lists the unused options by their command-line flags.
//
// Deprecated: Use [Source.UnusedOptions].
func (s *Source) Unused() (flags []string) { return option.ReleasedFlags(s.UnusedOptions()) }
