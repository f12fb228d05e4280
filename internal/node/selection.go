package node

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
)

// Selection says which links and paths a request is about, and over what time. The page, a status,
// a report, a statement and the incidents all take one, so that what is shown is what is downloaded.
type Selection struct {
	Window model.Window
	Dated  bool // the request gave the window

	Selector fleet.Selector
	SLA      string // the name of an agreement
	Search   string
	States   []string // a link must be in one of them

	// Found has the ids that Search and States leave. They depend on live state, so the roster fills it in.
	Found map[string]bool
}

var windowKeys = []string{"as_of", "year", "month", "from", "to"}

// RepeatableKeys are those of SelectionKeys that a request may give more than once.
var RepeatableKeys = []string{"link", "label", "state"}

// SelectionKeys are the parameters that ParseSelection reads.
var SelectionKeys = slices.Concat(windowKeys, RepeatableKeys, []string{"sla", "search"})

// ParseSelection reads the SelectionKeys of a query, and ignores its other parameters.
func (n *Node) ParseSelection(values url.Values) (s Selection, err error) {
	for _, key := range SelectionKeys {
		if len(values[key]) > 1 && !slices.Contains(RepeatableKeys, key) {
			return s, Errorf(Invalid, "%s is given more than once", key)
		}
	}
	s.Selector.Links = values["link"]
	if s.Selector.Labels, err = fleet.ParseLabels(values["label"]); err != nil {
		return s, invalid(err)
	}
	s.SLA = values.Get("sla")
	s.Search = strings.TrimSpace(values.Get("search"))
	s.States = strings.FieldsFunc(strings.Join(values["state"], ","), func(r rune) bool { return r == ',' })

	cfg := n.Config()
	zone := cfg.Zone
	if agreement := sla.Named(s.SLA, cfg.SLAs); agreement != nil {
		zone = agreement.Zone // in another zone a month would touch two periods, and each be billed twice
	}
	s.Dated = slices.ContainsFunc(windowKeys, func(key string) bool { return values.Get(key) != "" })
	if s.Window, err = windowOf(values, zone, n.Now()); err != nil {
		return s, invalid(err)
	}
	return s, nil
}

// Filtered reports whether the selection has a search or states.
func (s Selection) Filtered() bool { return s.Search != "" || len(s.States) > 0 }

// String describes the selection, but for its window and its SLA. It is empty for the whole fleet.
func (s Selection) String() string {
	var terms []string
	if !s.Selector.Empty() {
		terms = append(terms, s.Selector.String())
	}
	if s.Search != "" {
		terms = append(terms, "search "+s.Search)
	}
	if len(s.States) > 0 {
		terms = append(terms, "state "+strings.Join(s.States, " or "))
	}
	return strings.Join(terms, ", ")
}

// ErrNoMatch is in the error of a sound selection that leaves no link or path.
var ErrNoMatch = errors.New("no link or path matches")

type noMatch struct{ error }

func (noMatch) Is(target error) bool { return target == ErrNoMatch }

func noMatchf(format string, args ...any) error {
	return Error{noMatch{fmt.Errorf(format, args...)}, NotFound}
}

// Agreement returns the SLA that the selection names, or nil if it names none.
func (n *Node) Agreement(s Selection) (*sla.SLA, error) {
	agreement := sla.Named(s.SLA, n.Config().SLAs)
	if agreement == nil && s.SLA != "" {
		return nil, Errorf(NotFound, "no SLA has the name %q", s.SLA)
	}
	return agreement, nil
}

