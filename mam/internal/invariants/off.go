//go:build !invariants

// Package invariants tells whether the build tag "invariants" is set. It turns on checks that
// are too slow for users, and that panic when they fail.
package invariants

// Enabled is true under the build tag.
const Enabled = false
