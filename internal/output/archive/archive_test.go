package archive

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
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
	t   *testing.T
	dir string
}

func at(text string) int64 {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		panic(err)
	}
	return t.Unix()
}

func open(t *testing.T, reports, nats string) *site {
	s := &site{t: t, dir: t.TempDir()}
	cfg, err := config.Load(s.configure(reports, nats))
	testkit.Must(t, err)
	n, err := node.Open(cfg, node.Write, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, n.Close()) })
	testkit.Must(t, n.Start())
	s.archive = &archive{node: n, began: at("2025-01-15T00:00:00Z")}
	return s
}

const embedded = `{listen: "127.0.0.1:0"}`

func (s *site) configure(reports, nats string) string {
	path := filepath.Join(s.dir, "availmon.yaml")
	testkit.Must(s.t, os.WriteFile(path, []byte(links+"reports: "+reports+"\nnats: "+nats), 0o600))
	return path
}

func (s *site) send(link, from string, seconds int64, ses bool) {
	line := wire.Run{Link: link, Direction: "up", Start: at(from), Seconds: seconds, SES: ses}.AppendLine(nil)
	_, err := s.node.Import(s.t.Context(), strings.NewReader(string(line)))
	testkit.Must(s.t, err)
}

// settle polls until all that is due at a time is written.
func (s *site) settle(now string) {
	testkit.Eventually(s.t, func() error {
		if s.poll(s.t.Context(), at(now)); s.done != s.seen {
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

func (s *site) read(name string) (r assess.Report) {
	data, err := os.ReadFile(filepath.Join(s.dir, "out", name))
	testkit.Must(s.t, err)
	testkit.Must(s.t, json.Unmarshal(data, &r))
	return r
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

func TestAnIssuedReportStaysAndAMissingOneIsWrittenAgain(t *testing.T) {
	s := open(t, "{dir: out, formats: [json], periods: [year]}", embedded)
	s.send("a", "2024-01-01T00:00:00Z", 300*86400, false)
	s.settle("2025-01-20T00:00:00Z")
	s.send("a", "2024-06-01T00:00:00Z", 50, true)
	s.settle("2025-01-21T00:00:00Z")
	if got := s.read("availmon-2024.json").Links[0].Scopes["up"].Unavailable; got != 0 {
		t.Errorf("the issued report changed to %d unavailable seconds", got)
	}
	testkit.Must(t, os.Remove(filepath.Join(s.dir, "out", "availmon-2024.json")))
	s.settle("2025-01-22T00:00:00Z")
	if got := s.read("availmon-2024.json").Links[0].Scopes["up"].Unavailable; got != 50 {
		t.Errorf("the new report has %d unavailable seconds, want 50", got)
	}
}

func TestFollowsAReloadAndKeepsCustomersApart(t *testing.T) {
	s := open(t, "{}", embedded)
	s.send("a", "2024-10-01T00:00:00Z", 200*86400, false)
	s.settle("2025-02-10T00:00:00Z")
	s.expect()
	s.configure("{dir: out, periods: [month], per_label: customer, since: 2024-12}", embedded)
	testkit.Must(t, s.node.Reload())
	s.settle("2025-02-10T00:00:00Z")
	borg := folderName("customer", "../Borg & Co") + "/availmon-2025-01-customer-borg-co" // it has no evidence, so it starts with the daemon
	var want []string
	for _, name := range []string{"availmon-2024-12", "availmon-2025-01", "customer-acme/availmon-2024-12-customer-acme", "customer-acme/availmon-2025-01-customer-acme", borg} {
		want = append(want, name+".json", name+".pdf")
	}
	s.expect(want...)
	if r := s.read(borg + ".json"); len(r.Links) != 1 || r.Links[0].ID != "b" || r.Links[0].Scopes["up"].AR != nil || r.Links[0].Scopes["up"].Days != nil {
		t.Errorf("the customer's report holds %+v", r.Links)
	}
}

func TestWaitsForAnImportToEndButNotForEver(t *testing.T) {
	s := open(t, "{dir: out, formats: [csv], periods: [year]}", embedded)
	now := time.Now().Unix() // the monitor tells past from present by the same clock
	for day := 1; day <= 4; day++ {
		s.send("a", fmt.Sprintf("2024-06-0%dT00:00:00Z", day), 600, false)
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
	obstacle := filepath.Join(s.dir, "out")
	testkit.Must(t, os.WriteFile(obstacle, nil, 0o600))
	testkit.Eventually(t, func() error {
		if s.poll(t.Context(), at("2025-02-10T00:00:00Z")); s.failedAt == 0 {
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
