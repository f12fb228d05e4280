package web_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"availmon/internal/assess/figure"
	"availmon/internal/calendar"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/objective"
	"availmon/internal/wire"
)

const (
	access = "objective: {standard: f1703, portion: access, length_km: 30}"
	// patient keeps links from turning silent on a slow machine.
	patient = "alerts: {silent_after: 1h}\n"
)

func bothWays(id string, start, seconds int64, ses bool) []wire.Run {
	return []wire.Run{{Link: id, Direction: "forward", Start: start, Seconds: seconds, SES: ses}, {Link: id, Direction: "reverse", Start: start, Seconds: seconds, SES: ses}}
}

func TestLinkGoesDownAndRecovers(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+"links: [{id: a, "+access+"}, {id: z, "+access+"}]\n")
	start := time.Now().Unix() - 100
	site.Publish(append(bothWays("a", start-1000, 1000, false), bothWays("z", start-1000, 1000, false)...)...)
	b := open(t, site.URL)
	const states = `tr[data-id="z"] .now .badge`
	b.sees(states, "Up|Up")
	b.sees("#count-down strong", "0")
	b.sees(`tr[data-id="a"] td:last-child`, "too little data")

	site.Publish(wire.Run{Link: "z", Direction: "reverse", Start: start, Seconds: 10, SES: true})
	b.sees(states, "Up|Down")
	b.sees("#count-down strong", "1")
	b.sees(".fleet tbody th a", "z|a")
	b.finds("title", "1 down")

	site.Publish(wire.Run{Link: "z", Direction: "reverse", Start: start + 10, Seconds: 10})
	b.sees(states, "Up|Up")
	b.sees("#count-down strong", "0")
	b.sees(`tr[data-id="z"] .ar b`, "99.0196 %")
}

