package archive

import (
	"context"
	"errors"
	"fmt"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/node"
	"availmon/internal/output/words"
)

// Closing is what issuing a month or a year did, or on a dry run would do.
type Closing struct {
	Period   string   `json:"period"`
	DryRun   bool     `json:"dry_run"`
	Files    []string `json:"files"` // the paths of those written
	Open     []Open   `json:"open"`
	Warnings []string `json:"warnings"`
}

// Open is something that may still change a figure or a credit.
type Open struct {
	Kind   string `json:"kind"`
	Link   string `json:"link,omitempty"`
	SLA    string `json:"sla,omitempty"`
	Period string `json:"period"`
	Text   string `json:"text"`
}

// The kinds of Open.
const (
	Running     = "running"     // an SLA in another zone has not ended its period yet
	Provisional = "provisional" // a verdict
	Disputed    = "disputed"    // bins and finer evidence disagree
	NoCause     = "no_cause"    // an outage earns a credit, and has no cause that could excuse it
	NoFee       = "no_fee"      // a credit has no amount
)

// Issue issues now, whatever reports.delay says, the reports and statements whose last day is in a month such as 2025-03
// or a year such as 2025. It revises those that were issued and have become wrong. A year's report needs the year.
func Issue(ctx context.Context, n *node.Node, name string, dryRun bool) (*Closing, error) {
	l := &look{archive: &archive{node: n}, cfg: n.Config(), now: n.Now(), revise: true, onRequest: true, dryRun: dryRun}
	window, err := l.windowToIssue(name)
	if err != nil {
		return nil, err
	}
	if n.Bus != nil { // what the stream still holds may belong to the period
		if err := n.CatchUp(ctx); err != nil {
			return nil, err
		}
	}
	first, last := window.Dates()
	l.closed = func(p *period) bool {
		isYear := p.suffix == "" && p.window.Kind == model.KindYear
		return first <= p.last && p.last <= last && (!isYear || window.Kind == model.KindYear)
	}
	err = l.run(ctx)
	closing := &Closing{Period: name, DryRun: dryRun, Files: append([]string{}, l.written...), Warnings: append([]string{}, l.warnings...)}
	if err == nil {
		closing.Open, err = l.stillOpen(ctx, window)
	}
	if errors.Is(err, errReloaded) || errors.Is(err, errOvertaken) {
		return nil, node.Errorf(node.Unavailable, "%w; try again", err)
	}
	return closing, err
}

func (l *look) windowToIssue(name string) (model.Window, error) {
	window, suffix := l.windowOf(name)
	switch {
	case l.cfg.Reports.Dir == "":
		return window, node.Errorf(node.Invalid, "the config has no reports.dir to issue to")
	case suffix != "" || window.Kind != model.KindMonth && window.Kind != model.KindYear:
		return window, node.Errorf(node.Invalid, "%.40q is not a month such as 2025-03, or a year such as 2025", name)
	case !window.Ended:
		return window, node.Errorf(node.Invalid, "%s has not ended yet", name)
	case calendarPeriod(window).last < l.cfg.Reports.FirstDate():
		return window, node.Errorf(node.Invalid, "%s lies before reports.since, which is %s", name, l.cfg.Reports.Since)
	}
	return window, nil
}

// stillOpen lists what is unsettled in a month or year, and in the periods of SLAs that end in it.
func (l *look) stillOpen(ctx context.Context, window model.Window) ([]Open, error) {
	whole := calendarPeriod(window)
	open := []Open{}
	periods := []*period{whole}
	for _, agreement := range l.cfg.SLAs {
		for _, own := range agreement.Periods(window.Span()) {
			switch p := l.slaPeriod(agreement, own); {
			case p == nil || !l.closed(p):
			case own.End > l.now:
				ends := time.Unix(own.End, 0).In(l.cfg.Zone).Format(timeLayout)
				open = append(open, Open{Kind: Running, SLA: agreement.Name, Period: own.Title, Text: "it ends at " + ends + ", and is not issued yet"})
			default:
				periods = append(periods, p)
			}
		}
	}
	everyone := &audience{node: l.node}
	for _, p := range periods {
		r, err := l.assess(ctx, &issue{period: p, audience: everyone}, nil, false)
		if err != nil {
			return nil, err
		}
		for _, e := range r.Entries() {
			if p == whole {
				open = append(open, openInLink(e, p.name)...)
			} else {
				open = append(open, openInStatement(e)...)
			}
		}
	}
	return open, nil
}

const timeLayout = "2006-01-02 15:04:05 -07:00"

func openInLink(e *model.Entry, period string) (open []Open) {
	var reasons []figure.Reason
	var disputed int64
	for _, name := range e.ScopeNames() {
		scope := e.Scopes[name]
		if scope.Decides && scope.Verdict == figure.Provisional && reasons == nil {
			reasons = scope.Reasons
		}
		if scope.DisputedSeconds != nil {
			disputed = max(disputed, *scope.DisputedSeconds)
		}
	}
	if e.Verdict == figure.Provisional {
		open = append(open, Open{Kind: Provisional, Link: e.ID, Period: period, Text: words.ReasonsBut(reasons)})
	}
	if disputed > 0 {
		text := fmt.Sprintf("bins have %d s of UAS that finer evidence lacks", disputed)
		open = append(open, Open{Kind: Disputed, Link: e.ID, Period: period, Text: text})
	}
	return open
}

func openInStatement(e *model.Entry) (open []Open) {
	for _, agreement := range e.SLAs {
		for _, p := range agreement.Periods {
			add := func(kind, text string) {
				open = append(open, Open{Kind: kind, Link: e.ID, SLA: agreement.Name, Period: p.Title, Text: text})
			}
			if p.Verdict == figure.Provisional {
				add(Provisional, words.ReasonsBut(p.Reasons))
			} else if p.CreditAtMost > p.Credit {
				add(Provisional, "bins leave the credit open")
			}
			if p.Credit > 0 && agreement.Terms.Currency != "" && p.Amount == "" {
				add(NoFee, "it earns a credit, but has no monthly_fee")
			}
			for _, event := range p.Events {
				if event.Cause == nil && earns(p, event) {
					add(NoCause, fmt.Sprintf("the outage at %s counts for %s", event.Start.Format(timeLayout), calendar.FormatSeconds(event.Unavailable)))
				}
			}
		}
	}
	return open
}

// earns reports whether an outage has a credit of its own, or a part in that of the period.
func earns(p model.SLAPeriod, event model.Event) bool {
	byOutagesAlone := p.CreditForOutages > 0 && p.CreditForPeriod == 0
	return p.Credit > 0 && (event.Credit > 0 || event.Unavailable > 0 && !byOutagesAlone)
}
