//go:build !purego

package kernel

func bitsDifferSIMD(query, rows []uint64, positions []uint32, out []int) {
	if active == AVX512 {
		bitsDifferAVX512(&query[0], len(query), &rows[0], &positions[0], len(positions), &out[0])
	} else {
		bitsDifferAVX2(&query[0], len(query), &rows[0], &positions[0], len(positions), &out[0])
	}
}

var bitsSkippers = [...][5]func(query, rows *uint64, words, limit int) int{
	AVX2:   {1: bitsSkip1AVX2, 2: bitsSkip2AVX2, 4: bitsSkip4AVX2},
	AVX512: {1: bitsSkip1AVX512, 2: bitsSkip2AVX512, 4: bitsSkip4AVX512},
}

func bitsSkipSIMD(query, rows []uint64, limit int) int {
	return bitsSkippers[active][len(query)](&query[0], &rows[0], len(rows), limit)
}

func (s *Signatures) matchFastest(queries []SignatureQuery, out []SignatureMatch) (found, answered int) {
	if active == Go {
		return s.matchGo(queries, out)
	}
	return matchSignaturesAVX2(&s.Lows[0], &s.Highs[0], &queries[0].Low, len(queries), &out[0].Query, len(out))
}
