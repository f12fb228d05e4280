package roster

import (
	"cmp"
	"math"
	"net/url"
	"strconv"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/node"
	"availmon/internal/terms/sla"
)

const (
	defaultPage = 50
	maxPage     = 1000
)

// Query selects links, orders them, and asks for one page of them.
type Query struct {
	node.Selection
	Offset int

	search search
	sla    *sla.SLA // nil for any link
	states Troubles // zero for any
	order  ordering
	limit  int
}

// Unpaged reports whether the query asks for every link that it selects, which can be costly.
func (q *Query) Unpaged() bool { return q.limit > maxPage }

// Agreement returns the query's SLA, or nil.
func (q *Query) Agreement() *sla.SLA { return q.sla }

// queryOf asks for all that a selection selects.
func queryOf(n *node.Node, s node.Selection) (q Query, err error) {
	q = Query{Selection: s, search: newSearch(s.Search), order: ordering{key: "id"}, limit: math.MaxInt}
	for _, name := range s.States {
		if troubleNamed[name] == 0 {
			return q, node.Errorf(node.Invalid, "the state %q is not one of %s", name, strings.Join(TroubleNames(), ", "))
		}
		q.states |= troubleNamed[name]
	}
	q.sla, err = n.Agreement(s)
	return q, err
}

// ParseQuery reads the parameters of a status. Its window picks an SLA's periods: by default, the one that is running.
func ParseQuery(n *node.Node, values url.Values) (Query, error) {
	selection, err := n.ParseSelection(values)
	if err != nil {
		return Query{}, err
	}
	q, err := queryOf(n, selection)
	if err != nil {
		return q, err
	}
	if q.sla == nil && q.Dated {
		return q, node.Errorf(node.Invalid, "a status is of the present, so a window needs an SLA whose periods it picks; for other figures of the past, ask for a report")
	}
	if q.sla != nil && !q.Dated {
		period := DefaultPeriod(q.sla, n.Now())
		if q.Window, err = model.NewWindow(model.KindSpan, period.Start, period.End, q.sla.Zone, n.Now()); err != nil {
			return q, node.Errorf(node.Invalid, "%w", err)
		}
	}
	return q, q.parsePage(values)
}

func (q *Query) parsePage(values url.Values) (err error) {
	q.order.key, q.order.reversed = strings.CutPrefix(cmp.Or(values.Get("sort"), "worst"), "-")
	if sortKeys[q.order.key] == nil {
		return node.Errorf(node.Invalid, "the sort %q is not one of %s", values.Get("sort"), strings.Join(SortNames(), ", "))
	}
	q.Offset, err = strconv.Atoi(cmp.Or(values.Get("offset"), "0"))
	if err != nil || q.Offset < 0 {
		return node.Errorf(node.Invalid, "offset is %q, not a whole number from 0", values.Get("offset"))
	}
	q.limit, err = parseLimit(values.Get("limit"))
	return err
}

func parseLimit(text string) (int, error) {
	switch text {
	case "":
		return defaultPage, nil
	case "all":
		return math.MaxInt, nil
	}
	limit, err := strconv.Atoi(text)
	if err != nil || limit < 0 || limit > maxPage {
		return 0, node.Errorf(node.Invalid, "limit is %q, not a whole number from 0 to %d, or all", text, maxPage)
	}
	return limit, nil
}

// Narrow resolves a selection's search and states into the ids that a status would list.
func (r *Roster) Narrow(s *node.Selection) error {
	if !s.Filtered() {
		return nil
	}
	q, err := queryOf(r.node, *s)
	if err != nil {
		return err
	}
	s.Found = map[string]bool{}
	if s.Dated && q.states == 0 { // a search of the past also finds links that have since retired or lost a label
		now := r.node.Now()
		for _, link := range r.node.Monitor.Links() {
			if q.search.matches(searchTextOf(link.At(now))) {
				s.Found[link.ID] = true
			}
		}
		return nil
	}
	answer, err := r.Ask(q, true)
	for i := range answer.page {
		s.Found[answer.page[i].link.ID] = true
	}
	return err
}