func TestOperatorChangesTheFigures(t *testing.T) {
	t.Parallel()
	site := daemontest.New(t, `
timezone: Asia/Kolkata
http: {listen: "127.0.0.1:0", write_token: "open-sésame-for-tests"}
links: [{id: a, plan: plan.yaml, `+access+`}]
`)
	testkit.Must(t, os.WriteFile(filepath.Join(site.Dir, "plan.yaml"), []byte("system: {mtbf: 2y, mttr: 12h}\n"), 0o600))
	site.Start()
	const outage = 1740823200 // 15:30 on 1 March 2025, in Kolkata
	site.Publish(append(bothWays("a", outage-5000, 10000, false), bothWays("a", outage, 100, true)...)...)
	b := open(t, site.URL+"/link?id=a&year=2025")
	const figures = `tr[data-scope="forward"] :is(.ar, .unavailable, .oi, .excluded)`
	b.sees(figures, "99.0000 %|1m 40s|1|0s")
	b.finds("#plan", "AR99.9316 %99.0000 %")

	// A day of the calendar leads to its outage, and that to its seconds.
	b.sees(".calendar .day:not(.unknown)", "1")
	b.click(".calendar .day:not(.unknown)")
	b.finds("#outages header", "2025-03-01")
	b.click("#outages tbody a")
	b.sees("#seconds h2", "Outage of 2025-03-01 15:30:00")
	b.sees("#seconds .rule", "10 SES: begins|10 SES: begins|10 clean: ends|10 clean: ends")
	b.finds("#seconds .ses", "2025-03-01 15:30:00: SES|2025-03-01 15:30:01: SES")
	b.do(chromedp.Reload())
	b.sees("#seconds h2", "Outage of 2025-03-01 15:30:00")

	b.click("#add-exclusion")
	b.fill("[name=from]", "2025-03-01 15:30:00")
	b.fill("[name=to]", "teatime")
	b.fill("[name=reason]", "<b>antenna swap</b>")
	b.fill("[name=who]", "noc")
	b.click("#send")
	b.finds("#problem", "needs its write token")
	b.fill("[name=token]", "guess")
	b.click("#send")
	b.finds("#problem", "not the write token")
	b.fill("[name=token]", "open-sésame-for-tests")
	b.click("#send")
	b.finds("#problem", `"teatime" is not a time`)
	b.fill("[name=to]", "2025-03-01 15:31:00")
	b.check("unavailable 1m 40s → 40s")
	b.confirm()
	b.sees(figures, "99.5975 %|40s|1|1m")
	b.finds("#exclusions tbody", "<b>antenna swap</b>2025-03-01 15:30:00 to 2025-03-01 15:31:00 · noc")

	// The name and the token are remembered.
	b.click("#exclusions .withdraw")
	b.fill("[name=reason]", "not announced")
	b.check("unavailable 40s → 1m 40s")
	b.confirm()
	b.sees(figures, "99.0000 %|1m 40s|1|0s")
	b.finds("#records tbody", "nocwithdrawal of the exclusion")

	b.click("#outages .give-cause")
	b.sees(`[name=cause] option:not([value=""])`, strings.ReplaceAll(strings.Join(objective.BuiltInCauses, "|"), "_", " "))
	b.choose("[name=cause]", "power")
	b.fill("[name=reason]", "rectifier")
	b.click("#send")
	b.finds("#outages tbody", "power rectifier · noc")
	if cause := site.Report("year=2025").Links[0].Scopes["reverse"].Periods[0].Cause; cause == nil || cause.Kind != "power" {
		t.Errorf("the report has the cause %+v", cause)
	}

	got := b.eval(`Promise.all([...document.querySelectorAll(".menu a")].map((a) => fetch(a.href).then((r) => r.headers.get("Content-Disposition"))))`)
	for _, extension := range []string{"pdf", "xlsx", "csv", "html", "json", "txt"} {
		if !strings.Contains(got, "availmon-2025-a."+extension) {
			t.Errorf("no download is the year's %s: %s", extension, got)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	const markup = `<script>document.body.dataset.ran=1</script><img src=x onerror="document.body.dataset.ran=1">`
	ids := []string{markup, "..", "a/../b c", "100%+&#?=", "Καλή Σκάλα", "__proto__"}
	yaml := patient + "links:\n"
	for _, id := range ids {
		yaml += fmt.Sprintf("  - {id: %q, name: %q, labels: {note: %[2]q}, directions: [%[2]q, constructor], %s}\n", id, markup, access)
	}
	site := daemontest.Start(t, yaml)
	now := time.Now().Unix()
	for _, id := range ids {
		site.Publish(wire.Run{Link: id, Direction: markup, Start: now - 30, Seconds: 30, SES: true})
	}
	b := open(t, site.URL)
	harmless := func() {
		if got := b.eval(`document.body.querySelectorAll("script, img[src=x]").length + " " + document.body.dataset.ran`); got != "0 undefined" {
			t.Errorf("text became markup: %s", got)
		}
	}
	for _, id := range ids {
		link := fmt.Sprintf("tr[data-id=%q] th a", id)
		b.sees(link, id)
		harmless()
		b.click(link)
		b.sees("h1 bdi", id+"|"+markup)
		b.do(chromedp.Reload())
		b.sees("h1 bdi", id+"|"+markup)
		b.sees("#seconds .scope", markup+"|constructor|bidirectional")
		harmless()
		b.click(".brand")
	}
}

func TestSearchFilterSortAndPagesAreInTheAddress(t *testing.T) {
	t.Parallel()
	yaml := "links:\n"
	for i := range 120 {
		yaml += fmt.Sprintf("  - {id: l%03d, labels: {side: %s}}\n", i, []string{"even", "odd"}[i%2])
	}
	b := open(t, daemontest.Start(t, yaml).URL)
	const first = ".fleet tbody tr:first-child th a"
	b.sees("#range", "1–50 of 120")
	b.finds(".fleet tbody tr:first-child", "never heard")
	b.sees(".fleet tbody tr:first-child .ar", "no data")
	b.click(".pager a:last-child")
	b.sees(first, "l100")
	b.fill("#labels", "side=odd\r")
	b.sees("#range", "1–50 of 60")
	b.fill("#search", "L11")
	b.sees(first, "l111")
	b.click(".fleet thead th:first-child a")
	b.finds(".fleet thead [aria-sort]", "Link")
	b.click(".fleet thead th:first-child a")
	b.sees(first, "l119")
	b.do(chromedp.Reload())
	b.sees(".fleet tbody th a", "l119|l117|l115|l113|l111")
	b.eval("history.back()")
	b.sees(first, "l111")
}

// The proxy also puts the page under a path.
func TestLosingTheDaemonShows(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+fmt.Sprintf("http: {listen: %q}\n", testkit.FreeAddress(t)))
	site.Publish(bothWays("a", time.Now().Unix()-60, 60, false)...)
	var hung atomic.Bool
	address := behindProxy(t, site, func(r *http.Request) {
		for hung.Load() && r.Context().Err() == nil {
			time.Sleep(10 * time.Millisecond)
		}
	})
	b := open(t, address+"/")
	sees := func(states, counts, warning string) {
		t.Helper()
		b.sees(".direction .badge", states)
		b.sees(".tile strong", counts)
		b.sees("#warning strong", warning)
	}
	sees("Up|Up", "0|0|0|0", "")
	site.Stop()
	sees("Unknown|Unknown", "?|?|?|?", "No connection to availmon. ")
	site.Start()
	sees("Up|Up", "0|0|0|0", "")

	b.click(".fleet tbody a")
	b.sees("#seconds h2", "Latest seconds")
	hung.Store(true)
	sees("Unknown|Unknown", "", "No connection to availmon. ")
	hung.Store(false)
	sees("Up|Up", "", "")

	b.do(chromedp.Navigate(address + "/link?id=nope"))
	b.sees("#refusal", `no link or path has the id "nope"`)
}

func TestTheFirstCommandWorks(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "curl")
	site := daemontest.Start(t, "")
	b := open(t, site.URL)
	b.finds("#remove-trial", "availmon retract")
	b.finds("#by-nats", "nats --server "+site.Node.Bus.Address()+" request availmon.ses.test")
	if output, err := exec.CommandContext(t.Context(), "sh", "-c", b.text("#by-curl")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	b.sees(".fleet tbody th a", "first-link")
	b.sees(".fleet .ar", "100.0000 %")
	b.sees("#remove-trial", "availmon retract --server "+site.URL+" --link first-link --all --reason trial")
}

func TestFiguresReadAsInReports(t *testing.T) {
	t.Parallel()
	b := open(t, daemontest.Start(t, "").URL)
	var calls, want []string
	for _, whole := range []int64{3, 10_000, 1_000_000, 31_535_999, 31_536_000, 31_622_400} {
		for down := range min(whole, 400) {
			down = down * down % whole
			calls = append(calls, fmt.Sprintf("f.percent(%d / %d), f.duration(%d)", whole-down, whole, down))
			want = append(want, figure.Ratio{Part: whole - down, Whole: whole}.Percent(4), calendar.FormatSeconds(down))
		}
	}
	got := strings.Split(b.eval(`import("/static/format.js").then((f) => [`+strings.Join(calls, ",")+"])"), ",")
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("%s: got %s, want %s", calls[i/2], got[i], want[i])
		}
	}
}
