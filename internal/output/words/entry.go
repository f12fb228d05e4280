package words

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
)

// Labels writes "region=north, tier=gold".
func Labels(labels map[string]string) string {
	var terms []string
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		terms = append(terms, name+"="+labels[name])
	}
	return strings.Join(terms, ", ")
}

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
