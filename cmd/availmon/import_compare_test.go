package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/compare"
)

const oneDay = " --from 2025-03-04 --to 2025-03-05 "

// outageLog returns a log of outages on that day, from times such as 10:00-10:30.
func outageLog(outages ...string) string {
	return "date,start,end\n2025-03-04," + strings.ReplaceAll(strings.Join(outages, "\n2025-03-04,"), "-1", ",1")
}

// quarterHours returns that day's bins, with UAS in those that start at the given times.
func quarterHours(uas map[string]int) string {
	text := "time,uas\n"
	for minute := 0; minute < 24*60; minute += 15 {
		clock := fmt.Sprintf("%02d:%02d", minute/60, minute%60)
		text += fmt.Sprintf("2025-03-04 %s,%d\n", clock, uas[clock])
	}
	return text
}

func wantLines(t *testing.T, out string, lines ...string) {
	t.Helper()
	squeezed := regexp.MustCompile(` {2,}`).ReplaceAllString(out, " | ")
	for _, line := range lines {
		if absent, ok := strings.CutPrefix(line, "!"); strings.Contains(squeezed, absent) == ok {
			t.Errorf("want %q in\n%s", line, out)
		}
	}
}

func TestAnImportSaysWhatItContradicts(t *testing.T) {
	const asLog, asBins = "import - --link a --direction forward" + oneDay, "import - --link a --direction forward --bins 15m "
	bins := quarterHours(map[string]int{"10:00": 120, "12:00": 50, "14:45": 10, "15:00": 290})
	log := outageLog("10:03-10:05", "15:00:10-15:05:10") // it omits the short outage, and its clock is 20 s ahead
	for name, c := range map[string]struct {
		stored, storedAs, file, fileAs string
		want                           []string
	}{
		"a log against bins": {bins, asBins, log, asLog, []string{
			"only in store | available | 50s in bins, 2025-03-04 12:00:00 to 12:15:00", "The store's bins have 50 UAS that the file leaves no room for", "!15:00:10", "!10:03:00 to",
		}},
		"bins against a log": {log, asLog, bins, asBins, []string{"only in file | 50s in bins", "The file's bins have 50 UAS that the store's seconds leave no room for"}},
		"a log with more":    {bins, asBins, outageLog("10:03-10:08", "12:01:00-12:01:50", "15:00-15:05"), asLog, []string{"other length | 5m,", "180 s unavailable beyond the UAS"}},
		"seconds against seconds": {log, asLog, outageLog("10:04-10:06"), asLog, []string{
			"other edges | 2m, 2025-03-04 10:04:00 to 10:06:00 | 2m, 2025-03-04 10:03:00 to 10:05:00", "The file has 60 s of SES", "The file calls 360 s clean",
		}},
		"bins one step late":      {bins, asBins, bins, asBins + "--time-is end", []string{"The file's bins have 460 UAS more", "The store's bins have 460 UAS more"}},
		"the same bins":           {bins, asBins, bins, asBins, []string{"!contradict"}},
		"the same log":            {log, asLog, log, asLog, []string{"!contradict"}},
		"a day over its quarters": {bins, asBins, "date,uas\n2025-03-04,500", asBins + "--bins 1d", []string{"The file's bins have 30 UAS more"}},
	} {
		t.Run(name, func(t *testing.T) {
			run, _ := importSite(t)
			out, err := run(c.stored, c.storedAs)
			testkit.Must(t, err)
			wantLines(t, out, "!contradict")
			for _, mode := range []string{" --dry-run", ""} {
				out, err = run(c.file, c.fileAs+mode)
				testkit.Must(t, err)
				wantLines(t, out, c.want...)
			}
		})
	}
}

func TestCompareListsEachDifferenceAndWritesNothing(t *testing.T) {
	site := daemontest.Start(t, `timezone: Europe/Berlin
http: {listen: "127.0.0.1:0", write_token: sesame}
links: [{id: a}, {id: b}]
paths: [{id: circuit, route: {series: [a, b]}}]
exclusions: [{links: [circuit], from: "2025-03-04T00:00:00Z", to: "2025-03-05T00:00:00Z", reason: changes no comparison}]`)
	run := func(input, flags string) string {
		out, err := runWithInput(t, input, strings.Fields("import - --server "+site.URL+" "+flags)...)
		testkit.Must(t, err)
		return out
	}
	t.Setenv("AVAILMON_TOKEN", "sesame")
	run(outageLog("10:00-10:30", "12:00-12:10"), "--link a --from 2025-03-04 --to 2025-03-04T18:00")
	run(outageLog("14:00-14:05"), "--link b --from 2025-03-04 --to 2025-03-04T18:00")
	t.Setenv("AVAILMON_TOKEN", "")
	claim := outageLog("10:00-10:30", "12:02-12:20", "16:00-16:01", "19:00-19:30")
	for range 2 {
		wantLines(t, run(claim, "--compare --link circuit"+oneDay), "by direction: 2. Differences: 4.",
			"circuit | both | other edges | 18m, 2025-03-04 12:02:00 to 12:20:00 | 10m, 2025-03-04 12:00:00 to 12:10:00",
			"circuit | both | only in store | available | 5m, 2025-03-04 14:00:00 to 14:05:00",
			"circuit | both | only in file | 1m, 2025-03-04 16:00:00 to 16:01:00 | available",
			"circuit | both | only in file | 30m, 2025-03-04 19:00:00 to 19:30:00 | not observed", "nothing was written")
	}
	var got struct{ Comparison compare.Result }
	testkit.Must(t, json.Unmarshal([]byte(run(claim, "--compare --format json --link a --direction forward"+oneDay)), &got))
	if d := got.Comparison.Differences; len(d) != 3 || d[0].Kind != compare.OtherEdges || !d[1].Contradicts || d[2].Contradicts {
		t.Errorf("got %+v", d)
	}
	if s := site.Report("link=a&year=2025").Links[0].Scopes["forward"]; s.Unavailable != 2400 {
		t.Errorf("the store has changed: %d unavailable seconds", s.Unavailable)
	}
}
