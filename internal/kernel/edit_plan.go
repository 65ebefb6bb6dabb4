package kernel

// editPlan chooses the passes that find one distance. The time of a pass grows with its
// limit, so a loose limit is not used as it is. A first pass starts from a tight one, and
// raises it just enough to go on. That finds a good alignment in a narrow band, and its
// cost is the limit of a second pass, which proves it best or finds the best.
type editPlan struct {
	gap     int // between the lengths
	try     int // the limit that the next pass starts from; it is exact up to there
	ceiling int // the highest limit that can matter
}

const (
	editFirstRoom  = 96  // above the gap, in a first pass
	editDirectRoom = 400 // up to which a first pass would cost more than it saves
)

func newEditPlan(gap, limit int) editPlan {
	if limit-gap <= editDirectRoom {
		return editPlan{gap, limit, limit}
	}
	return editPlan{gap, gap + editFirstRoom, limit}
}

// raised returns the limit to go on with, given the value on the final diagonal.
func (p editPlan) raised(limit, value int) int {
	return min(p.ceiling, max(limit, value+(p.try-p.gap)/4*3))
}

// accept takes the result of a pass, and says whether it is final. If not, it plans the next.
func (p *editPlan) accept(cost int) bool {
	if cost <= p.try || p.try == p.ceiling {
		return true
	}
	p.ceiling = min(p.ceiling, cost)
	// A cost far above the try may come from an alignment that the narrow band lost.
	if room := p.try - p.gap; (p.ceiling-p.gap)/8 > room {
		p.try = p.gap + 4*room
	} else {
		p.try = p.ceiling
	}
	return false
}
