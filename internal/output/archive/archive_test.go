package archive

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/output/report"
	"availmon/internal/wire"
)

const links = `
timezone: Europe/Berlin
links:
  - {id: a, labels: {customer: acme}, directions: [up], objective: {standard: custom, ar: 0.9999}}
  - {id: b, labels: {customer: ../Borg & Co}, directions: [up]}
  - {id: c, directions: [up]}
`

// site is a node on real NATS and bbolt whose archive is polled by hand.
type site struct {
	*archive
	t              *testing.T
	dir            string
	links, reports string
	log            *logbook
	today          string // of the last settle
}

// logbook takes what a node logs.
type logbook struct {
	sync.Mutex
	strings.Builder
}

func (l *logbook) Write(line []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.Builder.Write(line)
}

func (s *site) logged(parts ...string) {
	s.t.Helper()
	s.log.Lock()
	defer s.log.Unlock()
	for _, part := range parts {
		if !strings.Contains(s.log.String(), part) {
			s.t.Errorf("%q is not in the log:\n%s", part, s.log.String())
		}
	}
}

func at(text string) int64 {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		panic(err)
	}
	return t.Unix()
}

func open(t *testing.T, reports, nats string) *site {
	s := &site{t: t, dir: t.TempDir(), links: links, log: &logbook{}}
	cfg, err := config.Load(s.configure(reports, nats))
	testkit.Must(t, err)
	n, err := node.Open(cfg, node.Write, slog.New(slog.NewTextHandler(s.log, nil)))
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, n.Close()) })
	testkit.Must(t, n.Start())
	s.archive = &archive{node: n}
	return s
}

const embedded = `{listen: "127.0.0.1:0"}`

func (s *site) configure(reports, nats string) string {
	path := filepath.Join(s.dir, "availmon.yaml")
	testkit.Must(s.t, os.WriteFile(path, []byte(s.links+"reports: "+reports+"\nnats: "+nats), 0o600))
	s.reports = reports
	return path
}

// edit replaces text in the config, and reloads it.
func (s *site) edit(pairs ...string) {
	s.t.Helper()
	replacer := strings.NewReplacer(pairs...)
	s.links = replacer.Replace(s.links)
	s.configure(replacer.Replace(s.reports), embedded)
	testkit.Must(s.t, s.node.Reload())
}

func (s *site) path(name string) string { return filepath.Join(s.dir, "out", name) }

func (s *site) send(link, from string, seconds int64, ses bool) {
	line := wire.Run{Link: link, Direction: "up", Start: at(from), Seconds: seconds, SES: ses}.AppendLine(nil)
	_, err := s.node.Import(s.t.Context(), strings.NewReader(string(line)))
	testkit.Must(s.t, err)
}

// settle polls until all that is due at a time is written.
func (s *site) settle(now string) {
	s.t.Helper()
	s.today = now
	testkit.Must(s.t, s.node.CatchUp(s.t.Context()))
	s.hearingSince = cmp.Or(s.hearingSince, 1) // senders have long been heard
	testkit.Eventually(s.t, func() error {
		s.rest = 0
		s.poll(s.t.Context(), at(now))
		if s.done != s.seen {
			return fmt.Errorf("reports are still due at %s", now)
		}
		return nil
	})
}

func (s *site) expect(want ...string) {
	s.t.Helper()
	var got []string
	_ = fs.WalkDir(os.DirFS(filepath.Join(s.dir, "out")), ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			got = append(got, path)
		}
		return nil
	})
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		s.t.Fatalf("the folder holds %q, want %q", got, want)
	}
}

func (s *site) read(name string) (r report.Covered) {
	s.t.Helper()
	testkit.Must(s.t, json.Unmarshal([]byte(s.text(name)), &r))
	return r
}

func (s *site) text(name string) string {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	testkit.Must(s.t, err)
	return string(data)
}

