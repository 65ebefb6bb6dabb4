package cluster

import "github.com/mamushi/mamushi/internal/option"

// Unused lists the unused options by their command-line flags.
//
// Deprecated: Use [Data.UnusedOptions].
func (d *Data) Unused() (flags []string) { return option.ReleasedFlags(d.UnusedOptions()) }
