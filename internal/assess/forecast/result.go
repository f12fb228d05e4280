package forecast

import "availmon/internal/calendar"

// The default chances of a breach at which a warning is raised and withdrawn.
// The back-test chose them.
const (
	RiskFire  = 0.45
	RiskClear = 0.35
)

// Forecast says where a scope is heading. Its first three fields are an
// Outlook's, for a breach of either AR or OI.
type Forecast struct {
	Probability  float64        `json:"probability"`
	BreachDate   *calendar.Date `json:"breach_date"`
	RecoveryDate *calendar.Date `json:"recovery_date,omitempty"`
	Summary      string         `json:"summary"`

	AR *Outlook `json:"ar,omitempty"` // nil where the objective sets none
	OI *Outlook `json:"oi,omitempty"` // likewise

	Projection []Projected `json:"projection,omitempty"` // the as-of date and the 90 after it, if days were asked for
}

// Outlook is the forecast for one limit.
type Outlook struct {
	Probability  float64        `json:"probability"`             // that a window closing in the next 90 days is breached
	BreachDate   *calendar.Date `json:"breach_date"`             // the likeliest first such date, where Probability is a half or more
	RecoveryDate *calendar.Date `json:"recovery_date,omitempty"` // in a breach, the first date within the limit if no further outage comes
}

// Projected is what the window that closes on a date may come to hold.
type Projected struct {
	Date        calendar.Date `json:"date"`
	Budget      *int64        `json:"budget_seconds"`
	Unavailable Band          `json:"unavailable_seconds"`
	Outages     Band          `json:"outages"` // those that count toward OI
}

// Band is the range of a projected figure.
type Band struct {
	Certain int64 `json:"certain"` // with no further outage
	Low     int64 `json:"low"`     // the 10th percentile
	Median  int64 `json:"median"`
	High    int64 `json:"high"` // the 90th
}