func TestCatchesUpThenWaitsForTheLocalMidnightAndTheDelay(t *testing.T) {
	s := open(t, "{dir: out, formats: [json], delay: 2h}", embedded)
	s.send("a", "2024-11-20T00:00:00Z", 100*86400, false)
	s.settle("2025-02-01T00:59:59Z")
	past := []string{"availmon-2024-11.json", "availmon-2024-12.json", "availmon-2024.json"}
	s.expect(past...)
	s.send("a", "2025-01-31T22:00:00Z", 30, true) // late, but inside the delay
	s.settle("2025-02-01T01:00:00Z")
	s.expect(append(past, "availmon-2025-01.json")...)
	if got := s.read("availmon-2025-01.json").Links[0].Scopes["up"].Unavailable; got != 30 {
		t.Errorf("January has %d unavailable seconds, want 30", got)
	}
}

func TestTheDelayRunsFromWhenSendersCanBeHeardAgain(t *testing.T) {
	s := open(t, "{dir: out, formats: [json], periods: [year]}", embedded)
	s.send("a", "2023-12-31T23:00:00Z", 360*86400, false)
	s.hearingSince = at("2025-01-03T12:00:00Z")
	s.settle("2025-01-03T12:59:59Z")
	s.expect()
	s.send("a", "2024-12-30T00:00:00Z", 20000, true) // what a sender held
	s.settle("2025-01-03T13:00:00Z")
	s.expect("availmon-2024.json")
	if got := s.read("availmon-2024.json").Links[0].Verdict; got != figure.Breached {
		t.Errorf("the year is %s", got)
	}
}

func TestNoReportForNextToNoEvidenceNorForARetiredLink(t *testing.T) {
	s := open(t, "{dir: out, formats: [json], per_label: customer}", embedded)
	s.edit("{customer: acme},", "{customer: acme}, in_service_until: 2024-11-30,")
	s.send("c", "2000-01-01T00:00:00Z", 1, false)
	s.send("b", "2024-11-03T00:00:00Z", 1, false)
	s.send("a", "2024-11-20T00:00:00Z", 100*86400, false)
	s.settle("2025-04-10T00:00:00Z")
	s.expect("availmon-2024-11.json", "availmon-2024.json", "customer-acme/availmon-2024-11-customer-acme.json", "customer-acme/availmon-2024-customer-acme.json")
}

func TestStatementsFollowTheAgreementsOwnPeriods(t *testing.T) {
	s := open(t, "{dir: out, formats: [json], periods: [year], per_label: customer}", embedded)
	s.edit("timezone: Europe/Berlin", `timezone: Europe/Berlin
slas:
  - {name: Gold, links: [a], period: year, starts: 2023-07-01, ar: 99.95%, credits: [{below: 99.95%, credit: 10%}]}
  - {name: west, links: [c], period: month, starts: 2024-06-01, ar: 99%, timezone: America/New_York}`)
	s.send("a", "2024-01-01T00:00:00Z", 200*86400, false)
	s.send("c", "2024-06-01T00:00:00Z", 40*86400, false)
	s.send("a", "2024-03-01T00:00:00Z", 20000, true)
	s.settle("2024-07-01T04:59:59Z")
	files := []string{"availmon-2023-07-01-to-2024-06-30-sla-gold.json", "customer-acme/availmon-2023-07-01-to-2024-06-30-customer-acme-sla-gold.json"}
	s.expect(files...)
	s.settle("2024-07-01T05:00:00Z")
	s.expect(append(files, "availmon-2024-06-sla-west.json")...)
	if total := s.read(files[1]).Statement; total.Periods != 1 || total.Breached != 1 || total.Credit != 0.1 {
		t.Errorf("the statement is %+v", total)
	}
	s.edit("credit: 10%", "credit: 15%")
	s.settle("2024-07-01T05:00:00Z")
	if r := s.read(strings.Replace(files[0], ".json", "-r2.json", 1)); r.Statement.Credit != 0.15 || r.Revises.Differences[0].Before.Credit != 0.1 {
		t.Errorf("the revision has %+v", r.Statement)
	}
}

