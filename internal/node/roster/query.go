package roster

import (
	"cmp"
	"math"
	"net/url"
	"strconv"
	"strings"

	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
)

const (
	defaultPage = 50
	maxPage     = 1000
)

// Query selects links, orders them, and asks for one page of them.
type Query struct {
	Selector fleet.Selector
	Offset   int

	words  []string
	sla    *sla.SLA // nil for any link
	states Troubles // zero for any
	order  ordering
	limit  int
}

// Unpaged reports whether the query asks for every link that it selects, which can be costly.
func (q *Query) Unpaged() bool { return q.limit > maxPage }

// ParseQuery reads the parameters of a status.
func ParseQuery(values url.Values, slas []*sla.SLA) (q Query, err error) {
	q.Selector.Links = values["link"]
	q.words = strings.Fields(searchable(values.Get("search")))
	if q.Selector.Labels, err = fleet.ParseLabels(values["label"]); err != nil {
		return q, node.Errorf(node.Invalid, "%w", err)
	}
	if name := values.Get("state"); name != "" {
		q.states = troubleNamed[name]
		if q.states == 0 {
			return q, node.Errorf(node.Invalid, "the state %q is not one of %s", name, strings.Join(TroubleNames(), ", "))
		}
	}
	q.order.key, q.order.reversed = strings.CutPrefix(cmp.Or(values.Get("sort"), "worst"), "-")
	if sortKeys[q.order.key] == nil {
		return q, node.Errorf(node.Invalid, "the sort %q is not one of %s", values.Get("sort"), strings.Join(SortNames(), ", "))
	}
	q.Offset, err = strconv.Atoi(cmp.Or(values.Get("offset"), "0"))
	if err != nil || q.Offset < 0 {
		return q, node.Errorf(node.Invalid, "offset is %q, not a whole number from 0", values.Get("offset"))
	}
	if q.limit, err = parseLimit(values.Get("limit")); err != nil {
		return q, err
	}
	q.sla = sla.Named(values.Get("sla"), slas)
	if q.sla == nil && values.Get("sla") != "" {
		return q, node.Errorf(node.NotFound, "no SLA has the name %q", values.Get("sla"))
	}
	return q, nil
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
