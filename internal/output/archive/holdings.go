package archive

import (
	"maps"
	"slices"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// holding says whose a link is from a second on. Folder and Value are empty for nobody's.
type holding struct {
	From   int64  `json:"from,omitempty"`
	Folder string `json:"folder,omitempty"`
	Value  string `json:"value,omitempty"` // the label's; earlier releases kept only the folder
}

// holdings say whose a link is at every time. They are in order, the first is from 0, and neighbours differ.
type holdings []holding

func holdingsOf(link *fleet.Link, label string) (list holdings) {
	for _, v := range link.Versions() {
		list = append(list, holding{v.From, folderName(label, v.Labels[label]), v.Labels[label]})
	}
	return list.compact()
}

func (h holdings) compact() holdings {
	return slices.CompactFunc(h, func(a, b holding) bool { return a.Folder == b.Folder })
}

// before returns the holdings that begin before a second, and at least the first.
func (h holdings) before(second int64) holdings {
	n := 1
	for n < len(h) && h[n].From < second {
		n++
	}
	return h[:n]
}

func (h holdings) at(second int64) holding {
	begun := h.before(second + 1)
	return begun[len(begun)-1]
}

func (h holdings) has(folder string) bool {
	return slices.ContainsFunc(h, func(each holding) bool { return each.Folder == folder })
}

// extends reports whether h differs from was only by changes that were added or whose dates were moved.
func (h holdings) extends(was holdings) bool {
	if h[0].Folder != was[0].Folder {
		return false
	}
	for _, each := range h {
		if len(was) > 0 && each.Folder == was[0].Folder {
			was = was[1:]
		}
	}
	return len(was) == 0
}

// redates reports whether h gives issued time to others only through dated changes. A holder that was
// replaced does not count as kept just because a change after the issued time names it too.
func (h holdings) redates(was holdings, issuedThrough int64) bool {
	return h.extends(was) || h.before(issuedThrough).extends(was.before(issuedThrough))
}

// edges returns, in order, each second at which either list changes, and these others.
func edges(a, b holdings, others ...int64) []int64 {
	seconds := slices.Clone(others)
	for _, each := range slices.Concat(a, b) {
		seconds = append(seconds, each.From)
	}
	slices.Sort(seconds)
	return slices.Compact(seconds)
}

// differences returns the seconds of bounds that two lists give to different holders.
func differences(a, b holdings, bounds statemachine.Span) statemachine.Spans {
	var spans []statemachine.Span
	seconds := edges(a, b, fleet.Always.End)
	for i, start := range seconds[:len(seconds)-1] {
		if a.at(start).Folder != b.at(start).Folder {
			spans = append(spans, statemachine.Span{Start: start, End: seconds[i+1]}.Clip(bounds))
		}
	}
	return statemachine.Normalize(spans)
}

// settle returns the holdings to go by. They are those that the config states, unless it gives issued time to
// another without a dated change. That time then stays with its holder, but where released lets the new one have it.
func settle(was, stated holdings, issued statemachine.Span, released func(value string) bool) holdings {
	if len(was) == 0 || stated.redates(was, issued.End) || len(differences(was, stated, issued)) == 0 {
		return stated
	}
	var settled holdings
	for _, second := range edges(was, stated, issued.End) {
		holder := stated.at(second)
		if second < issued.End && !released(holder.Value) {
			holder = was.at(second)
		}
		holder.From = second
		settled = append(settled, holder)
	}
	settled = settled.compact()
	if len(differences(settled, stated, issued)) == 0 {
		return stated
	}
	return settled
}

// heldAs returns a copy of a link whose label has the values of these holdings.
func heldAs(link *fleet.Link, label string, held holdings) *fleet.Link {
	var starts []int64
	for _, version := range link.Versions() {
		starts = append(starts, version.From)
	}
	var versions []*fleet.Link
	for _, second := range edges(held, nil, starts...) {
		version := new(*link.At(second))
		if version.From != second {
			version.From = second
			version.Change = nil
		}
		version.Labels = maps.Clone(version.Labels)
		if value := held.at(second).Value; value == "" {
			delete(version.Labels, label)
		} else if version.Labels == nil {
			version.Labels = map[string]string{label: value}
		} else {
			version.Labels[label] = value
		}
		versions = append(versions, version)
	}
	fleet.Join(versions, link.FormerIDs())
	return versions[0]
}
