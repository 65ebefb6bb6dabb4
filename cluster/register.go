package cluster

import (
	"iter"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

// A worker finds each step and each type of element by name.
func init() {
	for _, element := range []any{task{}, item{}, block{}, taskStats{}, dataStats{}, pivots{}, fragment{}, piece{}, layout{}, requestBatch{}, batchSummary{}, outputFile{}, Answer{}} {
		beam.RegisterType(reflect.TypeOf(element))
	}

	// The generic register.DoFn functions would spare a reflective call for each element,
	// but add minutes to the compile. These steps take whole blocks of objects anyway.
	for _, step := range []any{
		&splitFn{}, &readDataFn{}, &readQueriesFn{}, &selfQueriesFn{}, &dataStatsFn{}, &sampleFn{}, &choosePivotsFn{}, &assignFn{},
		mergePieces, layOut, openJoinLedger, &startFn{}, &routeFn{}, summariseBatch, &cutGroupsFn{}, &groupBatchFn{}, &copyFragmentFn{},
		&searchShardFn{}, &saveShardFn{}, &writeManifestFn{}, &readManifestFn{}, listShards, &keptQueriesFn{}, &searchKeptFn{},
		&checkOutputFn{}, &writePageFn{}, &writeFileFn{}, &removePageFn{}, &clearPartsFn{}, &writePartFn{}, &commitPartsFn{},
	} {
		beam.RegisterDoFn(step)
	}
	register.Function3x3(placeFragment)
	register.Function4x2(release)
	register.Function1x2(keyByPage)
	register.Combiner1[Answer](&mergeFn{})

	// Without these, Beam would emit and iterate through reflection.
	register.Emitter1[item]()
	register.Emitter1[fragment]()
	register.Emitter1[requestBatch]()
	register.Emitter2[int, piece]()
	register.Emitter2[string, requestBatch]()
	register.Emitter2[string, fragment]()
	register.Emitter2[int, Answer]()
	register.Iter1[item]()
	register.Iter1[fragment]()
	register.Iter1[piece]()
	register.Iter1[requestBatch]()
	register.Iter1[Answer]()
}

// drain turns a Beam iterator into a sequence.
func drain[T any](next func(*T) bool) iter.Seq[T] {
	return func(yield func(T) bool) {
		for {
			var value T
			if !next(&value) || !yield(value) {
				return
			}
		}
	}
}