// Select returns the selection's links and paths in order of id, and its SLA if it names one.
// A link that was not in service in the window is there only if it was asked for by id.
func (n *Node) Select(s Selection) ([]*fleet.Link, *sla.SLA, error) {
	if s.Filtered() && s.Found == nil { // ignoring the filter could send one customer the others' links
		return nil, nil, Errorf(Invalid, "search and state cannot be used here")
	}
	agreement, err := n.Agreement(s)
	if err != nil {
		return nil, nil, err
	}
	links, err := n.candidates(s.Selector)
	if err != nil {
		return nil, nil, err
	}
	span := s.Window.Span()
	byLabel := fleet.Selector{Labels: s.Selector.Labels}
	selectors := []fleet.Selector{byLabel}
	if agreement != nil {
		periods := agreement.Periods(span)
		if len(periods) == 0 {
			return nil, nil, noMatchf("the SLA %q has no period in this window", agreement.Name)
		}
		span = periods[0].Hull(periods[len(periods)-1].Span)
		selectors = append(selectors, agreement.Selector)
	}
	links = slices.DeleteFunc(links, func(link *fleet.Link) bool {
		switch {
		case s.Found != nil && !s.Found[link.ID]:
			return true
		case len(s.Selector.Links) > 0 && agreement == nil:
			return len(byLabel.Spans(link, span)) == 0
		}
		return !assess.Concerns(link, span, selectors...)
	})
	switch {
	case len(links) > 0:
	case agreement != nil:
		return nil, nil, noMatchf("the SLA %q covers none of these links and paths in this window", agreement.Name)
	case s.String() != "":
		return nil, nil, noMatchf("no link or path matches %s in this window", s)
	}
	return links, agreement, nil
}

// candidates returns the links with the selector's ids or former ids, each once and in order. With no ids it returns all that its labels may pick.
func (n *Node) candidates(selector fleet.Selector) ([]*fleet.Link, error) {
	if len(selector.Links) == 0 {
		return n.byLabel.candidates(n.Monitor.Links(), selector.Labels), nil
	}
	var links []*fleet.Link
	for _, id := range selector.Links {
		link := n.Monitor.Link(id)
		if link == nil {
			return nil, UnknownLink(id)
		}
		links = append(links, link)
	}
	slices.SortFunc(links, func(a, b *fleet.Link) int { return strings.Compare(a.ID, b.ID) })
	return slices.CompactFunc(links, func(a, b *fleet.Link) bool { return a.ID == b.ID }), nil
}

// offsetAfterSpace finds an offset whose plus sign, typed into a URL, has been read as a space.
var offsetAfterSpace = regexp.MustCompile(`(T[\d:.]+) (\d\d:\d\d)$`)

func windowOf(values url.Values, zone *time.Location, now int64) (model.Window, error) {
	asOf := values.Get("as_of")
	year := values.Get("year")
	month := values.Get("month")
	from := values.Get("from")
	to := values.Get("to")
	if given := slices.DeleteFunc([]string{asOf, year, month, from + to}, func(s string) bool { return s == "" }); len(given) > 1 {
		return model.Window{}, errors.New("give only one of as_of, year, month, and from with to")
	}
	switch {
	case asOf != "":
		date, err := calendar.ParseDate(asOf)
		if err != nil {
			return model.Window{}, fmt.Errorf("as_of: %w", err)
		}
		return model.AsOf(date, zone, now)
	case year != "":
		t, err := time.Parse("2006", year)
		if err != nil {
			return model.Window{}, fmt.Errorf("year: %q is not a year such as 2025", year)
		}
		return model.CalendarYear(t.Year(), zone, now)
	case month != "":
		t, err := time.Parse("2006-01", month)
		if err != nil {
			return model.Window{}, fmt.Errorf("month: %q is not a month such as 2025-03", month)
		}
		return model.CalendarMonth(t.Year(), t.Month(), zone, now)
	case from == "" && to == "":
		return model.AsOf(calendar.DateOf(now, zone), zone, now)
	case from == "" || to == "":
		return model.Window{}, errors.New("from and to go together")
	}
	start, err := calendar.ParseInstant(offsetAfterSpace.ReplaceAllString(from, "$1+$2"), zone)
	if err != nil {
		return model.Window{}, fmt.Errorf("from: %w", err)
	}
	end, err := calendar.ParseInstant(offsetAfterSpace.ReplaceAllString(to, "$1+$2"), zone)
	if err != nil {
		return model.Window{}, fmt.Errorf("to: %w", err)
	}
	return model.NewWindow(model.KindSpan, start, end, zone, now)
}
