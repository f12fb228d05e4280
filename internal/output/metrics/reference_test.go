package metrics_test

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

var (
	referenceRow = regexp.MustCompile("(?m)^\\| `(availmon_\\w+)` \\| (\\w+) \\|([^|]*)\\|(?: (yes|total|no) \\|)?")
	sharedHead   = regexp.MustCompile(`^\| (\w+) by ([^|]*)\|`)
)

// spelledOut repeats in each row the type and labels that the head of its table gives for all.
func spelledOut(page string) string {
	tables := strings.Split(page, "\n\n")
	for i, table := range tables {
		if head := sharedHead.FindStringSubmatch(table); head != nil {
			tables[i] = strings.ReplaceAll(table, "` | ", "` | "+head[1]+" | "+head[2]+"| ")
		}
	}
	return strings.Join(tables, "\n\n")
}

func checkReference(t *testing.T, full, lean *scrape) {
	page, err := os.ReadFile("../../../docs/metrics.md")
	testkit.Must(t, err)

	undocumented := maps.Clone(full.families)
	for _, row := range referenceRow.FindAllStringSubmatch(spelledOut(string(page)), -1) {
		name := row[1]
		kind := row[2]
		labels := strings.Fields(strings.ReplaceAll(row[3], ",", " "))
		inLean := row[4] != "no"
		family := undocumented[name]
		if family == nil {
			t.Errorf("the page has %s, which is not served or is listed twice", name)
			continue
		}
		delete(undocumented, name)
		if served := strings.ToLower(family.GetType().String()); served != kind {
			t.Errorf("%s is a %s, not a %s", name, served, kind)
		}
		if _, served := lean.families[name]; served != inLean {
			t.Errorf("%s is in the lean set: %t, but the page says otherwise", name, served)
		}
		var served []string
		for _, pair := range family.Metric[0].Label {
			served = append(served, pair.GetName())
		}
		slices.Sort(served)
		slices.Sort(labels)
		if !slices.Equal(served, labels) && name != "availmon_link_info" {
			t.Errorf("%s has the labels %v, not %v", name, served, labels)
		}
	}
	for name := range undocumented {
		if strings.HasPrefix(name, "availmon_") {
			t.Errorf("the page lacks %s", name)
		}
	}

	for link, title := range map[string]string{
		"sound": "two-way, objective for each direction", "path": "path, objective for both together", awkwardID: "two-way, no objective",
	} {
		counts, all := full.of(link)
		// These come and go with outages and breaches.
		for _, name := range []string{"outage_start", "forecast_breach", "forecast_recovery"} {
			all -= counts["availmon_"+name+"_timestamp_seconds"]
		}
		leanCounts, few := lean.of(link)
		all, few = all-counts["availmon_path_member_down"], few-leanCounts["availmon_path_member_down"]
		if row := fmt.Sprintf("| %s | %d | %d |", title, all, few); !strings.Contains(string(page), row) {
			t.Errorf("the page lacks the row %s", row)
		}
	}
}
