//go:build !amd64 || purego

package kernel

func (s *Signatures) nearFastest(from, to int, low, high uint64, tolerance int, out []uint32) int {
	return s.nearGo(from, to, low, high, tolerance, out)
}
