package api

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
)

const TurnRows = turnRows

// Swept sweeps the fleet once, and returns the counts that do not hang on a forecast and then the ids that a query finds.
func (s *Server) Swept(t *testing.T, query string, whole bool) []string {
	values, err := url.ParseQuery(query)
	testkit.Must(t, err)
	q, err := parseStatusQuery(values)
	testkit.Must(t, err)
	s.roster.swept = time.Time{}
	f := s.roster.ask(s.node, q, whole)
	f.counts.AtRisk = 0
	told := []string{fmt.Sprintf("%d of %d, %+v", f.matched, f.total, f.counts)}
	for _, r := range f.page {
		told = append(told, r.link.ID)
	}
	return told
}
