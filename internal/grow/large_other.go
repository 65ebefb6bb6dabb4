//go:build !linux

package grow

func adviseHugePages([]byte) {}

// Release gives memory back to the system, where that can be done at once. Here it cannot.
func Release([]byte) {}
