package words

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
)

// Labels writes "region=north, tier=gold".
func Labels(labels map[string]string) string { return fleet.Selector{Labels: labels}.String() }

// Members names the links that took a path down.
func Members(members []model.Member) string {
	var terms []string
	for _, m := range members {
		if m.SES == 0 { // its bins leave open how many
			terms = append(terms, m.ID)
		} else {
			terms = append(terms, fmt.Sprintf("%s (%s SES)", m.ID, Number(m.SES)))
		}
	}
	return strings.Join(terms, ", ")
}

// ReasonsBut joins the reasons that are not for one of these conditions.
func ReasonsBut(reasons []figure.Reason, conditions ...string) string {
	var texts []string
	for _, reason := range reasons {
		if !slices.Contains(conditions, reason.Condition) {
			texts = append(texts, reason.Text)
		}
	}
	return strings.Join(texts, "; ")
}

var termsInWords = map[string]string{
	model.TermHours:       "outside the agreed hours",
	model.TermExclusion:   "planned work",
	model.TermMemberWork:  "planned work in the network",
	model.TermExcuse:      "an excused cause",
	model.TermMinOutage:   "shorter than the least length",
	model.TermNeedsTicket: "no ticket",
}

// Excusals says which terms took seconds off an outage, as "600 s excused: planned work (antenna swap)".
func Excusals(excused []model.Excused) string {
	var texts []string
	for _, x := range excused {
		text := Number(x.Seconds) + " s excused: " + cmp.Or(termsInWords[x.Term], x.Term)
		switch {
		case x.Term == model.TermExcuse && x.Reason != "":
			text += " (" + Cause(x.Reason) + ")"
		case x.Reason != "":
			text += " (" + x.Reason + ")"
		case x.AtMost:
			text += ", as far as the bins tell"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

// Cause writes a cause's name for a reader, as "force majeure".
func Cause(kind string) string { return strings.ReplaceAll(kind, "_", " ") }

// Reasons is ReasonsBut for documents, with the digits of seconds and outages grouped as in their tables.
func Reasons(reasons []figure.Reason, except ...string) string {
	parts := strings.Split(ReasonsBut(reasons, except...), " ")
	for i, part := range parts[:len(parts)-1] {
		n, err := strconv.ParseInt(part, 10, 64)
		if next := strings.TrimRight(parts[i+1], ",;"); err == nil && (next == "s" || next == "to" || next == "outages") {
			parts[i] = Number(n)
		}
	}
	return strings.Join(parts, " ")
}
