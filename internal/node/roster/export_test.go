package roster

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
)

const RotationRows = rotationRows

// Swept sweeps the fleet once. It returns the counts that do not depend on a forecast, and then the ids that a query finds.
func (r *Roster) Swept(t *testing.T, query string, fresh bool) []string {
	values, err := url.ParseQuery(query)
	testkit.Must(t, err)
	q, err := ParseQuery(r.node, values)
	testkit.Must(t, err)
	r.swept = time.Time{}
	answer, err := r.Ask(q, fresh)
	testkit.Must(t, err)
	answer.Counts.AtRisk = 0
	told := []string{fmt.Sprintf("%d of %d, %+v", answer.Matched, answer.Total, answer.Counts)}
	for _, found := range answer.page {
		told = append(told, found.link.ID)
	}
	return told
}
