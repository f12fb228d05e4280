// Package revision finds what differs between two issues of a report, from their figures or from their files.
package revision

import (
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/words"
	"availmon/internal/terms/money"
)

// Subject names what a verdict is on: a link or path, one of its scopes, or a period of one of its agreements.
type Subject struct {
	ID     string `json:"id"`
	Scope  string `json:"scope,omitempty"`
	SLA    string `json:"sla,omitempty"`
	Period string `json:"period,omitempty"`
}

// key is what subjects are compared by. Directions match in any letter case, so one that is respelled is the same.
func (s Subject) key() Subject {
	s.Scope = strings.ToLower(s.Scope)
	return s
}

// Part names the subject within its link.
func (s Subject) Part() string {
	if part := words.Joined(", ", s.Scope, words.Prefixed("SLA ", s.SLA), s.Period); part != "" {
		return part
	}
	return "verdict"
}

// Result is what a report says of a subject, as far as a change in it calls for a revision.
type Result struct {
	Verdict           figure.Verdict `json:"verdict,omitempty"`
	Unavailable       *int64         `json:"unavailable_seconds,omitempty"` // nil for a link as a whole
	UnavailableAtMost int64          `json:"unavailable_seconds_at_most,omitempty"`
	Credit            float64        `json:"credit,omitempty"`
	Amount            money.Amount   `json:"amount,omitempty"`
	Currency          money.Currency `json:"currency,omitempty"`
	Flags             []string       `json:"flags,omitempty"`
	// WithoutExclusions is that verdict, where the report has one.
	WithoutExclusions figure.Verdict `json:"verdict_without_exclusions,omitempty"`
}

func (r *Result) String() string {
	if r == nil {
		return "not in the report"
	}
	verdict := string(r.Verdict)
	down := ""
	credit := ""
	if r.Unavailable != nil {
		down = words.Between(words.Number(*r.Unavailable), words.Number(max(*r.Unavailable, r.UnavailableAtMost))) + " s unavailable"
		if r.Verdict == figure.None {
			verdict = ""
		}
	}
	if r.WithoutExclusions != "" && r.WithoutExclusions != r.Verdict {
		verdict += " (" + string(r.WithoutExclusions) + " without exclusions)"
	}
	if r.Credit > 0 {
		credit = "credit " + words.Share(r.Credit, 0)
	}
	return words.Joined(", ", verdict, down, credit, r.Currency.Format(r.Amount), words.Prefixed("flagged ", words.Series(r.Flags)))
}

// equal ignores a verdict that could not be read back from a file, or that an earlier version did not give.
func (r Result) equal(other Result) bool {
	if r.WithoutExclusions != "" && r.WithoutExclusions != other.WithoutExclusions {
		return false
	}
	return (r.Verdict == other.Verdict || r.Verdict == "") && r.UnavailableAtMost == other.UnavailableAtMost && r.Credit == other.Credit &&
		r.Amount == other.Amount && r.Currency == other.Currency && slices.Equal(r.Flags, other.Flags) &&
		(r.Unavailable == nil || other.Unavailable != nil && *r.Unavailable == *other.Unavailable)
}

// Finding is a subject with its result.
type Finding struct {
	Subject
	Result
	Observed bool // there is evidence behind it
}

// matters reports whether the finding calls for a revision when only one of two issues has it.
func (f Finding) matters() bool {
	return f.Observed && (f.Verdict.Severity() > 0 || f.Unavailable != nil && *f.Unavailable+f.UnavailableAtMost > 0)
}

// Findings returns the verdicts and unavailable times of a report. A statement has only its agreement's,
// and a period that outlasts the window is left to a later report.
func Findings(r *model.Report) (list []Finding) {
	result := func(f figure.Figure) Result {
		seconds := f.Unavailable()
		found := Result{Verdict: f.Verdict, Unavailable: new(seconds.Low)}
		if !seconds.Exact() {
			found.UnavailableAtMost = seconds.High
		}
		return found
	}
	for _, e := range r.Entries() {
		observed := false
		for _, s := range e.Scopes {
			observed = observed || s.Observed() > 0
		}
		if !r.IsStatement() {
			list = append(list, Finding{Subject{ID: e.ID}, Result{Verdict: e.Verdict, WithoutExclusions: e.VerdictWithoutExclusions}, observed})
			for _, name := range e.ScopeNames() {
				found := result(e.Scopes[name].Figure())
				found.WithoutExclusions = e.Scopes[name].VerdictWithoutExclusions
				list = append(list, Finding{Subject{ID: e.ID, Scope: name}, found, observed})
			}
		}
		for _, agreement := range e.SLAs {
			for _, p := range agreement.Periods {
				if p.To.After(r.Window.To) && len(r.Statements) == 0 { // a statement for all SLAs has only periods that are due
					continue
				}
				found := result(p.Figure(agreement.Terms))
				found.Credit = p.Credit
				found.Flags = slices.Sorted(slices.Values(p.Flags))
				if p.Amount.Positive() { // a fee that is added later revises no period that owes nothing
					found.Amount = p.Amount
					found.Currency = p.Currency
				}
				list = append(list, Finding{Subject{ID: e.ID, SLA: agreement.Name, Period: p.Title}, found, p.Observed() > 0})
			}
		}
	}
	return list
}

// Difference is a result that changed between two issues. It is nil in the one that lacks the subject.
type Difference struct {
	Subject
	Before *Result `json:"before"`
	After  *Result `json:"after"`
}

// Differences returns what a report says otherwise than earlier findings do. Unless those are complete, one that
// they lack is no difference. Nor is any without evidence behind it, so a new link leaves old reports alone.
func Differences(before []Finding, complete bool, r *model.Report) (list []Difference) {
	present := map[string]string{}
	for _, e := range r.Entries() {
		for _, former := range e.FormerIDs {
			present[former] = e.ID
		}
	}
	earlier := make(map[Subject]*Finding, len(before))
	for i, f := range before {
		// Where two links have become one, the one that kept its id is compared.
		if id, renamed := present[f.ID]; renamed {
			f.ID = id
			if earlier[f.key()] != nil {
				continue
			}
		}
		earlier[f.key()] = &before[i]
	}
	// An agreement that was added or ended has statements of its own.
	matters := func(f Finding) bool { return complete && f.matters() && (f.SLA == "" || r.IsStatement()) }
	compared := map[*Finding]bool{}
	for _, now := range Findings(r) {
		switch was := earlier[now.key()]; {
		case was == nil && matters(now):
			list = append(list, Difference{now.Subject, nil, new(now.Result)})
		case was != nil:
			compared[was] = true
			if (was.Observed || now.Observed) && !was.equal(now.Result) {
				list = append(list, Difference{now.Subject, new(was.Result), new(now.Result)})
			}
		}
	}
	for i, was := range before {
		if !compared[&before[i]] && matters(was) {
			list = append(list, Difference{was.Subject, new(was.Result), nil})
		}
	}
	return list
}
