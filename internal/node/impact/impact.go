// Package impact says what an edited config would do to the periods that have closed,
// and how to write the edit so that the past stays as it was.
package impact

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/config/snapshot"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Impact is what other terms would do to the periods that have closed.
type Impact struct {
	Compared bool   `json:"compared"` // false where the store has no terms to compare with
	Links    []Link `json:"links"`    // and paths, by id
}

// Link is what the other terms would do to one link or path.
type Link struct {
	ID      string   `json:"id"`
	Periods []Period `json:"periods"`
	// Relabelled is set where its closed periods would leave the reports of a label that it bore.
	Relabelled bool     `json:"relabelled,omitempty"`
	Advice     []string `json:"advice"` // each edit, and how to write it so that the past stays
}

// Period is a closed year, month or period of an SLA, under the terms in force and the others.
type Period struct {
	Period string   `json:"period"` // such as 2025 or 2025-06, or an SLA's title for it
	SLA    string   `json:"sla,omitempty"`
	Scope  string   `json:"scope"`  // whose unavailable time is given
	Before *Outcome `json:"before"` // nil where there is no such period
	After  *Outcome `json:"after"`
}

// Outcome is how a period ended. A month has no verdict.
type Outcome struct {
	Verdict     figure.Verdict `json:"verdict"`
	Unavailable int64          `json:"unavailable_seconds"`
	Credit      float64        `json:"credit,omitempty"`
	Amount      string         `json:"amount,omitempty"` // above zero, with its currency
	Flags       string         `json:"flags,omitempty"`  // with commas between
}

// Compare compares a snapshot of a config with the terms last in force.
func Compare(ctx context.Context, n *node.Node, encoded io.Reader) (*Impact, error) {
	impact := &Impact{Links: []Link{}}
	after, err := snapshot.Decode(encoded, &n.Config().Network)
	if err != nil {
		return nil, node.Errorf(node.Invalid, "the terms cannot be read: %w", err)
	}
	inForce, err := n.TermsInForce()
	if inForce == nil || err != nil {
		return impact, err
	}
	before, err := snapshot.Decode(bytes.NewReader(inForce), &n.Config().Network)
	if err != nil {
		return nil, fmt.Errorf("the terms last in force cannot be read: %w", err)
	}
	impact.Compared = true
	now := n.Now()
	edits := compareTerms(before, after, now).edited(n.Monitor.Links())
	if len(edits) == 0 {
		return impact, nil
	}
	was, err := pastUnder(n, before, now)
	if err != nil {
		return nil, err
	}
	is, err := pastUnder(n, after, now)
	if err != nil {
		return nil, err
	}
	for _, e := range edits {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		old, err := was.closedPeriods(e.formerID)
		if err != nil {
			return nil, err
		}
		current, err := is.closedPeriods(e.id)
		if err != nil {
			return nil, err
		}
		link := Link{ID: e.id, Periods: changedPeriods(old, current), Relabelled: e.relabelled && len(old) > 0, Advice: e.advice}
		if len(link.Periods) > 0 || link.Relabelled {
			impact.Links = append(impact.Links, link)
		}
	}
	return impact, nil
}

type periodKey struct{ sla, period string }

// closedPeriod is one period of one link under one set of terms.
type closedPeriod struct {
	start       int64
	Outcome     // but for Unavailable
	scopes      []string
	unavailable []int64 // by scope
}

// pastYears assesses links' calendar years under one set of terms.
type pastYears struct {
	node      *node.Node
	now       int64
	assessors map[int]*assess.Assessor // by year
}

func pastUnder(n *node.Node, t *snapshot.Terms, now int64) (*pastYears, error) {
	under, err := n.Under(&t.Network)
	return &pastYears{under, now, map[int]*assess.Assessor{}}, err
}

