package report

import (
	"availmon/internal/output/report/revision"
)

// These names have moved to package revision.
type (
	Finding    = revision.Finding    //nolint:revive // moved
	Difference = revision.Difference //nolint:revive // moved
)

// These functions have moved to package revision.
var (
	Findings    = revision.Findings
	Differences = revision.Differences
)
