package node

import (
	"context"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/record"
	"availmon/statemachine"
	"availmon/store"
)

// maxEffectLinks is how many links an Effect lists.
const maxEffectLinks = 100

// Effect is what some records would change.
type Effect struct {
	Affected int          `json:"affected"` // the links and paths whose figures would change
	Links    []LinkEffect `json:"links"`    // the first of them
}

// LinkEffect is what would change for one link or path.
type LinkEffect struct {
	ID      string         `json:"id"`
	Periods []PeriodEffect `json:"periods"`
}

// PeriodEffect is the 365 days to today, a calendar year, or a period of an SLA, before and after.
type PeriodEffect struct {
	Period string   `json:"period"`
	SLA    string   `json:"sla,omitempty"`
	Scope  string   `json:"scope"`
	Before Standing `json:"before"`
	After  Standing `json:"after"`
}

// Standing is how a period stands. Outages are those that count.
type Standing struct {
	Verdict     figure.Verdict `json:"verdict"`
	Unavailable int64          `json:"unavailable_seconds"`
	Excluded    int64          `json:"excluded_seconds"`
	Outages     int64          `json:"outages"`
	Credit      float64        `json:"credit,omitempty"`
	Amount      money.Amount   `json:"amount,omitempty"`
	Currency    money.Currency `json:"currency,omitempty"`
}

// effectOf applies the records to a copy of the monitor, and so counts exactly as a report would afterwards.
func (n *Node) effectOf(ctx context.Context, records []*record.Record) (*Effect, error) {
	effect := &Effect{Links: []LinkEffect{}}
	if len(records) == 0 {
		return effect, nil
	}
	trial, err := n.Under(&n.Config().Network)
	if err != nil {
		return nil, unavailable(err)
	}
	now := n.Now()
	concerned := trial.concernedBy(records)
	before, err := trial.standings(ctx, concerned, now)
	if err != nil {
		return nil, err
	}
	if err := trial.Monitor.ApplyRecords(records, store.Position{}); err != nil {
		return nil, invalid(err)
	}
	after, err := trial.standings(ctx, concerned, now)
	if err != nil {
		return nil, err
	}
	for i, link := range concerned {
		changed := changedStandings(before[i], after[i])
		if changed == nil {
			continue
		}
		effect.Affected++
		if effect.Affected <= maxEffectLinks {
			effect.Links = append(effect.Links, LinkEffect{ID: link.id, Periods: changed})
		}
	}
	return effect, nil
}

// concern is a link or path, and the time in which records may change its figures.
type concern struct {
	id   string
	span statemachine.Span
}

// concernedBy returns the links that the records, or those that they end, select, and the paths over those.
func (n *Node) concernedBy(records []*record.Record) (concerned []concern) {
	book := n.book()
	links := n.Monitor.Links()
	spans := map[string]statemachine.Span{}
	for _, r := range records {
		added, ended := book.Add(r)
		for _, r := range slices.Concat(added, ended) {
			for _, link := range n.selectedBy(r, links) {
				for _, id := range append(link.Members(), link.ID) { // a path may be a member of another
					spans[id] = spans[id].Hull(recordSpan(r))
				}
			}
		}
	}
	for _, link := range links {
		span := spans[link.ID]
		for _, member := range link.Members() {
			span = span.Hull(spans[member])
		}
		if !span.Empty() {
			concerned = append(concerned, concern{link.ID, span})
		}
	}
	return concerned
}

func (n *Node) selectedBy(r *record.Record, all []*fleet.Link) (links []*fleet.Link) {
	if r.Kind == record.Withdrawal {
		return nil
	}
	if len(r.Links) == 0 {
		return slices.DeleteFunc(slices.Clone(all), func(link *fleet.Link) bool { return !r.Ever(link) })
	}
	for _, id := range r.Links {
		if link := n.Monitor.Link(id); link != nil {
			links = append(links, link)
		}
	}
	return links
}

// recordSpan returns the time that a record bears on. A cause also bears on the rest of its outage.
func recordSpan(r *record.Record) statemachine.Span {
	span := model.EveryWindow
	if from, err := calendar.ParseInstant(r.From, time.UTC); err == nil {
		span.Start = from - longestBin
	}
	if to, err := calendar.ParseInstant(r.To, time.UTC); err == nil {
		span.End = to + longestBin
	}
	return span
}

// standing is one period of one link, in each of its scopes. Both directions together come first.
type standing struct {
	period, sla string
	scopes      []string
	figures     []Standing
}

// standings assesses the 365 days to today, and each year of the concern that has evidence or is this one or the next.
func (n *Node) standings(ctx context.Context, concerned []concern, now int64) ([][]standing, error) {
	cfg := n.Config()
	yearOf := func(second int64) int { return time.Unix(second, 0).In(cfg.Zone).Year() }
	today, err := model.AsOf(calendar.DateOf(now, cfg.Zone), cfg.Zone, now)
	if err != nil {
		return nil, err
	}
	all := make([][]standing, len(concerned))
	for i, link := range concerned {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		known := n.Monitor.Extent(link.id).Hull(statemachine.Span{Start: now, End: now + 1})
		last := yearOf(now)
		if link.span.End < model.EveryWindow.End {
			last = min(last+1, yearOf(link.span.End))
		}
		windows := []model.Window{today}
		for year := yearOf(max(known.Start, link.span.Start)); year <= last; year++ {
			if window, err := model.CalendarYear(year, cfg.Zone, now); err == nil {
				windows = append(windows, window)
			}
		}
		for _, window := range windows {
			assessor := assess.NewAssessor(window, assess.Options{})
			subject, err := n.Monitor.Read(link.id, now, assessor.Reach(cfg.SLAs))
			if err != nil {
				return nil, unavailable(err)
			}
			if subject != nil {
				all[i] = addStandings(all[i], window, assessor.Assess(subject))
			}
		}
	}
	return all, nil
}

func addStandings(list []standing, window model.Window, entry *model.Entry) []standing {
	year := standing{period: window.Title(), scopes: slices.Clone(entry.ScopeNames())}
	slices.Reverse(year.scopes)
	for _, name := range year.scopes {
		scope := entry.Scopes[name]
		year.figures = append(year.figures, Standing{Verdict: entry.Verdict, Unavailable: scope.Unavailable, Excluded: scope.Excluded, Outages: scope.Counted()})
	}
	list = append(list, year)
	for _, agreement := range entry.SLAs {
		for _, p := range agreement.Periods {
			if slices.ContainsFunc(list, func(s standing) bool { return s.sla == agreement.Name && s.period == p.Title }) {
				continue
			}
			figures := Standing{Verdict: p.Verdict, Unavailable: p.Unavailable, Excluded: p.Excluded, Outages: p.Counted(), Credit: p.Credit}
			figures.Amount = p.Amount
			figures.Currency = p.Currency
			list = append(list, standing{period: p.Title, sla: agreement.Name, scopes: []string{p.Scope}, figures: []Standing{figures}})
		}
	}
	return list
}

// changedStandings gives each period that differs, by the first of its scopes that does.
func changedStandings(before, after []standing) (changed []PeriodEffect) {
	for _, was := range before {
		index := slices.IndexFunc(after, func(s standing) bool { return s.sla == was.sla && s.period == was.period })
		if index < 0 {
			continue
		}
		is := after[index]
		for scope := range min(len(was.figures), len(is.figures)) {
			if was.figures[scope] != is.figures[scope] {
				changed = append(changed, PeriodEffect{
					Period: was.period, SLA: was.sla, Scope: is.scopes[scope], Before: was.figures[scope], After: is.figures[scope],
				})
				break
			}
		}
	}
	return changed
}