// closedPeriods assesses the periods that have ended, in the years in which the link has evidence.
func (y *pastYears) closedPeriods(id string) (map[periodKey]*closedPeriod, error) {
	cfg := y.node.Config()
	periods := map[periodKey]*closedPeriod{}
	seen := y.node.Monitor.Extent(id).Clip(statemachine.Span{Start: wire.Earliest, End: y.now})
	if seen.Empty() {
		return nil, nil
	}
	for year := time.Unix(seen.Start, 0).In(cfg.Zone).Year(); year <= time.Unix(seen.End-1, 0).In(cfg.Zone).Year(); year++ {
		window, err := model.CalendarYear(year, cfg.Zone, y.now)
		if err != nil {
			return nil, err
		}
		if y.assessors[year] == nil {
			y.assessors[year] = assess.NewAssessor(window, assess.Options{Months: true})
		}
		subject, err := y.node.Monitor.Read(id, y.now, y.assessors[year].Reach(cfg.SLAs))
		if subject == nil || err != nil {
			return nil, err
		}
		addClosed(periods, y.assessors[year].Assess(subject), window, y.now)
	}
	return periods, nil
}

func addClosed(periods map[periodKey]*closedPeriod, entry *model.Entry, window model.Window, now int64) {
	add := func(key periodKey, start int64, verdict figure.Verdict, scope string, counts figure.Counts) *closedPeriod {
		p := periods[key]
		if p == nil {
			p = &closedPeriod{start: start, Outcome: Outcome{Verdict: verdict}}
			periods[key] = p
		}
		if !slices.Contains(p.scopes, scope) { // an SLA's period may reach into two years
			p.scopes = append(p.scopes, scope)
			p.unavailable = append(p.unavailable, counts.Unavailable)
		}
		return p
	}
	for _, name := range (&fleet.Link{Directions: entry.Directions}).Scopes() {
		scope := entry.Scopes[name]
		if window.Ended {
			add(periodKey{period: window.From.Format("2006")}, window.From.Unix(), entry.Verdict, name, scope.Counts)
		}
		for _, month := range scope.Months {
			first, _ := time.Parse("2006-01", month.Month) // assess wrote it so
			if w, err := model.CalendarMonth(first.Year(), first.Month(), window.Zone(), now); err == nil && w.Ended {
				add(periodKey{period: month.Month}, w.From.Unix(), figure.None, name, month.Counts)
			}
		}
	}
	for _, agreement := range entry.SLAs {
		for _, period := range agreement.Periods {
			if !period.Ended {
				continue
			}
			p := add(periodKey{agreement.Name, period.Title}, period.From.Unix(), period.Verdict, period.Scope, period.Counts)
			p.Credit = period.Credit
			p.Flags = strings.Join(period.Flags, ", ")
			if period.Amount.Positive() {
				p.Amount = period.Currency.Format(period.Amount)
			}
		}
	}
}

// changedPeriods lists the calendar's periods and then each SLA's, oldest first.
func changedPeriods(before, after map[periodKey]*closedPeriod) []Period {
	all := map[periodKey]*closedPeriod{}
	maps.Copy(all, before)
	maps.Copy(all, after)
	changed := []Period{}
	for _, key := range slices.SortedFunc(maps.Keys(all), func(a, b periodKey) int {
		return cmp.Or(cmp.Compare(a.sla, b.sla), cmp.Compare(all[a].start, all[b].start), cmp.Compare(a.period, b.period))
	}) {
		was, is := before[key], after[key]
		// Both directions together come last, and speak for the link unless only a direction differs.
		scope := 0
		for back := range 3 {
			if was.outcome(back).Unavailable != is.outcome(back).Unavailable {
				scope = back
				break
			}
		}
		old := was.outcome(scope)
		current := is.outcome(scope)
		if old == current {
			continue
		}
		scopes := all[key].scopes
		p := Period{Period: key.period, SLA: key.sla, Scope: scopes[max(0, len(scopes)-1-scope)]}
		if was != nil {
			p.Before = &old
		}
		if is != nil {
			p.After = &current
		}
		changed = append(changed, p)
	}
	return changed
}

// outcome gives the figures of one scope, counted back from the last. A nil period has none.
func (p *closedPeriod) outcome(back int) Outcome {
	if p == nil {
		return Outcome{Verdict: figure.None}
	}
	outcome := p.Outcome
	outcome.Unavailable = p.unavailable[max(0, len(p.unavailable)-1-back)]
	return outcome
}
