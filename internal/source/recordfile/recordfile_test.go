package recordfile_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/files/layout"
	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/source/recordfile"
	"availmon/internal/terms/record"
)

const fleet = `
causes: [force_majeure]
links:
  - {id: a}
  - {id: b}
  - id: leased
    labels: {circuit_id: X/42}
    changes: [{from: 2025-06-01, labels: {circuit_id: X/43}}]
`

func tryLoad(t *testing.T, site *daemontest.Site, kind record.Kind, text string, dryRun bool) (node.Loaded, error) {
	rows, err := recordfile.Read("file", strings.NewReader(text), kind, layout.Options{})
	if err != nil {
		return node.Loaded{}, err
	}
	return site.Client().Load(t.Context(), api.Rows{Who: "test", Rows: rows}, dryRun)
}

func load(t *testing.T, site *daemontest.Site, kind record.Kind, text string) node.Loaded {
	t.Helper()
	loaded, err := tryLoad(t, site, kind, text, false)
	testkit.Must(t, err)
	return loaded
}

// inForce describes the records in force whose key has the text, in order.
func inForce(site *daemontest.Site, key string, describe func(*record.Record) string) string {
	var lines []string
	for _, r := range site.Node.Monitor.Records() {
		if _, withdrawn := site.Node.Monitor.Record(r.ID); !withdrawn && r.Kind != record.Withdrawal && strings.Contains(r.Key, key) {
			lines = append(lines, describe(r))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func hours(r *record.Record) string { return fmt.Sprint(r.Links[0], " ", r.Span().Seconds()/3600) }

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func counts(l node.Loaded) string {
	return fmt.Sprint(l.Added, l.Changed, l.Cancelled, l.Unchanged, l.Records)
}

func TestACalendarIsCorrectedByTheNext(t *testing.T) {
	site := daemontest.Start(t, fleet)
	const header = "Ticket,Link,Start,End,Reason,Status\n"
	first := header + "C-1,\"a, b\",2025-04-01 01:00,2025-04-01 05:00,swap,\nC-1,a,2025-04-02 01:00,2025-04-02 03:00,swap,\nC-2,nowhere,2025-04-01 01:00,2025-04-01 02:00,x,\n"
	loaded := load(t, site, record.Exclusion, first)
	same(t, "the first", []any{counts(loaded), loaded.UnknownIDs, inForce(site, "", hours)}, "[2 0 0 0 3 [nowhere] a 2; a 4; b 4]")
	same(t, "the same again", counts(load(t, site, record.Exclusion, first)), "0 0 0 2 0")
	recorded := site.Node.Monitor.Records()[0].NotifiedAt()

	second := header + "C-1,a,2025-04-01 01:00,2025-04-01 04:00,swap,Approved\nC-1,b,,,,Cancelled\n"
	same(t, "the second", []any{counts(load(t, site, record.Exclusion, second)), inForce(site, "", hours)}, "[0 1 1 0 2 a 3]")
	same(t, "when a correction was notified", inForce(site, "", func(r *record.Record) string { return r.Notified }), recorded)
	same(t, "the second again", counts(load(t, site, record.Exclusion, second)), "0 0 0 2 0")

	site.Stop()
	site.Configure(strings.Replace(fleet, "{id: a}", "{id: alpha, former_ids: [a]}", 1))
	site.Start()
	same(t, "after a new id", counts(load(t, site, record.Exclusion, strings.Replace(second, ",a,", ",alpha,", 1))), "0 0 0 2 0")
	load(t, site, record.Exclusion, strings.Replace(second, "04:00", "02:00", 1))
	same(t, "corrected under its new id", inForce(site, "", hours), "alpha 1")
}

func TestARowThatAnOperatorWithdrewStaysSo(t *testing.T) {
	site := daemontest.Start(t, fleet)
	const file = "link,start,end,reason\na,2025-04-01 01:00,2025-04-01 05:00,swap\n"
	load(t, site, record.Exclusion, file)
	withdrawal := record.Record{Kind: record.Withdrawal, Who: "test", Withdraws: site.Node.Monitor.Records()[0].ID}
	withdrawal.Reason = "never done"
	_, err := site.Client().Submit(t.Context(), withdrawal)
	testkit.Must(t, err)
	same(t, "loaded again", []any{load(t, site, record.Exclusion, file).Withdrawn, inForce(site, "", hours)}, "[1 ]")
}

func TestABadRowRecordsNothing(t *testing.T) {
	site := daemontest.Start(t, fleet)
	for row, want := range map[string]string{
		"T-2,b,2025-04-01 02:00,2025-04-01 03:00,gremlins": `file:3: unknown cause "gremlins"`,
		"T-2,b,2025-04-01 02:00,2025-04-01 01:00,power":    "end",
		"T-2,b,soon,2025-04-01 01:00,power":                "soon",
		"T-2,b,2025-04-01 02:00,2025-04-01 03:00,":         "the cause is missing",
		"T-2,,2025-04-01 02:00,2025-04-01 03:00,power":     "the link is missing",
		"T-1,a,2025-04-01 02:00,2025-04-01 03:00,human":    "file:2 has the same ticket and link",
	} {
		_, err := tryLoad(t, site, record.Cause, "ticket,link,start,end,cause\nT-1,a,2025-04-01 02:00,2025-04-01 03:00,power\n"+row+"\n", false)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", row, err, want)
		}
	}
	same(t, "records", len(site.Node.Monitor.Records()), 0)
}

func TestATicketWaitsForItsOutageAndKeepsACauseThatLeavesTheConfig(t *testing.T) {
	site := daemontest.Start(t, fleet)
	const file = "ticket;link;start;end;cause\nT-1;a;2025-04-01 02:05;;Force Majeure\n"
	dry, err := tryLoad(t, site, record.Cause, file, true)
	testkit.Must(t, err)
	same(t, "a dry run", []any{dry.Added, len(site.Node.Monitor.Records())}, "[1 0]")
	same(t, "unmatched", load(t, site, record.Cause, file).Unmatched, "[{file:2 T-1 a 2025-04-01T02:05:00Z 2025-04-01T02:05:01Z}]")

	site.PublishRaw([]byte(`{"link":"a","direction":"forward","time":"2025-04-01T02:00:00Z","ses":true,"seconds":600}`))
	site.Stop()
	site.Configure(strings.Replace(fleet, "causes: [force_majeure]", "", 1))
	site.Start()
	cause := site.Report("month=2025-04&link=a").Links[0].Scopes["forward"].Periods[0].Cause
	same(t, "the cause", []string{cause.Kind, cause.Ticket}, "[force_majeure T-1]")
	again := load(t, site, record.Cause, strings.Replace(file, "Force Majeure", "force_majeure", 1))
	same(t, "loaded again", []any{counts(again), again.Unmatched}, "[0 0 0 1 0 []]")
}

func notice(uid, sequence, stamp, status, end string, circuits ...string) string {
	lines := []string{"BEGIN:VCALENDAR", "BEGIN:VEVENT", "UID:" + uid, "DTSTAMP:2025" + stamp + "T000000Z", "SUMMARY:Splicing", "X-MAINTNOTE-STATUS:" + status}
	lines = append(lines, "DTSTART;TZID=Europe/Berlin:20250410T020000", "DTEND:20250410T"+end+"0000", "X-MAINTNOTE-IMPACT:OUTAGE")
	if sequence != "" {
		lines = append(lines, "SEQUENCE:"+sequence)
	}
	for _, circuit := range circuits {
		lines = append(lines, "X-MAINTNOTE-OBJECT-ID"+circuit)
	}
	return strings.Join(append(lines, "END:VEVENT", "END:VCALENDAR", ""), "\r\n")
}

func TestNoticesGiveOneResultInAnyOrder(t *testing.T) {
	site := daemontest.Start(t, fleet)
	const harmless = ";X-MAINTNOTE-OBJECT-IMPACT=NO-IMPACT:b"
	cases := map[string][]string{
		// The completion came after the work, and does not make it unannounced. One circuit was spared in the end.
		"a 5 03-20; leased 5 03-25": {
			notice("UID", "1", "0320", "TENTATIVE", "06", ":a", ":b"),
			notice("UID", "2", "0325", "CONFIRMED", "06", ":a", ":X/42", harmless, ":X/43"),
			notice("UID", "3", "0411", "COMPLETED", "05", ":a", ":X/42", harmless),
		},
		"":          {notice("UID", "", "0320", "CONFIRMED", "06", ":a"), notice("UID", "", "0320", "CANCELLED", "06")},
		"b 2 03-20": {notice("UID", "", "0320", "CONFIRMED", "06", ":a", ":b"), notice("UID", "", "0321", "CONFIRMED", "02", ":b")},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for want, notices := range cases {
		for round := range 12 {
			uid := fmt.Sprintf("<%s %d>", want, round)
			random.Shuffle(len(notices), func(i, j int) { notices[i], notices[j] = notices[j], notices[i] })
			files := notices
			if round%4 == 0 {
				files = []string{strings.Join(notices, "")}
			}
			for pass := range 2 {
				for _, file := range files {
					loaded := load(t, site, record.Exclusion, strings.ReplaceAll(file, "UID:UID", "UID:"+uid))
					if pass == 1 && loaded.Records > 0 {
						t.Errorf("%s: the same notice again made %d records", uid, loaded.Records)
					}
				}
			}
			same(t, uid, inForce(site, uid, func(r *record.Record) string { return hours(r) + " " + r.Notified[5:10] }), want)
		}
	}
}

func TestANoticeWithNoCircuitsKeepsThoseOfItsEarlierEdition(t *testing.T) {
	site := daemontest.Start(t, fleet)
	completed := notice("w", "2", "0411", "COMPLETED", "03")
	same(t, "alone", load(t, site, record.Exclusion, completed).NoCircuits, "[file:2]")
	load(t, site, record.Exclusion, notice("w", "1", "0320", "CONFIRMED", "06", ":a"))
	load(t, site, record.Exclusion, completed)
	same(t, "after the first", inForce(site, "", hours), "a 3")
}

func TestALongFileTakesSeveralMessagesAndIsCorrectedWhole(t *testing.T) {
	site := daemontest.Start(t, fleet)
	file := func(cause string) string {
		var text strings.Builder
		text.WriteString("ticket,link,start,end,cause,note\n")
		for n := range 5000 {
			at := time.Date(2025, 1, 1, n, 0, 0, 0, time.UTC)
			fmt.Fprintf(&text, "T-%d,a,%s,%s,%s,%0200d\n", n, at.Format(time.RFC3339), at.Add(time.Minute).Format(time.RFC3339), cause, n)
		}
		return text.String()
	}
	humanAndPower := func(site *daemontest.Site) []int {
		causes := inForce(site, "", func(r *record.Record) string { return r.Cause })
		return []int{strings.Count(causes, "human"), strings.Count(causes, "power")}
	}
	load(t, site, record.Cause, file("power"))
	replica := daemontest.Start(t, fleet+fmt.Sprintf("nats: {url: %q}", site.Node.Bus.Address()))
	same(t, "corrected on a replica", counts(load(t, replica, record.Cause, file("human"))), "0 5000 0 0 5000")
	same(t, "there", humanAndPower(replica), "[5000 0]")
	replica.Stop()
	site.Stop()
	site.Start()
	same(t, "on the first, after a restart", humanAndPower(site), "[5000 0]")
}
