package mam

import (
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/metric"
)

// Session is the Space as a cache's [Table] sees it. It keeps past queries for the
// table, at places that the table chooses, and measures from the current object to them.
type Session struct {
	traits metric.Traits
	slots  int
	number uint32
	probe  *Probe
	kept   []keptObject

	// The store keptQueries has so many copies, some of which have been replaced since.
	stored int
	batch  block
}

type keptObject struct {
	slot     Slot   // noSlot if it came from outside
	measured uint64 // the cache's stamp for the object that distance is from
	distance float64
	position uint32 // 1 + its position in the store, or 0
}

// Len returns the number of slots, which grows with inserts.
func (s *Session) Len() int { return s.slots }

// Traits returns the metric's traits.
func (s *Session) Traits() metric.Traits { return s.traits }

// Slack returns the predicates, with the room for rounding that the metric needs.
func (s *Session) Slack() filters.Slack { return s.traits.Slack() }

// Number counts the current objects from 1. It stays below 2³¹, as slots do: the
// cache is emptied before it would wrap.
func (s *Session) Number() uint32 { return s.number }

// Stored returns the slot of the current object, if it is a stored one.
func (s *Session) Stored() (Slot, bool) { return s.probe.Stored() }

// Keep keeps a copy of the current object at place, instead of what was there.
// Places count from 0, and memory grows with the highest one used.
func (s *Session) Keep(place int) {
	if missing := place + 1 - len(s.kept); missing > 0 {
		s.kept = append(s.kept, make([]keptObject, missing)...)
	}
	slot, stored := s.Stored()
	if !stored {
		slot = noSlot
		s.probe.query.keep(place)
	}
	s.kept[place] = keptObject{slot: slot}
}

// Distance returns the distance from the current object to the one kept at place.
// It is computed and counted once for each current object. The result is false
// when the search is done and will compute nothing more.
func (s *Session) Distance(place int) (float64, bool) {
	kept := &s.kept[place]
	if kept.measured != s.probe.cache.stamp {
		distance, ok := s.measure(place)
		if !ok {
			return 0, false
		}
		kept.measured, kept.distance = s.probe.cache.stamp, distance
	}
	return kept.distance, true
}

// Between computes and counts the distance between two stored objects, for a table that
// needs to know how distances are spread. The result is false when the search is done, or
// is down to the last of its budget. It is for use in Tighten and Record.
func (s *Session) Between(a, b Slot) (float64, bool) {
	p := s.probe
	if p.budget-p.stats.Distances <= 1 || p.spend(1) == 0 {
		return 0, false
	}
	p.stats.CacheDistances++
	p.work.singles++
	distance := p.query.distanceBetween(a, b)
	if !possible(distance) {
		p.fail(badDistance(distance))
		return 0, false
	}
	return distance, true
}

// Prefetch computes the distances to the objects kept at some places together, if the
// metric is so cheap that this costs less than computing a few of them singly. It reports
// whether it did, and [Session.Distance] then has them at no cost.
func (s *Session) Prefetch(places []int) bool {
	p := s.probe
	return p.cost.Cheap() && p.budget == math.MaxInt64 && p.running() && s.measureTogether(places)
}

// measureTogether measures the queries from outside that are kept at some places.
func (s *Session) measureTogether(places []int) bool {
	p := s.probe
	if s.stored > 2*len(s.kept) {
		for place := range s.kept {
			s.kept[place].position = 0
		}
		s.stored = 0
	}
	b := &s.batch
	b.slots, b.places = b.slots[:0], b.places[:0]
	for _, place := range places {
		kept := &s.kept[place]
		if kept.slot != noSlot || kept.measured == p.cache.stamp {
			continue
		}
		if kept.position == 0 {
			p.query.storeKept(s.stored, place)
			s.stored++
			kept.position = uint32(s.stored)
		}
		b.slots, b.places = append(b.slots, kept.position-1), append(b.places, place)
	}
	if !p.measurePast(keptQueries, b, math.Inf(1)) {
		return false
	}
	for i, place := range b.places {
		s.kept[place].measured, s.kept[place].distance = p.cache.stamp, b.distances[i]
	}
	return true
}

func (s *Session) measure(place int) (float64, bool) {
	p, kept := s.probe, &s.kept[place]
	if kept.slot != noSlot {
		if distance, ok := p.recall(kept.slot); ok {
			return distance, true
		}
	}
	if p.spend(1) == 0 {
		p.giveUp()
		return 0, false
	}
	p.stats.CacheDistances++
	p.work.singles++
	var distance float64
	if kept.slot == noSlot {
		distance = p.query.distanceToKept(place)
	} else {
		distance = p.query.distanceTo(kept.slot)
	}
	if !possible(distance) {
		p.fail(badDistance(distance))
		return 0, false
	}
	if kept.slot != noSlot {
		p.work.settled++
		p.cache.store(p.mask.self, kept.slot, distance)
		p.accept(kept.slot, distance)
	}
	return distance, true
}
