package archive

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func (s *site) issue(period string, dryRun bool) (files, open []string) {
	s.t.Helper()
	closing, err := Issue(s.t.Context(), s.node, period, dryRun)
	testkit.Must(s.t, err)
	for _, file := range closing.Files {
		files = append(files, strings.TrimPrefix(file, s.path("")+"/"))
	}
	for _, each := range closing.Open {
		open = append(open, fmt.Sprint(each.Kind, " ", each.Link, " ", each.SLA))
	}
	return files, open
}

func TestWithAManualDelayNothingIsIssuedUntilAskedFor(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json], delay: manual}", strings.Replace(gold, "[a]", "[a, c], currency: EUR", 1))
	_, err := s.node.Import(t.Context(), strings.NewReader(`{"link":"a","direction":"up","time":"2024-02-20T00:00:00Z","seconds":900,"uas":40}`))
	testkit.Must(t, err)
	february := []string{"availmon-2024-02.json", "availmon-2024-02-sla-gold.json"}
	files, open := s.issue("2024-02", true)
	if want := []string{"disputed a ", "no_fee a Gold", "no_cause a Gold", "no_cause a Gold", "provisional c Gold"}; !slices.Equal(open, want) || !slices.Equal(files, february) {
		t.Errorf("the dry run has %q open, and would write %q", open, files)
	}
	documents, err := s.node.DocumentNames("reports/")
	if _, missing := os.Stat(s.path("")); len(documents) > 0 || err != nil || missing == nil {
		t.Errorf("the dry run made the folder, or the documents %q", documents)
	}
	s.settle(january)
	s.expect()

	if files, _ := s.issue("2024-02", false); !slices.Equal(files, february) {
		t.Errorf("it wrote %q", files)
	}
	s.adds(func() { s.issue("2024-02", false) })
	s.adds(func() { s.issue("2024-12", false) })
	s.adds(func() { s.send("a", "2024-02-10T00:00:00Z", 30, true) }, "2024-02-r2", "2024-02-sla-gold-r2")
	s.adds(func() { s.issue("2024", false) }, "2024", "2024-01", "2024-01-sla-gold", "2024-03", "2024-03-sla-gold")
}

func TestWhatCannotBeIssuedIsRefused(t *testing.T) {
	s := open(t, "{dir: out, since: 2024-01}", embedded)
	for period, want := range map[string]string{
		"March": "is not a month", "2024-13": "is not a month", "2024-03-01": "is not a month", "": "is not a month", "0001": "is not a month",
		"2024-03-sla-gold": "is not a month", "2024-03-01-to-2024-03-02": "is not a month", "2099-01": "has not ended", "2023": "before reports.since",
	} {
		if _, err := Issue(t.Context(), s.node, period, false); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v", period, err)
		}
	}
	s.edit("{dir: out, since: 2024-01}", "{}")
	if _, err := Issue(t.Context(), s.node, "2024-03", true); !strings.Contains(fmt.Sprint(err), "no reports.dir") {
		t.Errorf("with no folder: %v", err)
	}
}