func TestFollowsAReloadAndKeepsCustomersApart(t *testing.T) {
	s := open(t, "{}", embedded)
	s.send("a", "2024-10-01T00:00:00Z", 200*86400, false)
	s.send("b", "2025-01-10T00:00:00Z", 86400, false)
	s.settle("2025-02-10T00:00:00Z")
	s.expect()
	s.configure("{dir: out, periods: [month], per_label: customer, since: 2024-12}", embedded)
	testkit.Must(t, s.node.Reload())
	s.settle("2025-02-10T00:00:00Z")
	borg := folderName("customer", "../Borg & Co") + "/availmon-2025-01-customer-borg-co"
	var want []string
	for _, name := range []string{"availmon-2024-12", "availmon-2025-01", "customer-acme/availmon-2024-12-customer-acme", "customer-acme/availmon-2025-01-customer-acme", borg} {
		want = append(want, name+".json", name+".pdf")
	}
	s.expect(want...)
	if r := s.read(borg + ".json"); len(r.Links) != 1 || r.Links[0].ID != "b" || r.Customer.Name != "../Borg & Co" || r.Links[0].Scopes["up"].Days != nil {
		t.Errorf("the customer's report holds %+v", r.Links)
	}
}

func TestWaitsForAnImportToEndButNotForEver(t *testing.T) {
	s := open(t, "{dir: out, formats: [csv], periods: [year]}", embedded)
	now := time.Now().Unix() // the monitor tells past from present by the same clock
	s.hearingSince = 1
	for day := 1; day <= 4; day++ {
		s.send("a", fmt.Sprintf("2024-06-0%dT00:00:00Z", day), 6000, false)
		s.poll(t.Context(), now)
		s.expect()
	}
	testkit.Eventually(t, func() error {
		now++
		s.send("a", time.Unix(at("2024-07-01T00:00:00Z")+now%86400*2, 0).UTC().Format(time.RFC3339), 1, false)
		s.poll(t.Context(), now+settlePatience)
		_, err := os.Stat(filepath.Join(s.dir, "out", "availmon-2024.csv"))
		return err
	})
}

func TestNothingIsIssuedWhileTheStreamCannotBeRead(t *testing.T) {
	s := open(t, "{dir: out}", fmt.Sprintf("{url: %q}", "nats://"+testkit.FreeAddress(t)))
	for i := range int64(3) {
		s.poll(t.Context(), at("2025-03-01T12:00:00Z")+i*settlePatience)
	}
	s.expect()
}

func TestTriesAgainAfterAFailure(t *testing.T) {
	s := open(t, "{dir: out, formats: [text]}", embedded)
	s.send("a", "2025-01-10T00:00:00Z", 86400, false)
	s.hearingSince = 1
	obstacle := filepath.Join(s.dir, "out")
	testkit.Must(t, os.WriteFile(obstacle, nil, 0o600))
	testkit.Eventually(t, func() error {
		s.poll(t.Context(), at("2025-02-10T00:00:00Z"))
		if s.failedAt == 0 {
			return fmt.Errorf("writing into %s did not fail", obstacle)
		}
		return nil
	})
	testkit.Must(t, os.Remove(obstacle))
	s.settle("2025-02-10T00:01:00Z")
	s.expect("availmon-2025-01.txt")
}

func TestFolderNamesAreSafeAndDistinct(t *testing.T) {
	seen := map[string]string{}
	for _, value := range []string{"acme", "Acme", "ACME", "a/b", "a b", "a-b", "..", "../..", "C:\\x", "\x00", "Москва", strings.Repeat("я", 500), strings.Repeat("я", 501)} {
		name := folderName("customer", value)
		if other, taken := seen[strings.ToLower(name)]; taken || strings.ContainsAny(name, "/\\:\x00 ") || len(name) > 200 {
			t.Errorf("%q gives %q (as does %q)", value, name, other)
		}
		seen[strings.ToLower(name)] = value
	}
}
