package group

import "sync/atomic"

// forest is a union-find structure: each object has a parent in its group, and the root is its
// own. One goroutine changes it, and others may read it meanwhile.
type forest []atomic.Int32

func newForest(n int) forest {
	f := make(forest, n)
	for object := range f {
		f[object].Store(int32(object))
	}
	return f
}

func (f forest) parent(object int) int { return int(f[object].Load()) }

// root also halves the path, so that later calls are quick.
func (f forest) root(object int) int {
	for {
		parent := f.parent(object)
		grandparent := f.parent(parent)
		if grandparent == parent {
			return parent
		}
		// An ancestor stays one, so readers may do this too.
		f[object].CompareAndSwap(int32(parent), int32(grandparent))
		object = grandparent
	}
}

// unite is a link under single linkage.
func (f forest) unite(a, b int) {
	a, b = f.root(a), f.root(b)
	if a != b {
		f[max(a, b)].Store(int32(min(a, b)))
	}
}

// apart reports whether unite would change anything.
func (f forest) apart(a, b int) bool { return f.root(a) != f.root(b) }

// take is a link under centre linkage. Links come in order of their first object, which ranks
// before their second, so a first object that is still its own parent is a centre.
func (f forest) take(centre, object int) {
	if f.free(centre, object) {
		f[object].Store(int32(centre))
	}
}

// free reports whether take would change anything.
func (f forest) free(centre, object int) bool {
	return f.parent(centre) == centre && f.parent(object) == object
}
