package metrics

import (
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/terms/fleet"
)

// blockLinks is how many links' samples are kept together, and later encoded together. A sample names its link in a byte.
const blockLinks = 256

// snapshot holds the samples of one scrape. Each link is read once, so its figures agree with each other.
type snapshot struct {
	lean     bool
	families []*family
	blocks   []*block

	// The seconds accepted for all links, and whether that total is wanted in place of a sample for each.
	indications int64
	wantsTotal  bool
}

type block struct {
	links   []*fleet.Link
	samples [][]byte // by family, packed
	names   []string // of SLAs and members
}

// nameIndex returns what stands for a name in a sample.
func (b *block) nameIndex(name string) int {
	// An SLA's name repeats, so the last few are searched. Searching all would be quadratic when many members are down.
	recent := max(len(b.names)-16, 0)
	if at := slices.Index(b.names[recent:], name); at >= 0 {
		return recent + at + 1
	}
	b.names = append(b.names, name)
	return len(b.names)
}

// newSnapshot prepares for the families with these names, or with none for all.
func newSnapshot(lean bool, names []string) *snapshot {
	wanted := func(name string) bool { return len(names) == 0 || slices.Contains(names, name) }
	s := &snapshot{lean: lean, wantsTotal: wanted(indicationsName)}
	for i := range families {
		if f := &families[i]; wanted(f.name) && (f.lean || !lean) {
			s.families = append(s.families, f)
		}
	}
	return s
}

// take copies the samples out of the statuses. It stops early if ctx ends.
func (s *snapshot) take(ctx context.Context, statuses iter.Seq[*live.Status], zone *time.Location) {
	if len(s.families) == 0 && !s.wantsTotal {
		return
	}
	p := &point{zone: zone}
	b := &block{}
	for status := range statuses {
		p.moveTo(status)
		if len(b.links) == cap(b.links) {
			if ctx.Err() != nil {
				return
			}
			b = s.blockAfter(b)
		}
		lacks := lacking(status)
		for i, f := range s.families {
			switch {
			case f.by&lacks != 0:
			case f.by == bySLA:
				b.samples[i] = b.appendSLAs(b.samples[i], f, p)
			case f.by == byMember && f.name == protectionLostName:
				b.samples[i] = b.appendMembers(b.samples[i], len(p.Scopes)-1, p.LostLinks)
			case f.by == byMember:
				for scope := range p.Scopes {
					b.samples[i] = b.appendMembers(b.samples[i], scope, p.Scopes[scope].Members)
				}
			default:
				b.samples[i] = s.appendSamples(b.samples[i], f, p, uint8(len(b.links)))
			}
		}
		b.links = append(b.links, p.Link)
		if p.Link.Route == nil {
			s.wantsTotal = s.wantsTotal && s.lean
			for i := range p.Link.Directions {
				s.indications += p.Scopes[i].Indications
			}
		}
	}
}

// blockAfter adds a block with room for as many samples as the last has, since links are much alike.
func (s *snapshot) blockAfter(last *block) *block {
	b := &block{links: make([]*fleet.Link, 0, blockLinks), samples: make([][]byte, len(s.families))}
	for i, samples := range last.samples {
		b.samples[i] = make([]byte, 0, len(samples))
	}
	s.blocks = append(s.blocks, b)
	return b
}

func (s *snapshot) appendSamples(samples []byte, f *family, p *point, link uint8) []byte {
	scopes, windows := 1, 1
	if f.by&byDirection != 0 {
		scopes = len(p.Scopes)
	}
	if f.by&byWindow != 0 && !s.lean {
		windows = len(windowLabels)
	}
	for p.index = range scopes {
		if f.by&byDirection != 0 {
			p.scope = &p.Scopes[p.index]
		}
		if s.lean && f.by&byBoth == byBoth && !p.inLeanSet() {
			continue
		}
		for p.window = range windows {
			if value := f.value(p); !math.IsNaN(value) {
				samples = sample{value, link, uint8(p.index), uint8(p.window), 0}.pack(samples)
			}
		}
	}
	return samples
}

func (b *block) appendSLAs(samples []byte, f *family, p *point) []byte {
	for i := range p.SLAs {
		p.sla = &p.SLAs[i]
		p.period = &p.periods[i]
		if value := f.value(p); !math.IsNaN(value) {
			samples = sample{value, uint8(len(b.links)), uint8(p.sla.Scope), 0, b.nameIndex(p.sla.SLA.Name)}.pack(samples)
		}
	}
	return samples
}

func (b *block) appendMembers(samples []byte, scope int, members []string) []byte {
	for _, member := range members {
		samples = sample{1, uint8(len(b.links)), uint8(scope), 0, b.nameIndex(member)}.pack(samples)
	}
	return samples
}

// lacking returns those of ofBins, ofRadio and ofExclusions whose families can have no sample for a link.
func lacking(status *live.Status) labels {
	lacks := ofBins | ofRadio | ofExclusions
	if status.ClosedVerdictWithoutExclusions != status.ClosedVerdict {
		lacks &^= ofExclusions
	}
	for i := range status.Scopes {
		s := &status.Scopes[i]
		open := s.Current.Spread != (figure.Spread{}) || s.Closed.Spread != (figure.Spread{})
		if s.Cadence != 0 || open || s.Current.Disputed+s.Closed.Disputed > 0 {
			lacks &^= ofBins
		}
		if s.Errors != nil || s.Margin != nil {
			lacks &^= ofRadio
		}
		if s.VerdictWithoutExclusions != s.Current.Verdict {
			lacks &^= ofExclusions
		}
	}
	return lacks
}
