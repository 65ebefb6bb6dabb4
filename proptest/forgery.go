package proptest

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// This file gives a Decode structures whose lengths are wrong, under true checksums.

const (
	mostForgedObjects = 24
	mostForgeries     = 60 // of one history
	lenBytes          = 8  // the Decoder's Len, which comes before what Encode wrote
)

// specimen is a saved index of the first few objects of a history.
type specimen[T any] struct {
	savedFile
	codec   metric.Codec[T]
	objects []item[T]
}

func (m *machine[T]) specimen(objects []item[T]) (specimen[T], error) {
	ix, err := m.newIndex(m.method, objects, mam.BuildOptions{Seed: m.seed, Workers: 1})
	if err != nil {
		return specimen[T]{}, err
	}
	file, codec, err := m.save(ix, nil)
	if err != nil {
		return specimen[T]{}, err
	}
	return specimen[T]{takeApart(file), codec, objects}, nil
}

func (m *machine[T]) forge() error {
	objects := m.objects[:min(len(m.objects), mostForgedObjects)]
	if _, decodable := m.method.(mam.Decodable); !decodable || len(objects) < 2 {
		return nil
	}
	whole, err := m.specimen(objects)
	if err != nil {
		return err
	}
	half, err := m.specimen(objects[:len(objects)/2])
	if err != nil {
		return err
	}
	if min(len(whole.structure), len(half.structure)) < lenBytes {
		return nil // it is built again on loading
	}
	for _, pair := range [][2]specimen[T]{{whole, half}, {half, whole}} {
		missed, err := m.tryForgery(pair[0], pair[1].structure[lenBytes:])
		if err == nil && missed > 0 {
			err = fmt.Errorf("a search then misses %d of them; compare lengths with the Decoder's Len", missed)
		}
		if err != nil {
			return fmt.Errorf("Decode must refuse the structure of %d objects in a file of %d: %w", len(pair[1].objects), len(pair[0].objects), err)
		}
	}
	all := resizings(whole.structure[lenBytes:])
	rand.New(rand.NewPCG(m.seed, 0)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	for _, r := range all[:min(len(all), mostForgeries)] {
		if _, err := m.tryForgery(whole, r.apply(whole.structure[lenBytes:])); err != nil {
			return fmt.Errorf("Decode must refuse the structure of %d objects whose list at byte %d has %d items in place of %d: %w", len(objects), r.at, r.to, r.from, err)
		}
	}
	return nil
}

// tryForgery loads a specimen with another encoding. Unless that is refused, it must take
// searches and an insert. It returns how many objects a search for them all has missed.
func (m *machine[T]) tryForgery(s specimen[T], encoding []byte) (missed int, err error) {
	ctx := context.Background()
	err = guarded(func() error {
		saved, err := mam.ReadSaved(bytes.NewReader(s.with(slices.Concat(s.structure[:lenBytes], encoding))))
		if err != nil {
			return err
		}
		ix, err := mam.Load(ctx, saved, m.used, m.method, mam.LoadOptions[T]{Codec: s.codec})
		if errors.Is(err, mam.ErrCorrupt) {
			return nil
		} else if err != nil {
			return err
		}
		first, last := s.objects[0].object, s.objects[len(s.objects)-1].object
		hits, err := ix.Range(ctx, first, math.Inf(1))
		missed = len(s.objects) - len(hits)
		_, inserting := ix.Space().Insert(ctx, last)
		_, searching := ix.KNN(ctx, last, 2)
		return errors.Join(err, inserting, searching)
	})
	return missed, err
}

// resizing changes the length of a list, which is a count and then items of one size.
type resizing struct{ at, from, to, itemBytes int }

// resizings empties, shortens and lengthens whatever in an encoding could be a list.
func resizings(data []byte) (all []resizing) {
	for at := 0; at+8 < len(data); at++ {
		count := binary.LittleEndian.Uint64(data[at:])
		for _, itemBytes := range []int{1, 4, 8, 12} {
			if count > 0 && count <= uint64((len(data)-at-8)/itemBytes) {
				for _, to := range []int{0, int(count) - 1, int(count) + 1} {
					all = append(all, resizing{at, int(count), to, itemBytes})
				}
			}
		}
	}
	return slices.Compact(all)
}

// apply lengthens a list by repeating its last item.
func (r resizing) apply(data []byte) []byte {
	start := r.at + 8
	end := start + r.from*r.itemBytes
	items := slices.Concat(data[start:end], data[end-r.itemBytes:end])[:r.to*r.itemBytes]
	return slices.Concat(data[:r.at], binary.LittleEndian.AppendUint64(nil, uint64(r.to)), items, data[end:])
}
