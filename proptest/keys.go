package proptest

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/metric"
)

// checkKeys holds a [metric.Keyer] to its contract, at radii on and between the sample's
// distances. Some objects are appended after the keys were made, and the last is never stored.
func (v *survey[T]) checkKeys() error {
	const radii, mostWays, mostTables = 3, 4, 64
	objects := v.objects[:min(len(v.objects), len(v.distances))]
	stored := objects[:max(1, len(objects)-1)]
	for range radii {
		row := v.distances[v.random.IntN(len(objects))]
		nearest := slices.Sorted(slices.Values(row[:len(objects)]))
		radius := nearest[v.random.IntN(min(4, len(nearest)))] * []float64{1, 1, 1, 1.3}[v.random.IntN(4)]

		store, first := metric.NewStore(v.metric), 1+v.random.IntN(len(stored))
		for _, object := range stored[:first] {
			store.Append(object)
		}
		var ways []metric.Keys[T]
		for keys := range metric.KeysOf(store, radius) {
			if len(ways) == mostWays || keys.Tables() > mostTables {
				break
			}
			ways = append(ways, keys)
		}
		for _, object := range stored[first:] {
			store.Append(object)
		}
		for way, keys := range ways {
			if err := v.checkWay(keys, keys.Queries(nil, objects), len(stored), len(objects), radius); err != nil {
				return fmt.Errorf("way %d of the keys for radius %v, made when %d objects were stored: %w", way, radius, first, err)
			}
		}
	}
	return nil
}

// keyed is all that a KeySource says of one object.
type keyed struct {
	byRole    [3]map[[2]uint32]bool // of a table and a hash
	signature metric.Signature
}

func keysAt(source metric.KeySource, position int) keyed {
	one := []uint32{uint32(position)}
	k := keyed{signature: source.AppendSignatures(nil, one)[0]}
	for role := range k.byRole {
		k.byRole[role] = map[[2]uint32]bool{}
		for table := range source.Tables() {
			for _, key := range source.AppendKeys(nil, table, metric.KeyRole(role), one) {
				k.byRole[role][[2]uint32{uint32(table), key.Hash}] = key.Position == one[0]
			}
		}
	}
	return k
}

// finds reports whether some of k's keys in a role are among the other's stored ones.
func (k keyed) finds(role metric.KeyRole, other keyed) bool {
	for key, isOwn := range other.byRole[metric.StoredKeys] {
		if isOwn && k.byRole[role][key] {
			return true
		}
	}
	return false
}

func (k keyed) admits(other keyed) bool {
	a, b := k.signature.Bits, other.signature.Bits
	return bits.OnesCount64(a[0]^b[0])+bits.OnesCount64(a[1]^b[1]) <= k.signature.Tolerance
}

func (v *survey[T]) checkWay(ofStore, ofQueries metric.KeySource, stored, queries int, radius float64) error {
	var objects []keyed
	for position := range stored {
		objects = append(objects, keysAt(ofStore, position))
	}
	for i := range queries {
		asking := []keyed{keysAt(ofQueries, i)}
		if i < stored {
			asking = append(asking, objects[i])
		}
		for j, object := range objects {
			if v.distances[i][j] > radius {
				continue
			}
			for _, query := range asking {
				if !query.finds(metric.QueryKeys, object) {
					return fmt.Errorf("object %d, as a query, shares no key with object %d at distance %v", i, j, v.distances[i][j])
				}
				if !query.admits(object) {
					return fmt.Errorf("the signature of object %d rules out object %d at distance %v", i, j, v.distances[i][j])
				}
			}
			if i < stored && !objects[i].finds(metric.StoredKeys, object) && !objects[i].finds(metric.JoinKeys, object) && !object.finds(metric.JoinKeys, objects[i]) {
				return fmt.Errorf("a join would miss objects %d and %d at distance %v", i, j, v.distances[i][j])
			}
		}
	}
	return nil
}
