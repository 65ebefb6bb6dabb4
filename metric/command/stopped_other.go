//go:build !linux

package command

// isStopped cannot tell here, so the note on silence names each likely cause.
func isStopped(int) bool { return false }
