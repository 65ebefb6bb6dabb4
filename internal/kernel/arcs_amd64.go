//go:build !purego

package kernel

// halfAngleBlocks is the SIMD part of HalfAngles. It returns how many elements it did.
func (p Place) halfAngleBlocks(places []Place, positions []uint32, out []float64) int {
	if active == Go {
		return 0
	}
	// The lanes past the last place hold earlier ones, or zeros.
	var lanes [3][16]float64
	for done := 0; done < len(positions); {
		n := min(len(positions)-done, len(lanes[0]))
		for i, position := range positions[done : done+n] {
			q := &places[position]
			lanes[0][i], lanes[1][i], lanes[2][i] = q.Latitude, q.Longitude, q.Parallel
		}
		halfAnglesAVX2(p.Latitude, p.Longitude, p.Parallel, &arcTerms.sine[0], &lanes[0][0], n)
		done += copy(out[done:done+n], lanes[0][:])
	}
	return len(positions)
}
