package importer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// coversFleet says whether a log calls links clean that nobody has named.
func (p *plan) coversFleet() bool { return p.AllLinks || len(p.Labels) > 0 }

// selectedSpans returns when, in the logs' span, --all-links or --label picks a link.
func (p *plan) selectedSpans(link *fleet.Link) statemachine.Spans {
	if link == nil || !p.coversFleet() || !link.Configured || link.Route != nil {
		return nil
	}
	return fleet.Selector{Labels: p.Labels}.Spans(link, p.Covers)
}

// nameCoveredLinks adds the links that the logs cover though they list no outage of them.
func (im *Importer) nameCoveredLinks() error {
	also := slices.Clone(im.AlsoLinks)
	if im.Link != "" {
		also = append(also, im.Link)
	}
	named := len(also)
	for _, id := range slices.Sorted(maps.Keys(im.links.known)) {
		if len(im.selectedSpans(im.links.known[id])) > 0 {
			also = append(also, id)
		}
	}
	if len(im.Labels) > 0 && len(also) == named {
		return fmt.Errorf("--label: no link bears %s between --from and --to", fleet.Selector{Labels: im.Labels})
	}
	for _, id := range also {
		if _, err := im.links.resolve(id, im.directionsFor(id)); err != nil {
			return fmt.Errorf("the links that the log covers: %w", err)
		}
	}
	switch {
	case len(im.lacking) > 0 && im.DryRun:
		return nil
	case len(im.links.order) == 0:
		return im.withNotes(errors.New("the log lists no outage: name the links that it covers with --also-link, --label or --all-links"))
	}
	return im.checkSomeOutage()
}

// checkSomeOutage refuses logs that would call every link clean, unless they are empty and their links were named one by one.
func (im *Importer) checkSomeOutage() error {
	log := &im.log
	var cause string
	switch {
	case im.confirms(noOutages) || im.Compare:
		return nil
	case im.summary.Rows == 0 && im.coversFleet():
		cause = "It has no rows: was the export cut short?"
	case im.summary.Rows > 0 && log.rows == 0:
		cause = "All of its rows were passed over."
	case log.rows > 0 && (log.empty == log.rows || log.short == log.rows && im.coversFleet()):
		cause = "None of its rows lasts ten seconds: the end or the unit of the duration is probably misread."
	case log.rows > 0 && im.coversFleet() && !log.anyConfigured:
		cause = "None of its links is in the config: the wrong column may be taken as the link, or it needs --ports."
	default:
		return nil
	}
	return im.withNotes(noOutages.refuse("the log would give every link that it covers a clean record", cause))
}

func (im *Importer) withNotes(err error) error {
	im.noteConditions()
	return errors.New(strings.Join(slices.Concat([]string{err.Error()}, im.passed.notes(), im.summary.Notes), "\n"))
}

// coveredFor returns the seconds in which the logs list every outage of a direction.
func (im *Importer) coveredFor(s *series) statemachine.Spans {
	named := func(direction string) bool { return wire.Fold(direction) == wire.Fold(s.direction) }
	if !im.isLog() || im.directions != nil && !slices.ContainsFunc(im.directions, named) {
		return nil
	}
	covered := im.selectedSpans(im.links.known[s.link])
	if len(covered) == 0 || slices.Contains(im.AlsoLinks, s.link) {
		covered = statemachine.Spans{im.Covers}
	}
	return covered.Subtract(statemachine.Normalize(slices.Concat(im.log.doubts[""], im.log.doubts[s.link])))
}

// idsIn returns the links that a log's cell names: one, or several as in "a, b".
// It refuses a cell that would leave a configured link clean which it seems to name.
func (c *columns) idsIn(cell string) ([]string, error) {
	isKnown := func(id string) bool { return c.links.known[id] != nil }
	if known := c.links.known[cell]; known != nil && known.Configured || !c.isLog() || c.isPort || c.Link != "" {
		return []string{cell}, nil
	}
	items := layout.SplitList(cell)
	words := strings.FieldsFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|/&+()[]:", r) })
	for _, ids := range [][]string{items, words} {
		if len(ids) > 1 && !slices.ContainsFunc(ids, func(id string) bool { return !isKnown(id) }) {
			return ids, nil
		}
	}
	if len(items) > 1 && slices.ContainsFunc(items, isKnown) {
		stranger := items[slices.IndexFunc(items, func(id string) bool { return !isKnown(id) })]
		return nil, c.Rows.Errorf(c.link, "%.80q names several links, and %.40q is not in the config: give it a row of its own", cell, stranger)
	}
	for _, word := range append(words, cell) {
		if like := c.links.spelledLike(word); like != nil && len(c.selectedSpans(like)) > 0 {
			return nil, c.Rows.Errorf(c.link, "%.80q is not in the config, and the log would call %q clean: write the id as it is there, or map it with --ports", cell, like.ID)
		}
	}
	return []string{cell}, nil
}

// spelledLike returns a configured link whose id or name differs from the text at most in letter case and punctuation, or nil.
func (l *links) spelledLike(text string) *fleet.Link {
	if l.byKey == nil {
		l.byKey = map[string]*fleet.Link{}
		for _, id := range slices.Sorted(maps.Keys(l.known)) {
			if link := l.known[id]; link.Configured {
				l.byKey[table.Key(id)] = link
				l.byKey[table.Key(link.Name)] = link
			}
		}
		delete(l.byKey, "")
	}
	return l.byKey[table.Key(text)]
}
