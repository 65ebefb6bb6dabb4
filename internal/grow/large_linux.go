package grow

import (
	"syscall"
	"unsafe"
)

// adviseHugePages is only advice, so a refusal is no error. Large allocations start on a page.
func adviseHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

// Release gives the whole pages within memory back to the system, where that can be done at
// once. What they held is lost.
func Release(memory []byte) {
	page := syscall.Getpagesize()
	start := int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % uintptr(page))
	if size := (len(memory) - start) / page * page; size > 0 {
		_ = syscall.Madvise(memory[start:start+size], syscall.MADV_DONTNEED) // a refusal only keeps the memory
	}
}
