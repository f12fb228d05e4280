package revision_test

import (
	"testing"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/report/revision"
)

func TestALateOutageInsideAnExclusionIsADifference(t *testing.T) {
	report := func(withoutExclusions figure.Verdict) *model.Report {
		scope := &model.Scope{Counts: figure.Counts{Available: 1000}, Verdict: figure.Met, VerdictWithoutExclusions: withoutExclusions}
		return &model.Report{Links: []*model.Entry{{
			ID: "a", Directions: []string{"forward"}, Scopes: map[string]*model.Scope{"forward": scope},
			Verdict: figure.Met, VerdictWithoutExclusions: withoutExclusions,
		}}}
	}
	found := revision.Differences(revision.Findings(report(figure.Met)), true, report(figure.Breached))
	if len(found) != 2 || found[0].Before.String() != "met" || found[0].After.String() != "met (breached without exclusions)" {
		t.Errorf("got %+v", found)
	}
	if found := revision.Differences(revision.Findings(report("")), true, report(figure.Breached)); len(found) > 0 {
		t.Errorf("an issue from before there were two verdicts is revised for %+v", found)
	}
}
