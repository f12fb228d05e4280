package model

// Outcome is the result of an acceptance test, or of a part of one.
type Outcome string

// The outcomes.
const (
	Pass       Outcome = "pass"
	Incomplete Outcome = "incomplete"
	Fail       Outcome = "fail"
)

// Worse returns the less favourable of two outcomes.
func (o Outcome) Worse(other Outcome) Outcome {
	if o == Fail || other == Pass {
		return o
	}
	return other
}

// Acceptance is the result of a soak test: each direction of a link against the counts that it was allowed.
type Acceptance struct {
	Verdict     Outcome             `json:"verdict"`
	Link        string              `json:"link"`
	Name        string              `json:"name,omitempty"`
	Window      Window              `json:"window"`
	Reasons     []string            `json:"reasons,omitempty"` // why it did not pass
	Directions  []AcceptedDirection `json:"directions"`
	Retractions []Retraction        `json:"retractions,omitempty"`
	Version     string              `json:"version"`
	Simulated   bool                `json:"simulated,omitempty"`
}

// AcceptedDirection is one direction in a soak test.
type AcceptedDirection struct {
	Name    string        `json:"name"`
	Verdict Outcome       `json:"verdict"`
	Unknown int64         `json:"unknown_seconds"`
	UAS     AcceptedCount `json:"uas"`
	SES     AcceptedCount `json:"ses"`
	ES      AcceptedCount `json:"es"`
	BBE     AcceptedCount `json:"bbe"`
	// The least and the greatest level received, in dBm, in the quarter-hours of the test.
	LevelMin *float64 `json:"level_min,omitempty"`
	LevelMax *float64 `json:"level_max,omitempty"`
}

// AcceptedCount is one count in a soak test.
type AcceptedCount struct {
	Count *int64 `json:"count"` // nil if it was never made
	// AtMost is set where a bin lies across an end of the test, so that the count may be more.
	AtMost    int64   `json:"at_most,omitempty"`
	Uncounted int64   `json:"uncounted_seconds"` // available ones in which it was not made
	Limit     *int64  `json:"limit"`             // nil if none was given
	Verdict   Outcome `json:"verdict,omitempty"` // likewise
}

// NamedCount is a count with its name, such as "ES".
type NamedCount struct {
	Name string
	*AcceptedCount
}

// Counts returns the direction's counts, from the gravest to the slightest.
func (d *AcceptedDirection) Counts() []NamedCount {
	return []NamedCount{{"UAS", &d.UAS}, {"SES", &d.SES}, {"ES", &d.ES}, {"BBE", &d.BBE}}
}
