package api

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess"
	"availmon/internal/terms/fleet"
)

// marks are the troubles of a link. Of two sets, the greater number is the worse.
type marks uint8

const (
	markProvisional marks = 1 << iota
	markUnknown
	markAtRisk
	markBreached
	markSilent
	markDown
)

var markNamed = map[string]marks{
	"down": markDown, "silent": markSilent, "breached": markBreached, "at_risk": markAtRisk, "unknown": markUnknown, "provisional": markProvisional,
}

func (m *marks) set(mark marks, on bool) {
	if on {
		*m |= mark
	}
}

func (c *StatusCounts) take(m marks) {
	count := func(n *int, mark marks) {
		if m&mark != 0 {
			*n++
		}
	}
	c.All++
	count(&c.Down, markDown)
	count(&c.Silent, markSilent)
	count(&c.Unknown, markUnknown)
	count(&c.AtRisk, markAtRisk)
	count(&c.Breached, markBreached)
	count(&c.Provisional, markProvisional)
}

// badAR puts a scope of which nothing was observed before all others.
func badAR(s *scopeRow, _ *fleet.Link) float64 {
	if ur, ok := s.year.ExactUR().Float(); ok {
		return ur
	}
	return 2
}

func badBudget(s *scopeRow, link *fleet.Link) float64 {
	seconds, _ := s.year.Used(link)
	return shareUsed(seconds, s.year.HasBudget)
}

func badOutages(s *scopeRow, link *fleet.Link) float64 {
	_, outages := s.year.Used(link)
	_, limited := link.Objective.MaxOutages()
	return shareUsed(outages, limited)
}

// shareUsed is negative without a limit, and infinite over a limit of zero.
func shareUsed(used assess.Ratio, limited bool) float64 {
	if !limited {
		return -1
	}
	if used.Whole == 0 && used.Part > 0 {
		return math.Inf(1)
	}
	share, _ := used.Float()
	return share
}

// badForecast orders by the breach date, and without one by the chance. Of
// scopes in breach, the worse is the one that recovers later.
func badForecast(s *scopeRow, _ *fleet.Link) float64 {
	const never = 1e6 // days after 1970
	switch f := s.forecast; {
	case f == nil:
		return -1
	case s.year.Verdict == assess.Breached:
		return 2*never + dateOr(f.RecoveryDate, never)
	default:
		return never - dateOr(f.BreachDate, never) + f.Probability
	}
}

// sortKeys give each row two numbers. The greatest come first, and equals by id.
var sortKeys = map[string]func(*row) (first, second float64){
	"worst": func(r *row) (float64, float64) {
		troubles := r.marks
		if r.excluded && troubles&(markDown|markSilent) != 0 { // planned, so not urgent
			troubles = troubles&^(markDown|markSilent) | markUnknown
		}
		return float64(troubles), max(badBudget(&r.scopes[r.worst.Budget], r.link), badOutages(&r.scopes[r.worst.Outages], r.link))
	},
	"id":     func(*row) (float64, float64) { return 0, 0 },
	"ar":     func(r *row) (float64, float64) { return badAR(&r.scopes[r.worst.AR], r.link), 0 },
	"budget": func(r *row) (float64, float64) { return badBudget(&r.scopes[r.worst.Budget], r.link), 0 },
	"outages": func(r *row) (float64, float64) {
		s := &r.scopes[r.worst.Outages]
		return badOutages(s, r.link), float64(s.year.Counted())
	},
	"forecast": func(r *row) (float64, float64) { return badForecast(&r.scopes[r.worst.Forecast], r.link), 0 },
}

type ordering struct {
	key      string
	reversed bool
}

// ordered sorts the rows, once for each ordering. The caller holds s.mu.
func (s *snapshot) ordered(o ordering) []*row {
	if rows, done := s.orders[o]; done {
		return rows
	}
	type keyed struct {
		first, second float64
		index         int
	}
	keys, keyOf := make([]keyed, len(s.rows)), sortKeys[o.key]
	for i := range s.rows {
		first, second := keyOf(&s.rows[i])
		keys[i] = keyed{first, second, i}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		return cmp.Or(cmp.Compare(b.first, a.first), cmp.Compare(b.second, a.second), a.index-b.index)
	})
	rows := make([]*row, len(keys))
	for i, key := range keys {
		rows[i] = &s.rows[key.index]
	}
	if o.reversed {
		slices.Reverse(rows)
	}
	s.orders[o] = rows
	return rows
}

// found is the answer to one query.
type found struct {
	counts  StatusCounts
	matched int
	page    []*row
}

const maxAnswers = 256

// find answers a query, once for all who ask it of this snapshot. Key is the query as text.
func (s *snapshot) find(q statusQuery, key string) found {
	s.mu.Lock()
	defer s.mu.Unlock()
	f, known := s.answers[key]
	if known {
		return f
	}
	began := time.Now()
	for _, r := range s.ordered(q.order) {
		if !q.selects(r) {
			continue
		}
		f.counts.take(r.marks)
		if q.state != 0 && r.marks&q.state == 0 {
			continue
		}
		if f.matched++; f.matched > q.offset && len(f.page) < q.limit {
			f.page = append(f.page, r)
		}
	}
	if len(s.answers) < maxAnswers {
		s.answers[key] = f
	}
	s.work.Add(int64(time.Since(began)))
	return f
}

func (q *statusQuery) selects(r *row) bool {
	for _, word := range q.words {
		if !strings.Contains(r.text(), word) {
			return false
		}
	}
	return len(q.selector.Labels) == 0 || q.selector.MatchesLabels(r.link)
}
