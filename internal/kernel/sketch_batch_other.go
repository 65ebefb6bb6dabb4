//go:build !amd64 || purego

package kernel

// SketchBatches reports whether [Sketch.FindBatch] may be called.
func SketchBatches() bool { return false }

func findBatch(*SketchBatch, []uint8, []sketchTerms, int) int {
	panic("kernel: no kernel takes a batch")
}
