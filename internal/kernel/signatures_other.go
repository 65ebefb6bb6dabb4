//go:build !amd64 || purego

package kernel

func (s *Signatures) matchFastest(queries []SignatureQuery, out []SignatureMatch) (found, answered int) {
	return s.matchGo(queries, out)
}
