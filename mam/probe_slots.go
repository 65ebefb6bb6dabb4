package mam

// VisitSlots is [Probe.Visit] for objects whose distances the method has no bounds on, such
// as those that it expects to be the answer. It is fastest if they come farthest first.
func (p *Probe) VisitSlots(slots []Slot) {
	if len(slots) == 0 || p.Done() {
		return
	}
	if len(slots) > mostAtOnce || !p.isFresh() {
		p.visitSlots(slots, noRadius)
		return
	}
	open, excluded, unmasked := p.visited.slots, p.mask.excluded, p.mask.clear()
	for _, slot := range slots {
		if !excluded.has(slot) && (unmasked || p.mask.passes(slot)) {
			open = append(open, slot)
		}
	}
	p.visited.slots = open
	p.work.settled += int64(len(slots) - len(open))
	slots, distances := p.measure(&p.visited, p.radius)
	p.known.PutNew(slots, distances)
	p.answer.Fill(slots, distances)
	p.radius = min(p.radius, p.answer.Radius())
}

// isFresh reports whether a first block would pass every stage but the mask unchanged:
// nothing is known, waiting or cached, so none of it can be settled or repeated.
func (p *Probe) isFresh() bool {
	return p.cache == nil && !p.keepsAll && p.answer.countsWithin < 0 &&
		len(p.known.Entries())+len(p.answer.Hits())+len(p.waiting)+len(p.visited.slots) == 0
}
