package archive

import (
	"context"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/yamlfile"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// A plain edit of a label applies to all time, and would hand a link's past, with its notes and
// tickets, to another customer. So the archive remembers whose each link's time was, and makes
// the customers' issues as if the edit were dated at the end of the issued time. A dated change,
// or reports.relabelled, is the operator's word that the time is another's.

// audience is the readers of one set of issues: the fleet's operator, or the values of one label.
type audience struct {
	label   string // empty for the fleet
	current bool   // it gets new issues; the values of a former per_label only get revisions

	node   *node.Node // under the labels as the archive remembers them
	traces []*trace
	bySLA  map[*sla.SLA][]*trace

	// frozen has, by id, issued time that cannot be assessed for its holder. The link stays there as it was issued.
	// That is so for a link that has left the config, and for two links of different holders that have become one.
	frozen map[string]statemachine.Spans
}

// holders is what the archive remembers of one label.
type holders struct {
	Holders map[string]holdings `json:"holders"` // by id
	// Merged has, by id, the end of the issued time when a link took on the former id of another holder's link.
	Merged map[string]int64 `json:"merged,omitempty"`
}

// audiences returns the fleet, and each label that has had issues. It brings the holders up to date.
func (l *look) audiences(ctx context.Context, traces []*trace) ([]*audience, error) {
	all := []*audience{{current: true, node: l.node, traces: traces}}
	m := &l.memory
	before := m.fingerprint()
	if err := l.switchLabel(); err != nil {
		return nil, err
	}
	for _, label := range append([]string{m.Label}, slices.Sorted(maps.Keys(m.Former))...) {
		if label == "" {
			continue
		}
		a := &audience{label: label, current: label == l.cfg.Reports.PerLabel, node: l.node, traces: traces}
		remembered := m.Former[label]
		if label == m.Label {
			remembered = &m.holders
		}
		if err := l.holdBack(ctx, a, l.followLabel(a, remembered)); err != nil {
			return nil, err
		}
		all = append(all, a)
	}
	if m.fingerprint() == before {
		return all, nil
	}
	return all, l.keep(memoryKey, m)
}

// switchLabel follows a change of per_label, and keeps what is known of the label before.
func (l *look) switchLabel() error {
	m := &l.memory
	label := l.cfg.Reports.PerLabel
	if label == "" || label == m.Label && m.Holders != nil {
		return nil
	}
	if m.Holders != nil {
		if m.Former == nil {
			m.Former = map[string]*holders{}
		}
		m.Former[m.Label] = new(m.holders)
	}
	m.Label = label
	if known := m.Former[label]; known != nil {
		m.holders = *known
		delete(m.Former, label)
		return nil
	}
	m.holders = holders{Holders: map[string]holdings{}}
	return l.learnHolders()
}

// followLabel settles each link's holdings, and returns, by id, those that the config states otherwise.
func (l *look) followLabel(a *audience, remembered *holders) map[string]holdings {
	held := map[string]holdings{}
	a.frozen = map[string]statemachine.Spans{}
	var relabels []string // the entries of reports.relabelled that would release the disputed time
	for _, t := range a.traces {
		id := t.link.ID
		stated := holdingsOf(t.link, a.label)
		issued := statemachine.Span{Start: t.since, End: l.memory.Through}
		relabelled, given := l.cfg.Reports.Relabelled[id]
		released := func(value string) bool { return a.current && given && relabelled == value }
		was := remembered.takeOver(t.link, stated, issued)
		if len(was) == 0 && !t.link.Configured {
			continue
		}
		settled := settle(l.withValues(was, a.label), stated, issued, released)
		remembered.Holders[id] = settled
		disputed := differences(settled, stated, issued)
		merged := statemachine.Span{Start: t.since, End: remembered.Merged[id]}
		switch {
		case !merged.Empty() && len(disputed) > 0:
			a.frozen[id] = statemachine.Spans{merged}.Union(disputed)
		case !t.link.Configured:
			a.frozen[id] = disputed
			continue
		case len(disputed) > 0:
			held[id] = settled
		default:
			delete(remembered.Merged, id)
			continue
		}
		relabels = append(relabels, yamlfile.Quote(id)+": "+yamlfile.Quote(stated.at(disputed[0].Start).Value))
	}
	if len(relabels) > 0 && a.current && l.revise {
		const maxRelabels = 500
		l.warn("links have a label that they did not have when their past was issued, so that past is withheld from its new value. "+
			"If they changed hands, put the old label back and date the new one under changes. If the old one was wrong, add the key below to reports",
			"label", a.label, "links", len(relabels), "key", "relabelled: {"+strings.Join(relabels[:min(len(relabels), maxRelabels)], ", ")+"}")
	}
	return held
}

// takeOver returns whose a link's time was. A former id brings its holdings with it, since its past is the older.
func (h *holders) takeOver(link *fleet.Link, stated holdings, issued statemachine.Span) holdings {
	was := h.Holders[link.ID]
	for _, former := range link.FormerIDs() {
		older := h.Holders[former]
		if len(older) == 0 {
			continue
		}
		delete(h.Holders, former)
		own := was
		keepsOlder := stated.redates(older, issued.End)
		keepsOwn := !slices.ContainsFunc(own, func(each holding) bool { return each.From < issued.End && !stated.has(each.Folder) })
		if !keepsOlder || keepsOwn {
			was = older
		}
		if len(own) > 0 && (!keepsOlder || !keepsOwn) && len(differences(own, older, issued)) > 0 {
			if h.Merged == nil {
				h.Merged = map[string]int64{}
			}
			h.Merged[link.ID] = issued.End
		}
	}
	return was
}

// withValues adds the values that an earlier release did not keep. One that is not found leaves the time to nobody.
func (l *look) withValues(list holdings, label string) holdings {
	for i, h := range list {
		if h.Folder == "" || h.Value != "" {
			continue
		}
		list[i].Value = l.values[h.Folder]
		if plain := strings.TrimPrefix(h.Folder, folderPrefix(label)); folderName(label, plain) == h.Folder {
			list[i].Value = plain
		}
	}
	return list
}

// holdBack gives an audience a node, and a survey, in which these links have these holdings.
func (l *look) holdBack(ctx context.Context, a *audience, held map[string]holdings) (err error) {
	if len(held) == 0 {
		return nil
	}
	network := l.cfg.Network
	network.Fleet = slices.Clone(network.Fleet)
	for i, link := range network.Fleet {
		if list := held[link.ID]; list != nil {
			network.Fleet[i] = heldAs(link, a.label, list)
		}
	}
	if a.node, err = l.node.Under(&network); err != nil {
		return err
	}
	a.traces, err = l.survey(ctx, a.node)
	return err
}
